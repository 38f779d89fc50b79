"""docs/tutorial.md, run as it is written: an adaptive scenario on three mornings in a row."""

import csv
import re
import shlex
import subprocess
from pathlib import Path

from .prefect_store import everything_after
from .village import runs

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"


def commands():
    """Each `ffalgo` line, and the shell's lines between them."""
    for block in re.findall(r"```sh\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        yield from filter(str.strip, re.split(r"(?m)^(ffalgo .*)$", block))


def outcomes(name):
    with open(name, encoding="utf-8-sig") as sheet:
        return {row["id"]: row["outcome"] for row in csv.DictReader(sheet) if row["outcome"]}


def test_the_walk_through_a_week(cli, database, prefect_api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = {}
    for command in commands():
        if command.startswith("ffalgo purge"):
            mornings = runs(database, "flu")
            totals = cli("query", "recorded", "--format", "json").json()[0]
            forecasts = cli("query", "forecasts", "--format", "json").json()
        if command.startswith("ffalgo "):
            said[command] = finished = cli(*shlex.split(command)[1:])
            assert finished.code == 0, (command, finished.err)
        else:
            subprocess.run(["sh", "-ec", command], check=True)

    monday, tuesday = outcomes("monday_done.csv"), outcomes("tuesday_done.csv")
    assert sorted(monday.values()) == [*["given"] * 5, "refused"]
    assert list(tuesday.values()) == ["given"] * 5
    assert [(run["start_date"].day, run["sources"]) for run in mornings] == [(3, 3), (4, 4), (5, 5)]
    assert monday.keys().isdisjoint(mornings[1]["dose_ids"])
    assert {*monday, *tuesday, "P0959", "P0756"}.isdisjoint(mornings[2]["dose_ids"])
    assert all(run["infected"] < run["infected_without"] for run in mornings)
    assert not any("todays_list" in run for run in mornings)
    assert "recorded: 55 doses" in said["ffalgo run flu.toml --start-date 2025-03-04"].err
    assert (totals["given"], totals["refused"], totals["cases"]) == (10, 1, 1)
    assert len({row["run"] for row in forecasts}) == 3
    assert "Removed 13 records" in finished.out

    in_prefect = everything_after(prefect_api, f"Published run {mornings[-1]['id']}")
    assert not [id for id in (*monday, *tuesday, "P0757", "P0959") if id.encode() in in_prefect]
