"""The dashboard in a browser, against the database. The village is in tests/flows/village.py."""

import csv
import os
from datetime import timedelta

import networkx as nx
import psutil
import pytest
from playwright.sync_api import expect

import ffalgo
from ffalgo.store.publishing.sweeps import store_sweep
from tests.flows.village import CONTACTS, labels, runs

from . import stored
from .browser import closed_port, dashboard
from .stored import TODAY, scenario_set

MARKUP = "<img src=x onerror=alert(1)> **bold** :red[x] $a$"
FORMULA = "=HYPERLINK(1) é"


@pytest.fixture(scope="module")
def village(db, prefect_api, tmp_path_factory):
    stored.store_village(db, tmp_path_factory.mktemp("village"))


@pytest.fixture
def at_village(visitor, url, village):
    return lambda **query: visitor.open(url, scenario="village", **query)


# This comes first, while the database is empty.
def test_with_no_runs_it_says_how_to_make_one_and_then_shows_it(visitor, url, request):
    visitor.open(url)
    visitor.sees("No runs yet.", "ffalgo demo")
    request.getfixturevalue("village")
    visitor.sees("2 doses prevent 5 infections")


def test_it_listens_on_loopback_only(url):
    port = int(url.rpartition(":")[2])
    listening = [each.laddr for each in psutil.net_connections("tcp") if each.status == "LISTEN"]
    assert {address.ip for address in listening if address.port == port} == {"127.0.0.1"}


def test_a_port_in_use_and_a_wrong_host_are_refused(cli, url):
    assert "is in use" in cli("dashboard", "--port", url.rpartition(":")[2]).error
    assert "--host must be" in cli("dashboard", "--host", "a..b").error


def test_the_plan(visitor, at_village, db):
    at_village()
    infected = sum(label[0] == "infected" for label in labels(db).values())
    run = runs(db)[-1]
    figures = [infected, run["infected_without"], run["doses"], "Proven best"]
    assert visitor.cards() == list(map(str, figures))
    visitor.sees("Every contact transmits.", "Run 2 finished", "2 added, 2 dropped, 0 moved")
    assert [(row[0], row[-1]) for row in visitor.table("Doses")] == [("1", "bob"), ("2", "gus")]

    drawn = visitor.traces("curve")
    plan = ffalgo.max_save(nx.Graph(CONTACTS), ["ann"], 1, iterations=500)
    in_python = {trace.name: list(trace.y) for trace in plan.plot().data}
    assert in_python == {"With the plan": [1, 2, 2, 2, 2], "No doses": run["curve_without"]}
    assert {name: drawn[name]["y"] for name in in_python} == in_python
    (ring,) = db.read(
        "MATCH ({id: $run})-->(b:FirefighterBaseline {strategy: 'ring'}) RETURN b.infected AS n",
        run=run["id"],
    )
    assert drawn["Ring vaccination"]["y"][-1] == ring["n"]
    assert ["Ring vaccination", str(ring["n"])] in [row[:2] for row in visitor.table("Strategies")]

    visitor.type("Search the doses", " GU")
    visitor.sees("1 of 2 doses")
    assert visitor.download().split() == ["step,date,id", f"2,{TODAY + timedelta(days=1)},gus"]
    visitor.page.get_by_role("link", name="gus").click()
    visitor.sees("gus is saved by a dose at step 2")


def test_the_network_keeps_its_positions_as_the_slider_moves(visitor, at_village):
    def places(traces):
        marked = [trace for trace in traces.values() if trace["symbol"]]
        assert len({trace["symbol"] for trace in marked}) == len(marked)
        return {point for trace in marked for point in zip(trace["x"], trace["y"], strict=True)}

    at_village(view="Network")
    visitor.sees("All 8 people are shown.", "Given a dose (2)", "Infected (1)")
    at_the_end = places(visitor.traces("network"))
    visitor.page.get_by_role("slider").press("ArrowLeft")
    visitor.sees("Given a dose (1)", "Newly infected (1)", "Not infected (5)")
    assert places(visitor.traces("network")) == at_the_end
    assert len(at_the_end) == 8
    box = visitor.page.locator(".scatterlayer .trace").last.locator(".point").bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    visitor.sees("ann is one of the cases")


def test_groups_stories_history_and_budget(visitor, at_village, db):
    at_village(view="Groups")
    visitor.choose("Group by", "ward")
    visitor.sees("east")
    assert visitor.table("Groups") == [
        ["east", "3", "2", "1", "1"],
        ["west", "3", "0", "3", "1"],
        ["(no value)", "2", "0", "2", "0"],
    ]
    visitor.view("At risk")
    assert [row[0] for row in visitor.table("Lost")] == ["ann", "fay"]
    assert visitor.download().split()[2] == f"fay,contact,1,{TODAY}"

    visitor.view("Person")
    visitor.type("Person's id", "eve ")
    visitor.sees("eve is saved without a dose.")
    expect(visitor.page.locator(".ff-steps a")).to_have_text(["bob"])
    visitor.type("Person's id", "fay")
    expect(visitor.page.locator(".ff-steps a")).to_have_text(["ann", "fay"])
    visitor.type("Person's id", "kat")
    visitor.sees("nobody with the id “kat”")

    visitor.view("History")
    assert [row[3] for row in visitor.table("Runs")] == [
        str(run["infected"]) for run in reversed(runs(db))
    ]
    assert ["Now saved, infected before", "3", "bob dan eve"] in visitor.table("Changes")
    assert ["No longer cases", "1", "eve"] in visitor.table("Changes")

    visitor.view("Budget")
    visitor.sees("No sweep yet.")
    cell = {"source_set": "scenario", "method": "auto", "status": "optimal"}
    cells = [{**cell, "budget": budget, "averted": saved} for budget, saved in enumerate([0, 5, 6])]
    store_sweep(db, "village", {"id": "one", "uncertain": False}, cells)
    visitor.view("Scenarios")
    assert ["village", "Save the most", "8", "2", "7", "2"] in [
        row[:6] for row in visitor.table("Scenarios")
    ]
    visitor.view("Budget")
    line = visitor.traces("budget")["ffalgo's plan"]
    assert (line["x"], line["y"]) == ([0, 1, 2], [0, 5, 6])


