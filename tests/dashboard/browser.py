"""Driving the dashboard as its user does. The benchmark uses this too."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = int(os.environ.get("FFALGO_TEST_PATIENCE_MS", 120_000))
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 700}
PAGE_OF = {
    view: page
    for page, views in {
        "Today": ("Day's list", "Whole plan"),
        "Outbreak": ("Report", "Network", "Groups", "At risk", "Person"),
        "Options": ("More doses", "Simple rules", "Weak points"),
        "History": ("Changes", "Records", "Scenarios"),
    }.items()
    for view in views
}
# An open page looks at the database every ten seconds. No test should wait that long.
_LOOK_SOONER = """{
  const every = window.setInterval;
  window.setInterval = (work, ms, ...rest) => every(work, ms === 10000 ? 2000 : ms, ...rest);
}"""
_TOO_WIDE = """() => [...document.querySelectorAll('[data-testid=stMain], [data-testid=stMain] *')]
  .filter(e => /auto|scroll/.test(getComputedStyle(e).overflowX))
  .filter(e => e.scrollWidth > e.clientWidth + 1)
  .map(e => e.className)"""

expect.set_options(timeout=PATIENCE_MS)


def closed_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        context = browser.new_context(viewport=DESKTOP)
        context.set_default_timeout(PATIENCE_MS)
        yield context
        browser.close()


@contextmanager
def dashboard(*options, environment=None):
    """The address of a running `ffalgo dashboard`, which must stop cleanly when told to."""
    command = [sys.executable, "-m", "ffalgo.cli", "dashboard", "--no-browser", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("The dashboard is at "), line
            yield line.split()[-1]
        finally:
            process.terminate()
            process.communicate(timeout=PATIENCE_MS / 1000)
    assert process.returncode == 0


class Visitor:
    def __init__(self, page):
        self.page = page
        self.hosts = set()
        page.on("request", self._note)
        page.on("websocket", self._note)

    def _note(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob"):
            self.hosts.add(address.hostname)

    def open(self, url, **query):
        self.page.goto(f"{url}/?{urlencode(query)}")

    def look_sooner(self):
        self.page.add_init_script(_LOOK_SOONER)

    def view(self, name):
        for tab in (PAGE_OF[name], name):
            self.page.get_by_role("tab", name=tab, exact=True).click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def unfold(self, title):
        self.page.locator("summary", has_text=title).click()

    def fits_a_phone(self):
        """Nothing on the page scrolls sideways at a phone's width."""
        self.page.set_viewport_size(PHONE)
        self.page.wait_for_function(f"({_TOO_WIDE})().length == 0")
        self.page.set_viewport_size(DESKTOP)

    def row(self, person):
        """Their item in the day's list, or among its reserves."""
        own = self.page.locator(".who").get_by_role("link", name=person, exact=True)
        return self.page.locator(".ff-list li", has=own)

    def lists(self, *people, name="Day's list"):
        expect(self.page.get_by_role("list", name=name).locator(".who a")).to_have_text(people)

    def sees(self, *texts):
        for text in texts:
            expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def shoot(self, name):
        """A screenshot, if FFALGO_SCREENSHOTS names a folder for them."""
        if folder := os.environ.get("FFALGO_SCREENSHOTS"):
            self.page.wait_for_timeout(1000)
            self.page.screenshot(path=Path(folder) / f"{name}.png")

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("listbox").get_by_role("option", name=option).click()

    def cards(self):
        expect(self.page.locator(".ff-card")).to_have_count(4)
        return self.page.locator(".ff-card .figure").all_inner_texts()

    def table(self, name):
        table = self.page.get_by_role("table", name=name, exact=True)
        cells = "t => [...t.tBodies[0].rows].map(r => [...r.cells].map(c => c.textContent.trim()))"
        return table.evaluate(cells)

    def chart(self, name):
        """The one that is shown. Streamlit keeps the old one, hidden, until the page is drawn."""
        return self.page.locator(f".st-key-{name}:visible")

    def traces(self, chart):
        """What Plotly has drawn, by name."""
        plot = self.chart(chart).locator(".js-plotly-plot")
        expect(plot.locator(".trace").first).to_be_attached()
        data = "p => p._fullData?.map(t => [t.name, [...t.x], [...t.y], t.marker?.symbol])"
        # A chart that was just replaced has no data, and the next look finds the new one.
        while (drawn := plot.evaluate(data)) is None:
            expect(plot.locator(".trace").first).to_be_attached()
        return {name: {"x": x, "y": y, "symbol": symbol} for name, x, y, symbol in drawn}

    def download(self):
        expect(self.page.locator("[data-test-script-state=notRunning]")).to_be_attached()
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name="Download CSV").click()
        return started.value.path().read_text("utf-8-sig")
