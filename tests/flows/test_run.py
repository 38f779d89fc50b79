import json
import secrets
import socket
from datetime import date, datetime

import pytest

from ffalgo.report.request import Request
from ffalgo.store.faults import QueryError, UnavailableError

from .prefect_store import everything_after
from .village import LABELS, labels, runs, snapshot, store, write_scenario


@pytest.fixture
def run(cli, database, prefect_api, tmp_path):
    """Runs a scenario on the village."""
    store(database)

    def call(*flags, **settings):
        return cli("run", write_scenario(tmp_path, **settings), *flags, "--format", "json")

    return call


def test_a_run_labels_people_and_keeps_its_history(run, cli, database):
    result = run().json()
    assert labels(database) == LABELS
    assert database.read(
        "MATCH (:FirefighterScenario {name: 'village'})-[:CURRENT]->(r)-[v:VACCINATES]->(p) "
        "WHERE p.ff_village_run = r.id RETURN v.step AS step, p.id AS id ORDER BY step"
    ) == [{"step": 1, "id": "bob"}, {"step": 2, "id": "gus"}]
    (stored,) = runs(database)
    assert (stored["id"], stored["format"], stored["state"]) == (result["run"], 2, "complete")
    assert (stored["value"], stored["bound"], stored["status"]) == (6, 6, "optimal")
    assert (stored["curve"][:2], stored["curve_without"]) == ([1, 2], [1, 3, 5, 6, 7])
    assert json.loads(stored["settings"])["plan"]["budget"] == 1
    baselines = database.read("MATCH (b:FirefighterBaseline) RETURN b.strategy AS s, b.curve AS c")
    assert len(baselines) == 5
    assert {"s": "none", "c": [1, 3, 5, 6, 7]} in baselines

    (summary,) = cli("query", "summary", "--scenario", "village", "--format", "json").json()
    assert (summary["infected"], summary["infected_without"], summary["doses"]) == (2, 7, 2)
    second = cli("query", "schedule", "--step", 2, "--format", "json").json()
    assert [row["id"] for row in second] == ["gus"]
    assert "Did you mean 'village'?" in cli("query", "summary", "--scenario", "vilage").error


