"""ffalgo demo"""

import os
import shlex
import shutil
import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from .output import Format, FormatOption, say, tell
from .plan_output import show_run

SCENARIO = Path(str(files("ffalgo.flows") / "demo.toml"))

_SUGGESTIONS = {
    "dashboard": "see all this in a browser",
    "query schedule --scenario demo --step 1": "today's doses",
    "query": "the other saved queries",
    "import YOUR_CONTACTS.csv": "load your own network",
    "init": "write a scenario for it",
    "demo --remove": "delete the town",
}


def command(
    *,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the town and its results out of the database.")
    ] = False,
    output: FormatOption = Format.table,
) -> None:
    """Run the whole pipeline on a generated town, and say what to try next."""
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.store.connection import connect

    if remove:
        _remove_town()
        return
    with prefect_server() as server, connect():
        from ffalgo.flows.demo_flow import run_demo

        server.wait()
        with revealed():
            report = run_demo(str(SCENARIO))
    line = tell if output is Format.table else say
    line(
        f"\nIn a generated town of {report.record['people']:,} people, "
        f"{report.record['sources']:,} are ill, and there are "
        f"{report.record['budget_by_step'][0]} doses a day.\n"
    )
    show_run(report, output)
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

    scenario = load_scenario(SCENARIO)
    with connect() as database:
        people = remove_town(database, scenario.name, scenario.network.label)
    tell(f"Removed the town's {people:,} people." if people else "The town is not in the database.")
