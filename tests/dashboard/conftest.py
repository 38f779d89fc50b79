"""A real `ffalgo dashboard` and a headless Chromium to look at it."""

import os

import pytest

from .browser import Visitor, chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "No Chromium or Chrome is on PATH."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as context:
        yield context


@pytest.fixture
def visitor(browser):
    """Whatever a test looks at, nothing may be asked of another host."""
    page = browser.new_page()
    visitor = Visitor(page)
    yield visitor
    page.close()
    assert visitor.hosts == {"127.0.0.1"}
