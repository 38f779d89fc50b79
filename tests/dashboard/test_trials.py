"""The views of what is tried beside a run: sweeps that vary the stock, and backtests."""

import re

from playwright.sync_api import expect

import ffalgo
from ffalgo.report.baselines import BacktestReport
from ffalgo.report.sentences.numbers import number
from ffalgo.store.publishing.backtests import store_backtest
from ffalgo.store.publishing.sweeps import store_sweep
from tests.logs import logged, office_rows

# As on a busy machine, the parts of the page come one by one, and the browser draws each.
SLOW_MESSAGES = """
const listen = WebSocket.prototype.addEventListener;
let queue = Promise.resolve();
const pause = () => new Promise(done => setTimeout(done, 60));
WebSocket.prototype.addEventListener = function (kind, handle, options) {
  const slowly = event => { queue = queue.then(pause).then(() => handle(event)); };
  listen.call(this, kind, kind == 'message' ? slowly : handle, options);
};
"""
COUNT_CHARTS = """() => {
  window.mostCharts = 0;
  new MutationObserver(() => {
    const shown = [...document.querySelectorAll('.st-key-budget')].filter(c => c.checkVisibility());
    window.mostCharts = Math.max(window.mostCharts, shown.length);
  }).observe(document.body, {subtree: true, childList: true});
}"""


def test_a_sweep_of_budgets_and_stocks_is_shown_along_either(visitor, db, url):
    common = {"source_set": "scenario", "method": "auto", "status": "optimal"}
    cells = [
        {**common, "budget": budget, "stock": stock, "averted": budget * stock}
        for budget in (1, 2)
        for stock in (10, 20, 30)
    ]
    store_sweep(db, "village", {"id": "one", "uncertain": False}, cells)
    visitor.page.add_init_script(SLOW_MESSAGES)
    visitor.open(url, scenario="village")
    line = visitor.traces("budget")["ffalgo's plan"]
    assert (line["x"], line["y"]) == ([1, 2], [30, 60])
    visitor.page.evaluate(COUNT_CHARTS)
    visitor.page.get_by_role("radiogroup", name="Vary").get_by_text("Stock").click()
    expect(visitor.chart("budget").locator(".xtitle")).to_have_text("Doses in stock")
    line = visitor.traces("budget")["ffalgo's plan"]
    assert (line["x"], line["y"]) == ([10, 20, 30], [20, 40, 60])
    assert visitor.page.evaluate("mostCharts") == 1
    visitor.sees("Prevented by each extra dose in stock")


def test_a_backtest_says_when_a_simple_rule_does_as_well(visitor, db, url):
    # With a dose for everyone on the first day, there is nothing to choose.
    report = BacktestReport.of(ffalgo.backtest(logged(office_rows()), 60, samples=20))
    record = {name: getattr(report, name) for name in ("outbreaks", "verdict", "assumptions")}
    store_backtest(db, "office", record, report.rows)
    visitor.open(url, scenario="office")
    expect(visitor.page.locator(".ff-answer")).to_contain_text(
        re.compile("(A|Follow a) simple rule")
    )
    assert report.verdict.startswith("A simple rule does")
    rows = visitor.table("Backtest")
    assert [row[1] for row in rows] == [number(row["infected"]) for row in report.rows]
    against = {row[0]: row[-1] for row in rows}
    assert against["No doses"].endswith(" more infected")
    assert against["Most contacts first"].startswith("As good")
    visitor.shoot("backtest")
