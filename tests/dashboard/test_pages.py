"""The dashboard in a browser, against the database. The village is in tests/flows/village.py."""

import csv
import re
from datetime import timedelta
from urllib.parse import parse_qsl

import networkx as nx
import psutil
import pytest
from playwright.sync_api import expect

import ffalgo
from ffalgo.store.publishing.backtests import store_backtest
from ffalgo.store.publishing.sweeps import store_sweep
from ffalgo.store.records import people_of, purge_records, store_records
from ffalgo.store.results import run_query
from tests.flows.village import CONTACTS, labels, runs, write_scenario
from tests.promises.released import RELEASED

from . import stored
from .browser import PAGE_OF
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
    visitor.look_sooner()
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


# What each address has always led to.
CONTENT = {
    "Plan": "Whom to vaccinate",
    "Day's list": "1 dose to give",
    "Records": "Nothing is recorded yet.",
    "Weak points": "Doses not to miss",
    "Network": "All 8 people are shown.",
    "Groups": "Outcome by group",
    "At risk": "Infected despite the plan",
    "Person": "The search looks in id.",
    "History": "What changed",
    "Budget": "No sweep yet.",
    "Backtest": "No backtest yet.",
    "Scenarios": "Scenarios side by side",
    "Report": "Situation report: village",
    "Options": "No sweep yet.",
}


def test_addresses_lead_to_their_scenario_view_and_person(visitor, url, village, tmp_path):
    # With no scenario in its address, the page would open the later one.
    stored.run(tmp_path, "later", plan="budget = 2")
    added = [f"scenario=village&view={view}" for view in ("Report", "Options")]
    for address in (*RELEASED["addresses of the dashboard"], *added):
        asked = dict(parse_qsl(address))
        visitor.page.goto(f"{url}/?{address}")
        visitor.sees("cat is saved" if "person" in asked else CONTENT[asked["view"]])
        expect(visitor.page.locator(".ff-title h1")).to_have_text("village")


def test_the_plan(visitor, at_village, db):
    at_village(view="Plan")
    infected = sum(label[0] == "infected" for label in labels(db).values())
    run = runs(db)[-1]
    figures = [infected, run["infected_without"], run["doses"], "Proven best"]
    assert visitor.cards() == list(map(str, figures))
    visitor.unfold("About this plan")
    visitor.sees("Every contact transmits.", "Run 2 finished", "2 added, 2 dropped, 0 moved")
    assert [(row[0][-6:], row[-1]) for row in visitor.table("Doses")] == [
        ("step 1", "bob"),
        ("step 2", "gus"),
    ]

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
    visitor.sees("All 8 people are shown.", "Dose in the plan (2)", "Infected (1)")
    at_the_end = places(visitor.traces("network"))
    visitor.page.get_by_role("slider").press("Home")
    visitor.sees("At the start, 1 person is infected.")
    visitor.page.get_by_role("slider").press("ArrowRight")
    visitor.sees("Dose in the plan (1)", "Newly infected (1)", "Not infected (5)")
    assert places(visitor.traces("network")) == at_the_end
    assert len(at_the_end) == 8
    box = visitor.page.locator(".scatterlayer .trace").last.locator(".point").bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    visitor.sees("ann is one of the cases")


def test_groups_stories_and_history(visitor, at_village, db):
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
    visitor.type("Find a person", "eve ")
    visitor.sees("eve is saved without a dose.")
    expect(visitor.page.locator(".ff-steps a")).to_have_text(["bob"])
    visitor.type("Find a person", "fay")
    expect(visitor.page.locator(".ff-steps a")).to_have_text(["ann", "fay"])
    visitor.type("Find a person", "kat")
    visitor.sees("Nobody in this run matches “kat”")

    visitor.view("Changes")
    assert [row[3] for row in visitor.table("Runs")] == [
        str(run["infected"]) for run in reversed(runs(db))
    ]
    assert ["Now saved, infected before", "3", "bob dan eve"] in visitor.table("Changes")
    assert ["No longer cases", "1", "eve"] in visitor.table("Changes")

    visitor.view("Scenarios")
    assert ["village", "Save the most", "8", "2", "7", "2"] in [
        row[:6] for row in visitor.table("Scenarios")
    ]


