"""ffalgo purge"""

from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.flows.run.figures import counted

from .output import Format, FormatOption, show_record, tell


def command(
    name: Annotated[
        str | None, typer.Argument(help="The scenario's name, or its file.", show_default=False)
    ] = None,
    *,
    scenario: Annotated[str | None, typer.Option(help="The same, as an option.")] = None,
    output: FormatOption = Format.table,
) -> None:
    """Remove all that ffalgo wrote for a scenario: labels, runs and sweeps. Your graph stays."""
    from ffalgo.store.connection import connect
    from ffalgo.store.history import purge

    chosen = name or scenario
    if chosen is None or (scenario and scenario != chosen):
        raise InputError("Name one scenario to purge, as in: ffalgo purge office")
    chosen = scenario_name(chosen)
    with connect() as database:
        receipt = purge(database, chosen)
    if output is Format.table:
        people = counted(receipt.people, "person", "people")
        tell(f"Purged {chosen}: {counted(receipt.runs, 'run')}, and the labels of {people}.")
    else:
        show_record({"scenario": chosen, "runs": receipt.runs, "people": receipt.people}, output)


def scenario_name(name_or_file: str) -> str:
    from ffalgo.store.labels import checked_name

    if Path(name_or_file).suffix.lower() != ".toml":
        return checked_name(name_or_file)
    from ffalgo.flows.scenario.file import load_scenario

    return load_scenario(name_or_file).name
