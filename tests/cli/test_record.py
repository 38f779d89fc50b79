"""`ffalgo record`."""

from datetime import date

import pytest

from ffalgo.report.exports import to_csv
from ffalgo.store.records import PersonState, read_states
from ffalgo.store.settings import NetworkSettings
from tests.dashboard.stored import run
from tests.flows import village


def states(database):
    return database.read_transaction(lambda tx: read_states(tx, NetworkSettings()))


@pytest.mark.no_constraints
def test_a_sheet_is_previewed_recorded_repeated_listed_and_undone(database, cli, tmp_path):
    village.store(database, [*village.PEOPLE, "=odd"])
    scenario = ["--scenario", village.write_scenario(tmp_path)]
    sheet = tmp_path / "monday.csv"
    outcomes = {"=odd": "Given", "bob": "declined", "cat": None, "fay": "case"}
    sheet.write_text(to_csv([{"id": key, "outcome": value} for key, value in outcomes.items()]))

    before = village.snapshot(database)
    assert "Would record 1 given" in cli("record", sheet, *scenario, "--dry-run").out
    assert village.snapshot(database) == before
    done = cli("record", sheet, *scenario, "--date", "2024-03-04")
    assert done.out == "Recorded as batch 1: 1 given, 1 refused, 1 case.\n"
    assert states(database)["=odd"] == PersonState(dosed_on=date(2024, 3, 4))
    again = cli("record", sheet, *scenario, "--format", "json").json()
    assert (again["batch"], again["given"], again["repeats"]) == (None, 0, 3)

    (tmp_path / "tuesday.csv").write_text("id,outcome\nbob,given\n")
    assert "dated today" in cli("record", tmp_path / "tuesday.csv", *scenario).err
    assert "Undid batch 1, from monday.csv" in cli("record", sheet, "--undo", *scenario).out
    assert list(states(database)) == ["bob"]
    listed = cli("record", "--list", *scenario, "--format", "json").json()
    assert [(row["origin"], row["undone"]) for row in listed] == [
        ("monday.csv", True),
        ("tuesday.csv", False),
    ]


def test_guarded_ids_come_back_as_they_were(database, cli, tmp_path):
    ids = ["Ann;=1+1;x", "=a;-b", "c, +d", "e|@f"]
    village.store(database, [*village.PEOPLE, *ids])
    sheet = tmp_path / "list.csv"
    sheet.write_text(to_csv([{"id": person, "outcome": "given"} for person in ids]))
    done = cli("record", sheet, "--scenario", village.write_scenario(tmp_path))
    assert list(states(database)) == sorted(ids), done.err
    assert "Took" not in done.err


def test_undoing_says_which_records_stay(database, cli, tmp_path):
    village.store(database)
    scenario = ["--scenario", village.write_scenario(tmp_path)]
    (monday := tmp_path / "monday.csv").write_text("id,outcome\nbob,given\ncat,refused\n")
    (tuesday := tmp_path / "tuesday.csv").write_text("id,outcome\nbob,given\n")
    cli("record", monday, *scenario)
    assert "Batch 2 holds those too" in cli("record", tuesday, *scenario).out
    said = cli("record", monday, "--undo", *scenario).out
    assert "monday.csv: 1 refused.\n1 record stays, because of batch 2." in said
    assert list(states(database)) == ["bob"]


@pytest.mark.usefixtures("prefect_api")
@pytest.mark.no_constraints
def test_a_scenario_by_name_and_the_mistakes(database, cli, tmp_path):
    village.store(database)
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("id,outcome\nbob,given\ngsu,given\n")
    assert "--scenario" in cli("record", sheet).error
    run(tmp_path, "village")
    before = village.snapshot(database)
    for arguments, message in [
        ([sheet], "line 3: no 'Person' has the id 'gsu' (nearest: 'gus')"),
        ([sheet, "--scenario", "vilage"], "Did you mean 'village'?"),
        ([sheet, "--date", "4/3/24"], "like 2024-03-31"),
        ([sheet, "--list"], "Give one of"),
        ([], "Give one of"),
        (["--undo"], "nothing to undo"),
        (["--batch", 1], "Add --undo"),
        ([tmp_path / "absent.csv"], "does not exist"),
    ]:
        assert message in cli("record", *arguments).error
    assert village.snapshot(database) == before
    sheet.write_text("id,outcome\nbob,given\n")
    assert cli("record", sheet, "--scenario", "village").code == 0
    assert list(states(database)) == ["bob"]