def test_hourly_steps_keep_their_times_when_the_clocks_go_back(run, cli, database, tmp_path):
    def hourly(start, first='["gus"]'):
        plan = f'budget = 1\nstep_length = "1h"\nstart_date = {start}'
        rest = '[schedule]\ninterval = "1h"\ntimezone = "Europe/Paris"\n[words]\ndose = "patch"'
        return run(outbreak=f'sources = ["ann"]\nmust_save = {first}', plan=plan, rest=rest).json()

    def times(*query, column="date"):
        rows = cli("query", *query, "--format", "json").json()
        return [datetime.fromisoformat(row[column]).isoformat() for row in rows if row[column]]

    both = ["2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]
    assert [dose["date"] for dose in hourly("2025-10-26T02:00:00")["schedule"]] == both
    assert times("schedule") == times("curve")[1:3] == times("outcomes", column="dose_date") == both
    (gus,) = database.read("MATCH (p {id: 'gus'}) RETURN toString(p.ff_village_dose_date) AS at")
    assert gus["at"] == "2025-10-26T02:00:00+01:00[Europe/Paris]"
    (why,) = cli("query", "why", "--person", "gus", "--format", "json").json()
    assert (why["reason"], why["dose_reason"][:18]) == ("dose", "A patch at step 2.")
    assert "patches" in cli("query", "history").out
    assert hourly("2025-10-26T02:00:00")["state"] == "unchanged"

    # An hour later, the dose that was for step 2 is due, and giving it at step 2 is a move.
    later = hourly("2025-10-26T02:00:00+01:00")
    moved = cli("query", "changes", "--format", "json").json()
    assert later["doses_moved"] == 1
    assert [(row["id"], row["dose_step_before"]) for row in moved] == [("gus", 1)]
    other = hourly("2025-10-26T02:00:00+01:00", first='["fay", "bob"]')
    assert (other["state"], other["status"], other["unsavable"]) == (
        "published",
        "infeasible",
        ["fay"],
    )

    sheet = tmp_path / "list.csv"
    cli("query", "day_list", "--output", sheet)
    sheet.write_text(sheet.read_text("utf-8").rstrip() + "given\n", "utf-8")
    assert cli("record", sheet).code == 0


@pytest.mark.no_constraints
def test_a_dry_run_shows_the_selection_and_writes_nothing(run, database):
    before = snapshot(database)
    result = run("--dry-run").json()
    assert {"selected": "sources", "count": 1, "such as": ["ann"]} in result["selection"]
    assert result["schedule"] == [{"step": 1, "id": "bob"}, {"step": 2, "id": "gus"}]
    assert snapshot(database) == before


def test_an_unchanged_run_is_skipped(run, database):
    first, again = run().json(), run()
    assert "unchanged" in again.err
    assert again.json() == {**first, "state": "unchanged"}
    assert run("--force").json()["state"] == "published"
    for change in (
        "MATCH (a {id: 'eve'}), (b {id: 'zed'}) CREATE (a)-[:CONTACT]->(b)",
        "MATCH (p {id: 'zed'}) REMOVE p.ff_village_run",
    ):
        database.write(change)
        assert run().json()["state"] == "published"
    assert run(plan="budget = 2").json()["state"] == "published"
    assert len(runs(database)) == 5


def test_daily_replanning(run, database):
    outbreak = "sources = { sick = true }\nvaccinated = { dosed = true }"

    def morning(day):
        return run(outbreak=outbreak, plan=f"budget = 1\nstart_date = 2026-03-0{day}").json()

    database.write("MATCH (p:Person) SET p.sick = false, p.dosed = false")
    assert (morning(1)["infected"], labels(database)["bob"][:2]) == (0, ("saved", "unreachable"))

    database.write("MATCH (p {id: 'ann'}) SET p.sick = true")
    assert morning(2)["schedule"][1] == {"step": 2, "date": "2026-03-03", "id": "gus"}
    (gus,) = database.read(
        "MATCH (p {id: 'gus'})<-[v:VACCINATES]-() RETURN p.ff_village_dose_date AS a, v.date AS b"
    )
    assert gus["a"] == gus["b"] == date(2026, 3, 3)

    # Bob's dose was planned but not recorded, so it does not protect him.
    assert morning(3)["schedule"][0]["id"] == "bob"

    database.write("MATCH (a {id: 'fay'}), (b {id: 'bob'}) SET a.sick = true, b.dosed = true")
    result = morning(4)
    assert result["schedule"] == [{"step": 1, "date": "2026-03-04", "id": "gus"}]
    changed = [result[f"doses_{kind}"] for kind in ("added", "given", "dropped", "moved")]
    assert changed == [0, 1, 0, 0]
    assert labels(database)["bob"] == ("saved", "immune", None, None)


def test_recorded_doses_keep_spreading(run, database):
    outbreak = 'sources = ["ann"]\nvaccinated = ["cat"]'
    run(outbreak=outbreak, plan='budget = 0\nmodel = "spreading"').json()
    assert labels(database)["bob"] == ("saved", "vaccine-spread", None, None)


@pytest.mark.parametrize("barred", ["bob", "fay"])
def test_among_equal_plans_the_earlier_one_stays(run, barred):
    outbreak = 'sources = ["ann"]\ntargets = ["bob", "fay"]'
    first = run(outbreak=f'{outbreak}\nineligible = ["{barred}"]').json()
    assert run(outbreak=outbreak).json()["schedule"] == first["schedule"] != []


def test_other_objectives(run, database):
    outbreak = 'sources = ["ann"]\ntargets = ["bob", "fay"]'
    assert run(outbreak=outbreak, plan='objective = "min-budget"').json()["value"] == 2
    result = run(outbreak=outbreak, plan='objective = "min-doses"\nbudget = 1').json()
    assert result["status"] == runs(database)[-1]["status"] == "infeasible"


def test_risk_is_written_and_later_removed(run, database):
    risks = "MATCH (p:Person) RETURN p.id AS id, p.ff_village_risk AS risk"
    run(plan="budget = 0", rest="[uncertainty]\ntransmission = 0.5\nsamples = 4000").json()
    risk = {row["id"]: row["risk"] for row in database.read(risks)}
    assert (risk["ann"], risk["zed"], risk["cat"]) == (1, 0, pytest.approx(0.25, abs=0.04))
    (stored,) = runs(database)
    assert stored["interval_low"] < stored["mean_infected"] < stored["interval_high"]
    assert set(stored["risk_ids"][:2]) == {"bob", "fay"}
    assert "likelier outcome" in stored["labels_mean"]
    run().json()
    assert {row["risk"] for row in database.read(risks)} == {None}


def test_under_uncertainty_a_dose_may_come_after_the_certain_outbreak(run, database):
    chance = "[uncertainty]\ntransmission = 0.3\ninfectious_steps = 20\nsamples = 500"
    outbreak = 'sources = ["ann"]\nineligible = ["cat", "dan", "eve", "fay", "gus"]'
    result = run(outbreak=outbreak, plan="budget = [0, 1]", rest=chance).json()
    assert result["schedule"] == [{"step": 2, "id": "bob"}]
    assert labels(database)["bob"] == ("saved", "dose", 2, None)


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (None, {"outbreak": 'sources = ["nobody"]'}, "'nobody'"),
        (None, {"outbreak": 'sources = ["ann"]\nimmune = ["ann"]'}, "'ann'"),
        (None, {"plan": "budget = -1"}, "budget"),
        (None, {"rest": '[network]\nlabel = "Persn"'}, "Persn"),
        ("CREATE (:Person {id: 'bob'})", {}, "'bob'"),
        ("CREATE (:Person {name: 'x'})", {}, "'id'"),
    ],
)
@pytest.mark.no_constraints
def test_bad_input_leaves_the_database_as_it_was(run, database, change, settings, message):
    if change:
        database.write(change)
    before = snapshot(database)
    assert message in run(**settings).error
    assert snapshot(database) == before


