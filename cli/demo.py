"""ffalgo demo"""

import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.model.kinds import DAY
from ffalgo.report.exports import Row

from .briefing import Explain
from .demo_story import tell_story
from .output import Format, FormatOption, say, tell
from .plan_output import show_run

if TYPE_CHECKING:
    from ffalgo.flows.run.report import RunReport

# The dashboard opens the one that ran last.
SCENARIOS = [
    Path(str(files("ffalgo.flows") / name)) for name in ("demo.toml", "demo_adaptive.toml")
]

_SUGGESTIONS = {
    "dashboard": "see all this in a browser",
    "import FILE": "load your own contacts",
    "demo --remove": "delete the town",
}


def command(
    *,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the town and its results out of the database.")
    ] = False,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--files",
            metavar="FOLDER",
            help="Only write the town's contacts and people there, as files to practise on.",
        ),
    ] = None,
    day: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="With --files: the day after the contacts."),
    ] = None,
    explain: Explain = False,
    output: FormatOption = Format.table,
) -> None:
    """Run the whole pipeline on a generated town, and say what to try next."""
    if (remove and folder) or (day and not folder):
        raise InputError("Give either --remove, or --files with or without --date.")
    if folder:
        _write_files(folder, DAY.check(day or "today", "--date"))
    elif remove:
        _remove_town()
    else:
        _run(output, explain)


def _run(output: Format, explain: bool) -> None:
    from ffalgo.flows.demo_rehearsal import rehearsing

    paths = list(map(str, SCENARIOS))
    with rehearsing(paths):
        from ffalgo.flows.runtime.prefect_server import prefect_server
        from ffalgo.flows.runtime.privacy import revealed
        from ffalgo.store.connection import connect
        from ffalgo.store.local.quick_start import without_saving
        from ffalgo.store.results import run_query

        with without_saving(), prefect_server() as server, connect() as database:
            from ffalgo.flows.demo_flow import run_demo

            server.wait()
            with revealed():
                certain, adaptive = run_demo(paths)
            rules = run_query(database, "baselines", scenario=adaptive.scenario)
    _show(adaptive, certain, rules, output, explain)


def _show(
    adaptive: "RunReport", certain: "RunReport", rules: Sequence[Row], output: Format, explain: bool
) -> None:
    line = tell if output is Format.table else say
    if output is Format.table:
        tell_story(adaptive, certain, rules, explain)
    else:
        figures = {name: adaptive.record.get(name) for name in ("infected", "infected_without")}
        beside = {"scenario": adaptive.scenario, **figures, "schedule": adaptive.schedule()}
        show_run(certain, output, {"adaptive_run": beside}, explain=explain)
        line(f"The plan for measles in the same town is stored as {adaptive.scenario}.")
    line("\nTry next:")
    suggestions = {f"{_program()} {rest}": purpose for rest, purpose in _SUGGESTIONS.items()}
    width = max(map(len, suggestions))
    for suggestion, purpose in suggestions.items():
        line(f"  {suggestion:<{width}}  # {purpose}")


def _program() -> str:
    """How to call ffalgo from here: after `make demo` it is not on the PATH."""
    script = Path(sys.argv[0])
    found = shutil.which("ffalgo")
    if script.stem != "ffalgo" or (found and script.exists() and script.samefile(found)):
        return "ffalgo"
    nearby = script.absolute().is_relative_to(Path.cwd())
    return shlex.quote(os.path.relpath(script) if nearby else str(script))


def _remove_town() -> None:
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.connection import connect
    from ffalgo.store.demo_town import remove_town

    scenarios = [load_scenario(path) for path in SCENARIOS]
    names, label = [each.name for each in scenarios], scenarios[0].network.label
    with connect() as database:
        people = remove_town(database, names, label)
    tell(f"Removed the town's {people:,} people." if people else "The town is not in the database.")


def _write_files(folder: Path, today: date) -> None:
    from ffalgo.generators.diary import FILES, write_diary

    if taken := [name for name in FILES if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} exists. Name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        contacts, people = write_diary(folder, today)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
    tell(f"Wrote {people} and {contacts}: a generated town in the week before {today}.")
