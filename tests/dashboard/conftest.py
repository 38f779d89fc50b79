"""A real `ffalgo dashboard` and a headless Chromium to look at it."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from . import stored
from .browser import Visitor, chromium, closed_port, dashboard, find_chromium
from .cable import Cable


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


@pytest.fixture(scope="session")
def cable(neo4j_server):
    with Cable(neo4j_server.uri) as plugged:
        yield plugged


@pytest.fixture(scope="session")
def shared_dashboard(neo4j_server, cable):
    """It finds Neo4j by NEO4J_URI, as it would a user's own."""
    environment = {**os.environ, **neo4j_server.environment(), "NEO4J_URI": cable.uri}
    with ExitStack() as running:
        # It must start while that Neo4j is down.
        with cable.unplugged():
            options = "--allow-edits", "--port", str(closed_port())
            url = running.enter_context(dashboard(*options, environment=environment))
        yield url


@pytest.fixture(scope="module")
def url(db, shared_dashboard):
    return shared_dashboard


@pytest.fixture
def visitor(browser):
    """Whatever a test looks at, nothing may be asked of another host."""
    page = browser.new_page()
    visitor = Visitor(page)
    yield visitor
    expect(page.locator(".stException")).to_have_count(0)
    page.evaluate("localStorage.clear()")
    page.close()
    assert visitor.hosts == {"127.0.0.1"}