def test_a_large_network_says_what_is_left_out(visitor, url, db, village, tmp_path):
    stored.store_town(db, tmp_path)
    (run,) = runs(db, "town")
    (drawing,) = db.read(
        "MATCH ({id: $run})-[:HAS_DRAWING]->(d) RETURN d.people_left_out AS out", run=run["id"]
    )
    visitor.open(url, scenario="village", view="Network")
    visitor.choose("Scenario", "town")
    visitor.sees(f"Left out: {drawing['out']:,} people", f"Given a dose ({run['doses']})")
    assert visitor.cards()[0] == f"{run['infected']:,}"
    if run["status"] != "optimal":
        visitor.sees(f"At most {run['bound'] - run['value']:,} more could be saved")


def test_bands_and_risk(visitor, url, db, village, tmp_path):
    stored.run_uncertain(tmp_path)
    (run,) = runs(db, "chancy")
    visitor.open(url, scenario="chancy")
    expected, *_, verdict = visitor.cards()
    assert (expected, verdict) == (f"{run['mean_infected']:.1f}", "An estimate")
    drawn = visitor.traces("curve")
    assert drawn["With the plan"]["y"][-1] == pytest.approx(run["mean_infected"])
    assert drawn["9 in 10 outbreaks"]["y"][-1] == run["curve_high"][-1] == 2
    (fay,) = db.read("MATCH (p:Person {id: 'fay'}) RETURN p.ff_chancy_risk AS risk")
    visitor.view("At risk")
    assert visitor.table("At risk") == [["fay", f"{fay['risk']:.0%}"]]
    visitor.view("Network")
    assert len(visitor.traces("network")["Risk"]["x"]) == 5


def test_names_with_markup_stay_text(visitor, url, db, village, tmp_path):
    db.write(
        "CREATE (:Odd {id: $formula})-[:MET]->(:Odd {id: 's', kind: $markup})"
        "-[:MET]->(:Odd {id: $markup})",
        markup=MARKUP,
        formula=FORMULA,
    )
    network = '[network]\nlabel = "Odd"\nrelationship = "MET"'
    stored.run(tmp_path, "odd", outbreak='sources = ["s"]', plan="budget = 2", rest=network)
    visitor.open(url, scenario="odd")
    assert visitor.table("Doses") == [["1", "2", f"{MARKUP} {FORMULA}"]]
    assert list(csv.reader(visitor.download().splitlines()))[1:] == [
        ["1", MARKUP],
        ["1", f"'{FORMULA}"],
    ]
    visitor.view("Groups")
    assert visitor.table("Groups")[0][0] == MARKUP
    expect(visitor.page.locator(".ytick").first).to_contain_text("<img src=x")
    visitor.view("Network")
    expect(visitor.page.locator(".textpoint", has_text="<img src=x")).to_be_visible()
    visitor.view("Plan")
    visitor.page.get_by_role("link", name=MARKUP).click()
    visitor.sees(f"{MARKUP} is saved by a dose")
    expect(visitor.page.locator("[data-testid=stMain] img")).to_have_count(0)


def test_a_run_being_published(visitor, at_village, db):
    with scenario_set(db, "village", publishing="next", batched=True):
        at_village(view="Groups")
        visitor.sees("A run is being published.", "People cannot be counted now.")
        assert visitor.cards()[0] == "2"


def test_a_failed_run_and_an_old_plan(visitor, url, village, tmp_path):
    stored.run(tmp_path, "unlucky", plan=f"budget = 1\nstart_date = {TODAY - timedelta(days=9)}")
    with pytest.raises(Exception, match=r"InputError|nobody"):
        stored.run(tmp_path, "unlucky", outbreak='sources = ["<b>nobody</b>"]')
    visitor.open(url, scenario="unlucky")
    visitor.sees("The latest run failed", "<b>nobody</b>", "last complete run")
    visitor.sees("This plan began on", "All the plan's doses are in the past.")
    assert visitor.cards()[0] == "2"


def test_a_newer_format_is_refused(visitor, at_village, db):
    with scenario_set(db, "village", format=99):
        at_village()
        visitor.sees("Upgrade ffalgo.")
        expect(visitor.page.locator(".ff-card")).to_have_count(0)


@pytest.mark.server
def test_a_database_that_is_down(visitor):
    down = {"NEO4J_URI": f"bolt://127.0.0.1:{closed_port()}", "NEO4J_PASSWORD": "not-for-show"}
    with dashboard("--port", str(closed_port()), environment={**os.environ, **down}) as address:
        visitor.open(address)
        visitor.sees("cannot be reached", "tries again")
        assert "not-for-show" not in visitor.page.content()
