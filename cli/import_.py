"""ffalgo import"""

from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.readers.options import DEFAULTS, ReadOptions
from ffalgo.store.queries import escape

from .file_options import PeopleTables, with_read_options
from .output import Format, FormatOption, say, show_record, tell

if TYPE_CHECKING:
    from ffalgo.store.importing.report import ImportReport
    from ffalgo.store.importing.request import ImportRequest

_FOR_ANY_TABLE = ("dates", "decimal", "encoding", "separator", "header", "sheet")


@with_read_options
def command(
    file: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Contacts or a graph; several files add up. With none, --people are updated.",
            show_default=False,
        ),
    ] = None,
    *,
    people: PeopleTables = None,
    reading: ReadOptions,
    label: Annotated[str, typer.Option(help="The label of the people in Neo4j.")] = "Person",
    relationship: Annotated[str, typer.Option(help="The type of their contacts.")] = "CONTACT",
    add_people: Annotated[
        bool, typer.Option("--add-people", help="With --people alone: take unknown ids as new.")
    ] = False,
    clear_blanks: Annotated[
        bool, typer.Option("--clear-blanks", help="Let a blank cell clear the stored value.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change; write nothing.")
    ] = False,
    output: FormatOption = Format.table,
) -> None:
    """Store contacts or people in Neo4j, adding to what is there."""
    from ffalgo.store.importing.report import describe, describe_changes, describe_groups
    from ffalgo.store.importing.request import ImportRequest

    request = ImportRequest(
        file,
        reading,
        people=people,
        label=label,
        relationship=relationship,
        add_people=add_people,
        clear_blanks=clear_blanks,
    )
    _check(request)
    report = _preview(request) if dry_run else _import(request)
    for line in report.reading:
        say(line)
    if output is not Format.table:
        show_record(asdict(report.receipt), output)
        return
    receipt = report.receipt
    for line in describe(receipt) + describe_changes(receipt) + describe_groups(receipt):
        tell(line)
    if dry_run:
        tell("Nothing was written.")
    elif file and receipt.new_people == receipt.people:
        say("Next, `ffalgo init` writes a scenario for this network.")


def _check(request: "ImportRequest") -> None:
    """The plainest mistakes need not wait for two servers."""
    for name in (request.label, request.relationship):
        escape(name)
    if not request.files and not request.people:
        raise InputError("Give a file of contacts, or a table of people with --people.")
    for path in request.files + request.people:
        if not path.exists():
            raise InputError(f"{path} does not exist. Check its name and folder.")
    for name in () if request.files else (field.name for field in fields(ReadOptions)):
        given = getattr(request.options, name) != getattr(DEFAULTS, name)
        if given and name not in _FOR_ANY_TABLE and not name.startswith("people"):
            raise InputError(
                f"--{name.replace('_', '-')} is for a file of contacts, and none is given. "
                "Leave it out. A people table's columns are named with --people-columns."
            )


def _preview(request: "ImportRequest") -> "ImportReport":
    """Not a flow, as Prefect would store the run."""
    from ffalgo.store.connection import connect
    from ffalgo.store.importing.report import ImportReport

    with connect() as database:
        files = request.read(database)
        return ImportReport.of(files, request.store(database, files, dry_run=True))


def _import(request: "ImportRequest") -> "ImportReport":
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.store.connection import kept_up
    from ffalgo.store.importing.bulk import may_come_first

    with prefect_server() as server, kept_up(start=not may_come_first(request.files)):
        from ffalgo.flows.import_flow import import_file

        if server.process:
            request.read_ahead()
        server.wait()
        with revealed():
            return import_file(request)
