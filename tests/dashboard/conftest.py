"""A real `ffalgo dashboard` and a headless Chromium to look at it."""

import os

import pytest

from . import stored
from .browser import Visitor, chromium, closed_port, dashboard, find_chromium


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "No Chromium or Chrome is on PATH."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as context:
        yield context


@pytest.fixture(scope="module")
def db(browser, neo4j_server):
    with stored.empty_database(neo4j_server) as database:
        yield database


@pytest.fixture(scope="module")
def url(db):
    with dashboard("--port", str(closed_port())) as address:
        yield address


@pytest.fixture
def visitor(browser):
    """Whatever a test looks at, nothing may be asked of another host."""
    page = browser.new_page()
    visitor = Visitor(page)
    yield visitor
    page.close()
    assert visitor.hosts == {"127.0.0.1"}
