"""docs/tutorial.md, followed as it is written. What it shows must be what the commands print."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import openpyxl

from tests.flows.prefect_store import everything_after
from tests.flows.village import runs

ROOT = Path(__file__).parents[2]
# What the page tells the reader to write in each day's list, from its first row on.
OUTCOMES = {"monday.xlsx": ["refused", *["given"] * 8], "tuesday.xlsx": ["given"] * 8}


def blocks(path):
    """Each block's language and text, and the file that the sentence before it names."""
    page = (ROOT / path).read_text("utf-8")
    for name, language, text in re.findall(
        r"(?:`([\w.]+)`:\s+)?^```(\w*)\n(.*?)^```", page, re.DOTALL | re.MULTILINE
    ):
        yield language, text, name


def fill_in(name):
    """Write the outcomes as a field team would, and give them by id."""
    book = openpyxl.load_workbook(name)
    headings, *rows = book.active.rows
    column = {cell.value: number for number, cell in enumerate(headings)}
    filled = {}
    for row, outcome in zip(rows, OUTCOMES[name], strict=False):
        row[column["outcome"]].value = filled[row[column["id"]].value] = outcome
    book.save(name)
    return filled


def assert_shown(shown, printed):
    """The page may wrap lines differently, and leaves text out where it has a `…`."""
    rest = " ".join(printed.split())
    for part in filter(str.strip, shown.split("…")):
        _, found, rest = rest.partition(" ".join(part.split()))
        assert found, f"The tutorial shows:\n{part}\nBut the commands print:\n{printed}"


def test_the_week_of_the_tutorial(cli, database, prefect_api, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / "tutorial", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    lists, said, printed = [], [], ""
    for language, text, name in blocks("docs/tutorial.md"):
        if language == "toml":
            guessed, edited = tomllib.loads(Path(name).read_text("utf-8")), tomllib.loads(text)
            assert guessed["outbreak"].items() <= edited["outbreak"].items()
            assert '# immune = { immune = "yes" }' in Path(name).read_text("utf-8")
            assert guessed["network"]["groups"] == edited["network"]["groups"]
        if language in ("toml", "csv"):
            Path(name).write_text(text, "utf-8")
        elif language == "text":
            assert_shown(text, printed)
        elif language == "sh":
            printed = ""
            for _, *arguments in map(shlex.split, text.splitlines()):
                if arguments[0] == "purge":
                    mornings = runs(database, "town")
                    totals = cli("query", "recorded", "--format", "json").json()[0]
                    forecasts = cli("query", "forecasts", "--format", "json").json()
                finished = cli(*arguments)
                assert finished.code == 0, (arguments, finished.err)
                printed += finished.err + finished.out
                if arguments[0] == "run":
                    said.append(finished.out)
                if "day_list" in arguments:
                    lists.append(fill_in(arguments[-1]))

    (in_the_readme,) = (text for language, text, _ in blocks("README.md") if language == "text")
    assert_shown(in_the_readme, said[0])
    monday, tuesday = lists
    cases = ("P362", "P529", "P256")
    days = [(run["start_date"].day, run["sources"]) for run in mornings]
    assert days == [(3, 19), (4, 20), (7, 22)]
    assert monday.keys().isdisjoint(mornings[1]["dose_ids"])
    assert {*monday, *tuesday, *cases}.isdisjoint(mornings[2]["dose_ids"])
    assert all(run["infected"] < run["infected_without"] for run in mornings)
    assert not any("todays_list" in run for run in mornings)
    assert [run.get("doses_recorded", 0) for run in mornings] == [0, 8, 16]
    assert (totals["given"], totals["refused"], totals["cases"]) == (16, 1, 3)
    assert len({row["run"] for row in forecasts}) == 3
    assert "Removed 22 records" in printed

    report = Path("town-2025-03-07.html").read_text("utf-8")
    in_prefect = everything_after(prefect_api, f"Published run {mornings[-1]['id']}")
    ids = (*monday, *tuesday, *cases)
    assert not [id for id in ids if id in report or id.encode() in in_prefect]
