"""Lost targets, forecasts with too few samples and reasons: in the queries and on the page."""

import csv

import pytest
from playwright.sync_api import expect

from ffalgo.store.results import run_query
from tests.dashboard.stored import TODAY, run
from tests.flows.village import store

TARGETS = 'sources = ["ann"]\ntargets = ["bob", "fay", "eve"]'
FEW = "[uncertainty]\ntransmission = 0.5\nsamples = {}"
ADAPTIVE = f'adaptive = true\nmethod = "greedy"\nstart_date = {TODAY}'


@pytest.fixture(scope="module", autouse=True)
def _runs(db, prefect_api, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenarios")
    store(db)
    db.write("MATCH (p:Person) SET p.household = CASE WHEN p.id < 'c' THEN 'H1' ELSE p.id END")
    run(folder, "aimed", outbreak=TARGETS)
    chancy = "[uncertainty]\ntransmission = 0.6\nefficacy = 0.5\nsamples = 500"
    run(
        folder, "unsure", outbreak='sources = ["ann"]\ntargets = ["ann", "cat", "gus"]', rest=chancy
    )
    run(folder, "late", plan="budget = [0, 0, 1]")
    run(folder, "waiting", plan=f"budget = [0, 1]\n{ADAPTIVE}")
    for samples in (100, 2):
        run(folder, "hasty", plan=f"budget = 1\n{ADAPTIVE}", rest=FEW.format(samples))


def test_lost_targets_come_first(visitor, db, url, cli):
    visitor.open(url, scenario="aimed")
    expect(visitor.page.locator(".ff-answer")).to_contain_text("2 of 3 targets saved. The plan")
    expect(visitor.page.get_by_text("Targets lost if things go wrong: up to 3")).to_be_attached()
    visitor.view("Weak points")
    assert visitor.table("Troubles")[1][:2] == ["One dose missed", "3"]
    visitor.shoot("aimed")
    assert cli("query", "summary", "--scenario", "aimed").err.startswith("2 of 3 targets saved.")
    (dose,) = run_query(db, "day_list", scenario="aimed")
    assert dose["dose_reason"] == "Without it, targets lost: 2 more."
    assert run_query(db, "why", scenario="aimed", person="bob")[-1]["dose_reason"].endswith(
        "2 more."
    )
    visitor.view("Changes")
    assert "2 of 3" in visitor.table("Runs")[0]


def test_under_uncertainty_those_at_risk_are_the_targets_and_add_up(visitor, db, url):
    visitor.open(url, scenario="unsure", view="At risk")
    risks = {row["id"]: row["risk"] for row in run_query(db, "outcomes", scenario="unsure")}
    assert risks["bob"] > 0
    assert {row[0] for row in visitor.table("At risk")} == {"ann", "cat", "gus"}
    saved = {row["id"]: float(row["risk"]) for row in csv.DictReader(visitor.download().split())}
    assert saved == pytest.approx({id: risks[id] for id in ("ann", "cat", "gus")})
    (summary,) = run_query(db, "summary", scenario="unsure")
    assert sum(saved.values()) == pytest.approx(summary["targets_lost"])


def test_a_team_has_its_own_list_and_download(visitor, db, url, tmp_path):
    db.write("MATCH (p:Person) SET p.side = CASE WHEN p.id < 'f' THEN 'North' ELSE 'South' END")
    plan = f'budget = {{ North = 1, South = 1 }}\nteams = "side"\n{ADAPTIVE}'
    plan += '\npriority = [{ household = "gus" }]'
    run(tmp_path, "shared", outbreak='sources = ["ann"]', plan=plan, rest=FEW.format(100))
    visitor.open(url, scenario="shared")
    visitor.lists("bob", "gus")
    visitor.choose("Team", "South")
    visitor.lists("gus")
    visitor.sees("Priority group 1")
    saved = [row["id"] for row in csv.DictReader(visitor.download().splitlines())]
    rows = run_query(db, "day_list", scenario="shared")
    assert saved == [row["id"] for row in rows if row["team"] == "South"]
    visitor.view("More doses")
    (summary,) = run_query(db, "summary", scenario="shared")
    visitor.sees("Priority and teams", *summary["supply_notes"])


def test_a_run_with_two_outbreaks_has_doses_but_no_figures(visitor, db, url, cli):
    (summary,) = run_query(db, "summary", scenario="hasty")
    assert [summary[name] for name in ("infected", "averted", "outbreak_low", "advice")] == [
        None
    ] * 4
    for query in ("curve", "baselines", "most_at_risk"):
        finished = cli("query", query, "--scenario", "hasty")
        assert finished.err.startswith("There is no forecast to rely on")
        assert (finished.code, finished.out) == (0, "")
    assert {row["run"] for row in run_query(db, "forecasts", scenario="hasty")} == {1}
    visitor.open(url, scenario="hasty", person="bob")
    visitor.sees("There is no forecast to rely on", "Has met the contagious case ann")
    for view, text in {
        "Whole plan": "This run has doses, but no forecast.",
        "Groups": "This run has doses, but no forecast.",
        "Changes": "Cases: 1 → 1.",
        "Scenarios": "Scenarios side by side",
    }.items():
        visitor.view(view)
        visitor.sees(text)
        expect(visitor.page.locator(".ff-card, .stException")).to_have_count(0)
    visitor.view("Person")
    visitor.type("Find a person", "bob")
    visitor.sees("A dose at step 1.")
    visitor.shoot("hasty")


def test_doses_do_not_go_to_others_on_a_day_with_none(db):
    def reason(scenario, person):
        return run_query(db, "why", scenario=scenario, person=person)[-1]["dose_reason"]

    assert reason("late", "bob").endswith("by step 1, and the plan gives no dose before step 3.")
    assert reason("waiting", "bob").startswith("No dose so far: step 1 has no doses.")
