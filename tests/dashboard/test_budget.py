"""The Budget view, for sweeps that vary the stock."""

from playwright.sync_api import expect

from ffalgo.store.publishing.sweeps import store_sweep

from . import stored
from .browser import dashboard


def test_a_sweep_of_budgets_and_stocks_is_shown_along_either(visitor, neo4j_server):
    common = {"source_set": "scenario", "method": "auto", "status": "optimal"}
    cells = [
        {**common, "budget": budget, "stock": stock, "averted": budget * stock}
        for budget in (1, 2)
        for stock in (10, 20, 30)
    ]
    with stored.empty_database(neo4j_server) as database, dashboard() as url:
        store_sweep(database, "village", {"id": "one", "uncertain": False}, cells)
        visitor.open(url, scenario="village")
        line = visitor.traces("budget")["ffalgo's plan"]
        assert (line["x"], line["y"]) == ([1, 2], [30, 60])
        visitor.page.get_by_role("radiogroup", name="Vary").get_by_text("Stock").click()
        expect(visitor.page.locator(".st-key-budget .xtitle")).to_have_text("Stock: doses in all")
        line = visitor.traces("budget")["ffalgo's plan"]
        assert (line["x"], line["y"]) == ([10, 20, 30], [20, 40, 60])