def test_an_open_page_shows_a_new_sweep_with_its_doubts_until_it_is_outdated(
    visitor, at_village, db
):
    visitor.look_sooner()
    at_village(view="Budget")
    visitor.sees("No sweep yet.")
    cells = [
        {"source_set": "scenario", "method": "auto", "budget": budget, "averted": saved}
        | {"value": saved, "bound": bound, "status": "optimal" if saved == bound else "feasible"}
        for budget, (saved, bound) in enumerate([(0, 0), (2, 5), (6, 6)])
    ]
    store_sweep(db, "village", {"id": "one", "uncertain": False}, cells)
    visitor.sees("Going from 1 to 2 doses a day prevents 1 to 4 more infections.")
    line = visitor.traces("budget")["ffalgo's plan"]
    assert (line["x"], line["y"]) == ([0, 1, 2], [0, 2, 6])
    assert visitor.table("Budgets")[1][-2:] == [
        "2 to 5",
        "Not proven best: at most 3 more could be saved",
    ]
    visitor.fits_a_phone()
    people = people_of(db, "village")
    store_records(db, people, [("eve", "case", TODAY)], origin="a sheet")
    visitor.sees("These figures are out of date.", "1 record is newer than this plan.")
    purge_records(db, people)


def test_a_sweep_is_outdated_by_a_plan_for_other_cases_only(db, village, tmp_path):
    from ffalgo.flows.sweep_flow import sweep_scenario

    sweep_scenario(str(write_scenario(tmp_path, "swept")), budgets=[1], workers=1)
    outdated = []
    for sources in ('["ann"]', '["ann", "eve"]'):
        stored.run(tmp_path, "swept", outbreak=f"sources = {sources}")
        outdated += [row["outdated"] for row in run_query(db, "sweep", scenario="swept")]
    assert outdated == [False, True]


def test_a_backtest_and_a_run_that_disagree_give_one_verdict(visitor, url, db, village, tmp_path):
    stored.run(tmp_path, "ample", outbreak='sources = ["ann"]', plan="budget = 2")
    visitor.look_sooner()
    visitor.open(url, scenario="ample")
    visitor.sees("A simple rule will do")
    rule = {"infected": 5.0, "outbreak_low": 1, "outbreak_high": 7, "as_good": False}
    rows = [
        rule | {"strategy": name, "difference": gap, "difference_low": gap, "difference_high": gap}
        for name, gap in (("plan", 0.0), ("ring by contacts", 2.0))
    ]
    store_backtest(db, "ample", {"outbreaks": 100, "verdict": "The planner does better."}, rows)
    for words in ("A simple rule will do", "The plan does no better than"):
        expect(visitor.page.get_by_text(words)).to_have_count(0)
    visitor.view("Simple rules")
    expect(visitor.page.locator(".ff-answer")).to_have_text(
        "Follow the plan, and not a simple rule."
    )
    assert visitor.table("Backtest")[1][-1] == "2 more infected"
    visitor.fits_a_phone()


@pytest.fixture(scope="module")
def town(db, village, tmp_path_factory):
    """Too large to draw, with too few doses. It has 460 homes, 23 wards, and ages as text."""
    stored.store_town(db, tmp_path_factory.mktemp("town"), budget=1)
    db.write(
        "MATCH (p:Townie) WITH p ORDER BY p.ff_town_status, p.id WITH collect(p) AS town "
        "UNWIND range(0, size(town) - 1) AS i WITH town[i] AS p, i "
        "SET p.home = 'h' + i / 5, p.ward = i % 23, "
        "p.flat = CASE i WHEN 0 THEN -1 ELSE i % 20 END, "
        "p.age = CASE WHEN i % 97 >= 90 THEN '90+' ELSE toString(i % 97) END"
    )


def test_a_large_network_has_the_counts_of_the_curve(visitor, url, db, town, tmp_path):
    (run,) = runs(db, "town")
    drawn = run_query(db, "drawing", scenario="town")
    assert sum(row["infected_step"] is not None for row in drawn) < run["infected"]
    visitor.open(url, scenario="village", view="Network")
    visitor.choose("Scenario", "town")
    visitor.sees(f"{run['infected']:,} people are infected", f"has {len(drawn):,} of the 2,300")
    assert not [name for name in visitor.traces("network") if "(" in name]

    stored.run(tmp_path, "calm", outbreak="sources = []", rest=stored.TOWN)
    visitor.open(url, scenario="calm", view="Network")
    visitor.sees("With no cases, there is nothing to draw.")


def test_groups_are_all_in_the_download_and_banded_only_if_they_measure(visitor, url, db, town):
    def group_by(name):
        visitor.choose("Group by", re.compile(f"^{name}$"))
        expect(visitor.page.get_by_role("columnheader", name=name, exact=True)).to_be_visible()
        return [row[0] for row in visitor.table("Groups")]

    visitor.open(url, scenario="town", view="Groups")
    assert sorted(map(int, group_by("ward"))) == list(range(23))
    assert group_by("age") == [*(f"{n} to under {n + 10}" for n in range(0, 90, 10)), "90 and over"]
    # The smallest group is the last in the table, and the only one in which all are infected.
    assert group_by("flat")[-1] == "-1"
    expect(visitor.chart("groups").locator(".ytick").first).to_have_text("-1")
    assert len(group_by("home")) == 200
    saved = {
        row["group"]: int(row["infected"]) for row in csv.DictReader(visitor.download().split())
    }
    asked = run_query(db, "groups", scenario="town", property="home")
    assert saved == {row["group"]: row["infected"] for row in asked}
    assert len(saved) == 460


