"""docs/how-to/fleet.md works from its first line to its last."""

import csv
import re
import shlex
import shutil
from datetime import datetime
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "how-to" / "fleet.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_from_cypher_to_a_patch_schedule(database, prefect_api, cli, tmp_path, monkeypatch):
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    (fleet, first_hour), (scenario,) = blocks("cypher"), blocks("toml")
    assert fleet == (examples / "fleet.cypher").read_text("utf-8")
    assert scenario == (examples / "fleet.toml").read_text("utf-8")
    exec(blocks("python")[0], {})

    assert "The cases seem to be { compromised = true }" in cli("init").out
    assert not re.search(r"(?m)^groups", Path("scenario.toml").read_text("utf-8"))
    for session in blocks("console")[0].split("$ ffalgo ")[1:]:
        command, *shown = session.splitlines()
        finished = cli(*shlex.split(command))
        printed = " ".join((finished.out + finished.err).split())
        for line in shown:
            assert " ".join(line.removesuffix("…").split()) in printed
        assert not re.search(r"\b(people|person|doses?|infect\w*|vaccin\w*)\b", printed)

    with open("patches.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    times = {datetime.fromisoformat(row["date"]).isoformat() for row in rows}
    assert times == {"2027-03-01T09:00:00+01:00", "2027-03-01T10:00:00+01:00"}
    due = {row["hostname"] for row in database.read(first_hour)}
    assert due == {row["id"] for row in rows if row["step"] == "1"}

    exec(blocks("python")[1], in_python := {})
    assert (in_python["plan"].status, in_python["plan"].value) == ("optimal", 2974)
    assert set(in_python["patches"].date.dt.hour) == {8, 9}  # a table has its times in UTC
