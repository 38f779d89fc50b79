"""What was recorded in the field counts in the next run."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from .prefect_store import everything_after
from .village import labels, runs, snapshot, store, write_scenario


@pytest.fixture
def field(cli, database, prefect_api, tmp_path):
    """`field("run", plan=...)` calls a command on the village; `field.record` stores rows."""
    store(database)

    def call(command, *flags, **settings):
        return cli(command, write_scenario(tmp_path, **settings), *flags, "--format", "json")

    def record(*rows):
        (sheet := tmp_path / "sheet.csv").write_text("\n".join(["id,outcome,date", *rows]))
        assert cli("record", sheet, "--scenario", write_scenario(tmp_path)).code == 0

    call.record = record
    return call


def dosed(finished):
    return [dose["id"] for dose in finished.json()["schedule"]]


@pytest.mark.no_constraints
def test_records_count_until_they_are_undone_or_purged(field, cli, database, tmp_path):
    before = snapshot(database)
    assert dosed(field("run")) == ["bob", "gus"]
    field.record("bob,refused,2024-03-04", "fay,given,2024-03-04", "gus,not found,2024-03-04")
    second = field("run")
    assert dosed(second) == ["cat"]
    assert "On record: 1 dose, 1 refusal and 0 cases." in second.err
    field.record("eve,case,2024-03-05")
    assert field("run").json()["sources"] == 2
    assert labels(database)["eve"][:2] == ("infected", "source")
    assert cli("record", "--undo").code == 0
    assert dosed(field("run")) == ["cat"]

    assert "records are kept" in cli("purge", "village").err
    assert "the scenario's file" in cli("purge", "village", "--records").error
    assert field("purge", "--records").json()["records"] == 3
    assert snapshot(database) == before


def test_recorded_doses_count_against_the_stock(field):
    field.record("zed,given,2024-03-04")
    plan = "budget = 1\nstock = 2"
    finished = field("run", "--dry-run", plan=plan)
    assert dosed(finished) == ["bob"]
    assert "after those recorded: 1 dose." in finished.err
    rows = field("sweep", "--stocks", "0,1,2,3", "--workers", 1, plan=plan).json()
    assert [row["doses"] for row in rows] == [0, 0, 1, 2]


def test_a_forced_run_on_the_same_data_keeps_its_list(field, database):
    settings = {"rest": "[uncertainty]\ntransmission = 0.5\nsamples = 200"}
    field("run", **settings).json()
    # As if the first search had been unlucky.
    database.write("MATCH (r:FirefighterRun) SET r.dose_ids = ['cat'], r.dose_steps = [1]")
    assert dosed(field("run", "--force", **settings)) == ["cat"]
    assert dosed(field("run", plan="budget = 2", **settings)) == ["bob", "fay"]


def test_under_uncertainty_records_count_from_their_dates(field):
    field.record("ann,case,2024-03-04", "bob,given,2024-03-01")

    def infected(delay, model="non-spreading"):
        plan = f'budget = 0\nstart_date = 2024-03-04\nmodel = "{model}"'
        chance = f"[uncertainty]\nprotection_delay = {delay}\nsamples = 64"
        return field("plan", outbreak="sources = []", plan=plan, rest=chance).json()["infected"]

    # Bob's dose is three days old, and a model with no dates takes it to protect.
    assert (infected(3), infected(4), infected(4, "spreading")) == (3, 7, 3)


def steps(finished):
    return [dose["step"] for dose in finished.json()["schedule"]]


def test_doses_recorded_today_lower_the_budget_of_step_1_alone(field, cli):
    assert steps(field("run", plan="budget = 2")) == [1, 1]
    field.record(f"zed,given,{date.today()}", "eve,given,2024-03-04")
    for command in ("run", "plan"):
        finished = field(command, plan="budget = 2")
        assert steps(finished) == [1, 2]
        assert finished.json()["budget_by_step"] == [2]
        assert finished.json()["doses_recorded_today"] == 1
    assert cli("query", "summary", "--format", "json").json()[0]["doses_recorded_today"] == 1
    swept = field("sweep", "--budgets", "1,2,3", "--workers", 1)
    assert [row["infected"] for row in swept.json()] == [4, 2, 1]
    assert "step 1 has 1 dose less than the budget" in swept.err


def test_a_step_of_several_days_has_one_budget(field, cli, tmp_path):
    field.record("zed,given,2024-03-06")
    for step_days, said in ((2, False), (3, True)):
        plan = f"budget = [2, 1]\nstart_date = 2024-03-04\nstep_days = {step_days}"
        out = " ".join(cli("plan", write_scenario(tmp_path, plan=plan)).out.split())
        assert ("Step 1 has 1 dose left of its budget of 2, because 1 dose is" in out) == said


def test_an_adaptive_outcome_is_shown_with_the_doses_that_it_takes(field, cli):
    settings = {
        "plan": 'budget = 1\nadaptive = true\nmethod = "greedy"',
        "rest": "[uncertainty]\ntransmission = 0.3\nsamples = 200",
    }
    figures = field("run", **settings).json()
    assert figures["expected_doses"] != figures["doses"]
    for rows in (
        cli("query", "history", "--format", "json"),
        cli("query", "scenarios", "--format", "json"),
        field("sweep", "--budgets", "1", "--workers", 1, **settings),
    ):
        assert rows.json()[0]["doses"] == figures["expected_doses"]


# At any hour, one of these has another date than the machine and the server.
@pytest.mark.parametrize("zone", ["Etc/GMT-14", "Etc/GMT+12", "HST"])
def test_today_is_the_scenarios(field, cli, database, tmp_path, zone):
    today = datetime.now(ZoneInfo(zone)).date()
    rest = f'[schedule]\ncron = "0 5 * * *"\ntimezone = "{zone}"'
    field("run", plan=f"budget = 1\nstart_date = {today - timedelta(days=1)}", rest=rest).json()
    (sheet := tmp_path / "undated.csv").write_text("id,outcome\nzed,refused\n")
    for _ in ("as stored now", "as earlier releases stored it"):
        assert "give --step 2." in cli("query", "day_list").err
        forecasts = cli("query", "forecasts", "--format", "json").json()
        assert [row["note"] for row in forecasts] == [None, "This step is not over."]
        assert f"dated today, {today}" in cli("record", sheet, "--dry-run").err
        database.write("MATCH (run:FirefighterRun) REMOVE run.timezone")


def test_with_no_schedule_today_is_that_of_the_machine_that_planned(field, cli, monkeypatch):
    monkeypatch.setattr("ffalgo.flows.scenario.keys.machine_zone", lambda: "-12:00")
    field("run", plan='budget = 1\nstart_date = "today"').json()
    assert cli("query", "summary", "--format", "json").json()[0]["timezone"] == "-12:00"
    assert "This is the list of" not in cli("query", "day_list").err
    assert len(cli("query", "forecasts", "--format", "json").json()) == 1
    assert cli("check").code == 0


def test_an_isolated_case_infects_nobody_and_doubts_name_people_only_in_the_terminal(
    field, database, prefect_api
):
    database.write("MATCH (p:Person {id: 'ann'}) SET p.ill = '2024-03-04', p.apart = '2024-03-03'")
    outbreak = 'sources = ["ann"]\nsymptom_onset = "ill"'
    settings = {
        "plan": "budget = 0\nstart_date = 2024-03-04",
        "rest": "[uncertainty]\nsamples = 64",
    }
    wrong = field("run", outbreak=outbreak + '\nisolated_on = "apart"', **settings)
    assert "'ann' is isolated before their onset" in wrong.error
    assert field("plan", outbreak=outbreak, **settings).json()["infected"] == 7
    field.record("ann,isolated,2024-03-04", "ann,case,2024-03-04")
    finished = field("run", outbreak=outbreak, **settings)
    assert finished.json()["infected"] == 1
    assert "one of them recorded: 'ann'." in finished.err
    in_prefect = everything_after(prefect_api, f"Published run {runs(database)[-1]['id']}")
    assert b"'ann'" not in in_prefect
    assert "Isolated cases still count as contagious" in field("plan").err
