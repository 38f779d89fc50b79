"""What was recorded in the field counts in the next run."""

import pytest

from .village import labels, snapshot, store, write_scenario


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
