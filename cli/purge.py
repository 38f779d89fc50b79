"""ffalgo purge"""

from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.flows.scenario import is_scenario_file
from ffalgo.wording import counted

from .output import Format, FormatOption, say, show_record, tell

if TYPE_CHECKING:
    from ffalgo.store.connection import Database
    from ffalgo.store.settings import NetworkSettings


def command(
    name: Annotated[
        str | None, typer.Argument(help="The scenario's name, or its file.", show_default=False)
    ] = None,
    *,
    scenario: Annotated[str | None, typer.Option(help="The same, as an option.")] = None,
    records: Annotated[
        bool,
        typer.Option(
            "--records",
            help="Also remove, for good and for every scenario, what was recorded of its people.",
        ),
    ] = False,
    output: FormatOption = Format.table,
) -> None:
    """Remove all that ffalgo wrote for a scenario: labels, runs and sweeps. Your graph stays."""
    from ffalgo.store.connection import connect
    from ffalgo.store.history import PurgeReceipt, purge, scenario_state
    from ffalgo.store.records import list_batches, purge_records

    given = name or scenario
    if given is None or (scenario and scenario != given):
        raise InputError("Name one scenario to purge, as in: ffalgo purge office")
    chosen = scenario_name(given)
    with connect() as database:
        state = scenario_state(database, chosen)
        people = _people(database, given) if records or state.run else None
        # Records go first, because the runs say whose they are.
        removed = purge_records(database, people) if records and people else 0
        # A file can name the records of a scenario that was purged earlier.
        receipt = PurgeReceipt(0, 0) if records and not state.exists else purge(database, chosen)
        kept = people and not all(batch.undone for batch in list_batches(database, people))
    if output is Format.table:
        labelled = counted(receipt.people, "person", "people")
        tell(f"Purged {chosen}: {counted(receipt.runs, 'run')}, and the labels of {labelled}.")
        if records:
            tell(f"Removed {counted(removed, 'record')}.")
    else:
        counts = {"runs": receipt.runs, "people": receipt.people}
        show_record(
            {"scenario": chosen, **counts, **({"records": removed} if records else {})}, output
        )
    if kept:
        say("Its people's records are kept. `ffalgo purge SCENARIO.toml --records` removes them.")


def _people(database: "Database", name_or_file: str) -> "NetworkSettings":
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.records import people_of

    if is_scenario_file(name_or_file):
        return load_scenario(name_or_file).network
    return people_of(database, name_or_file)


def scenario_name(name_or_file: str) -> str:
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.labels import checked_name

    is_file = is_scenario_file(name_or_file)
    return load_scenario(name_or_file).name if is_file else checked_name(name_or_file)