def test_the_band_and_the_risks(visitor, url, db, village, tmp_path):
    stored.run_uncertain(tmp_path)
    (run,) = runs(db, "chancy")
    visitor.open(url, scenario="chancy", view="Plan")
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
    visitor.lists(MARKUP, FORMULA)
    visitor.row(MARKUP).get_by_role("button", name="Given").click()
    visitor.unfold("1 mark is not recorded yet")
    expect(visitor.page.locator(".ff-tray .ff-mark b")).to_have_text(MARKUP)
    visitor.press("Record")
    expect(visitor.page.locator(".ff-record")).to_contain_text(MARKUP)
    visitor.press("Close")
    purge_records(db, people_of(db, "odd"))
    visitor.view("Whole plan")
    assert visitor.table("Doses") == [["Step 1", "2", f"{MARKUP} {FORMULA}"]]
    assert list(csv.reader(visitor.download().splitlines()))[1:] == [
        ["1", MARKUP],
        ["1", f"'{FORMULA}"],
    ]
    visitor.view("Groups")
    assert visitor.table("Groups")[0][0] == MARKUP
    expect(visitor.page.locator(".ytick").first).to_contain_text("<img src=x")
    visitor.view("Network")
    expect(visitor.page.locator(".textpoint", has_text="<img src=x")).to_be_visible()
    visitor.view("Whole plan")
    visitor.page.get_by_role("link", name=MARKUP).click()
    visitor.sees(f"{MARKUP} is saved by a dose")
    expect(visitor.page.locator("[data-testid=stMain] img")).to_have_count(0)


def test_a_run_being_published(visitor, at_village, db):
    with scenario_set(db, "village", publishing="next", batched=True):
        at_village(view="Groups")
        visitor.sees("A run is being published.", "People cannot be counted now.")
        visitor.view("Day's list")
        visitor.lists("bob")


def test_a_failed_run_and_an_old_plan(visitor, url, village, tmp_path):
    stored.run(tmp_path, "unlucky", plan=f"budget = 1\nstart_date = {TODAY - timedelta(days=9)}")
    with pytest.raises(Exception, match=r"InputError|nobody"):
        stored.run(tmp_path, "unlucky", outbreak='sources = ["<b>nobody</b>"]')
    visitor.open(url, scenario="unlucky")
    visitor.unfold("The latest run failed")
    visitor.sees("<b>nobody</b>", "last complete run", "All the plan's doses are in the past.")
    expect(visitor.page.locator(".caution")).to_have_count(1)
    visitor.unfold("more caution")
    visitor.sees("This plan began on", "2 people infected in all")


def test_a_scenario_has_its_own_words_and_hours(visitor, url, db, village, tmp_path):
    words = '[words]\nperson = "machine"\ndose = "patch"\ninfection = "compromise"'
    stored.run(tmp_path, "fleet", plan='budget = 1\nstep_length = "1h"', rest=words)
    starts = [row["date"] for row in run_query(db, "schedule", scenario="fleet")]
    visitor.open(url, scenario="fleet")
    visitor.sees("2 patches prevent 5 compromises")
    visitor.view("Whole plan")
    visitor.sees("at most 1 an hour")
    # The step under way is called "Now", and that may be either of the two.
    shown = [row[0] for row in visitor.table("Doses")]
    for text, start in zip(shown, starts, strict=True):
        assert text.startswith("Now") or f", {start.hour:02}:00" in text
    for view, page in PAGE_OF.items():
        titles = {"Person": "Machine", "More doses": "More patches"}
        for tab in (page, titles.get(view, view)):
            visitor.page.get_by_role("tab", name=tab, exact=True).click()
        expect(visitor.page.get_by_role("tabpanel").last.locator(".stHtml").last).to_be_attached()
        visitor.page.wait_for_selector("[data-test-script-state=notRunning]")
        text = visitor.page.locator("[data-testid=stMain]").inner_text()
        assert re.findall(r"(?i).*\b(?:people|person|doses?|infected|vaccinate)\b.*", text) == []


def test_a_newer_format_is_refused(visitor, at_village, db):
    with scenario_set(db, "village", format=99):
        at_village()
        visitor.sees("Upgrade ffalgo.")
        expect(visitor.page.locator(".ff-answer")).to_have_count(0)
