"""ffalgo report"""

from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError

from .output import say
from .purge import scenario_name


def command(
    scenario: Annotated[
        str | None, typer.Argument(help="A scenario's name or file. By default, the only one.")
    ] = None,
    *,
    named: Annotated[str | None, typer.Option("--scenario", help="The same, as an option.")] = None,
    output: Annotated[
        Path, typer.Option(help="A file that ends in .html, or a folder. By default, this folder.")
    ] = Path(),
    names: Annotated[bool, typer.Option("--names", help="Add today's list, with ids.")] = False,
) -> None:
    """Write the situation report of a scenario's latest run, as one page to read or print."""
    from ffalgo.report.figures import Figures
    from ffalgo.report.situation_report import write_report
    from ffalgo.store.answers import only_scenario
    from ffalgo.store.connection import connect
    from ffalgo.store.history import scenario_names, scenario_state, unknown_scenario

    if output.suffix.lower() in (".pdf", ".docx", ".xlsx", ".csv"):
        raise InputError("The report is an .html file. For a PDF, open it in a browser and print.")
    with connect() as database:
        given = scenario or named
        name = only_scenario(database) if given is None else scenario_name(given)
        if name not in scenario_names(database):
            raise unknown_scenario(database, name)
        run = scenario_state(database, name).run
    if run is None:
        raise InputError(f"{name} has no plan yet. Make one with `ffalgo run`.")
    file = write_report(output, name, Figures.from_record(run), names=names)
    say(f"Saved the report as {file}. Open it in a browser.")