def test_a_wrong_password_and_an_unreachable_server(run, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    refused = run()
    assert "NEO4J_PASSWORD" in refused.error
    assert "not-the-password" not in refused.err
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{closed.getsockname()[1]}")
        assert "cannot be reached" in run().error


def test_a_failure_is_recorded_and_the_last_plan_stands(run, database):
    good = run(rest="[history]\nkeep = 1").json()
    assert "'nobody'" in run(outbreak='sources = ["nobody"]').error
    failed = runs(database)[-1]
    assert failed["state"] == "failed"
    assert "'nobody'" in failed["error"]
    assert labels(database) == LABELS
    assert run(rest="[history]\nkeep = 1").json()["run"] == good["run"]


@pytest.mark.parametrize(("fault", "calls"), [(UnavailableError, 2), (QueryError, 1)])
def test_only_passing_faults_are_retried(run, monkeypatch, fault, calls):
    from ffalgo.flows.run import stages

    read, seen = stages.read_selected, []

    def failing_once(*arguments, **keywords):
        seen.append(fault)
        if len(seen) == 1:
            raise fault("Not now.")
        return read(*arguments, **keywords)

    monkeypatch.setattr(stages, "read_selected", failing_once)
    assert run().code == (0 if calls == 2 else 1)
    assert len(seen) == calls


@pytest.mark.parametrize("settings", [{}, {"plan": "budget = 1\nadaptive = true"}])
def test_a_plan_that_fails_its_replay_is_not_published(run, database, monkeypatch, settings):
    find = Request.plan

    def forgetting_a_dose(request):
        plan = find(request)
        # Of an adaptive plan, only the dose of step 1 counts.
        plan.schedule.pop(0 if settings else -1)
        return plan

    monkeypatch.setattr(Request, "plan", forgetting_a_dose)
    assert "differs from a replay" in run(**settings).error
    assert labels(database) == {}


@pytest.mark.no_constraints
def test_retention_and_purge(run, cli, database):
    before = snapshot(database)
    for budget in range(3):
        run(name="a", plan=f"budget = {budget}", rest="[history]\nkeep = 2").json()
    assert [stored["number"] for stored in runs(database, "a")] == [2, 3]
    assert database.read("MATCH (p:FirefighterPart) RETURN count(p) AS n") == [{"n": 2}]
    run(name="a_dose").json()

    assert cli("purge", "a", "--format", "json").json() == {"scenario": "a", "runs": 2, "people": 8}
    assert (labels(database, "a"), labels(database, "a_dose")) == ({}, LABELS)
    assert cli("purge", "--scenario", "a_dose").code == 0
    assert "no scenario 'a'" in cli("purge", "a").error
    assert snapshot(database) == before


@pytest.mark.no_constraints
def test_a_newer_format_is_refused(run, cli, database):
    database.write("CREATE (:FirefighterScenario {name: 'village', format: 3})")
    before = snapshot(database)
    for refused in (run(), cli("purge", "village"), cli("query", "summary")):
        assert "Upgrade ffalgo" in refused.error
    assert snapshot(database) == before


def test_no_id_and_no_password_reaches_prefect(cli, database, prefect_api, tmp_path):
    ids = [f"id{secrets.token_hex(6)}" for _ in range(4)]
    name = f"private_{secrets.token_hex(4)}"
    store(database, ids[:3], [ids[:2], ids[1:3]])
    for outbreak, plan, code in (
        (f'sources = ["{ids[0]}"]', "budget = 1", 0),
        (
            f'sources = ["{ids[0]}"]\ntargets = ["{ids[1]}"]',
            'budget = 0\nobjective = "min-doses"',
            0,
        ),
        (f'sources = ["{ids[0]}"]\nmust_save = ["{ids[1]}"]', "budget = 0", 0),
        (f'sources = ["{ids[3]}"]', "budget = 1", 1),
        (f'sources = ["{ids[0]}"]\nimmune = ["{ids[0]}"]', "budget = 1", 1),
        (f"sources = {{ query = \"RETURN '{ids[0]}' oops\" }}", "budget = 1", 1),
        (f'sources = ["{ids[2]}"]', "budget = 1", 0),
    ):
        finished = cli("run", write_scenario(tmp_path, name, outbreak, plan))
        assert finished.code == code, finished.err
    # An adaptive plan's reasons name cases.
    database.write("MATCH (p:Person) SET p.name = $name", name=ids[3])
    shown = '[network]\nshow = ["name"]\n[uncertainty]\ntransmission = 0.5\nsamples = 64'
    plan = "budget = 1\nadaptive = true\ntime_limit = 1"
    printed = cli("run", write_scenario(tmp_path, name, f'sources = ["{ids[0]}"]', plan, shown)).out
    assert ids[3] in printed
    assert f"case {ids[0]}" in printed
    # So does the caution about a case with no onset.
    database.write("MATCH (p:Person {id: $id}) SET p.onset = date()", id=ids[2])
    cases = f'sources = ["{ids[0]}", "{ids[2]}"]\nonset = "onset"'
    printed = cli("run", write_scenario(tmp_path, name, cases, plan, shown)).out
    assert f"No onset is given for {ids[0]}" in printed

    everything = everything_after(prefect_api, f"Published run {runs(database, name)[-1]['id']}")
    assert b"kept out of Prefect" in everything
    assert f"ffalgo-{name.replace('_', '-')}".encode() in everything
    for secret in (*ids, database.address.password):
        assert secret.encode() not in everything
