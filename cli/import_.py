"""ffalgo import"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.readers.options import ReadOptions
from ffalgo.store.queries import escape

from .file_options import People, with_read_options
from .output import Format, FormatOption, say, show_record, tell


@with_read_options
def command(
    file: Annotated[Path, typer.Argument(help="A table of contacts, or a graph file.")],
    *,
    people: People = None,
    reading: ReadOptions,
    label: Annotated[str, typer.Option(help="The label of the people in Neo4j.")] = "Person",
    relationship: Annotated[str, typer.Option(help="The type of their contacts.")] = "CONTACT",
    output: FormatOption = Format.table,
) -> None:
    """Store a file of contacts in Neo4j, adding to what is there."""
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.store.connection import connect

    # The plainest mistakes need not wait for two servers.
    for name in (label, relationship):
        escape(name)
    for path in filter(None, (file, people)):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check its name and folder.")
    with prefect_server() as server, connect():
        from ffalgo.flows.import_flow import ImportRequest, describe, import_file

        request = ImportRequest(
            file, reading, people=people, label=label, relationship=relationship
        )
        server.wait()
        with revealed():
            report = import_file(request)
        for line in report.reading:
            say(line)
        if output is Format.table:
            for line in describe(report.receipt):
                tell(line)
            say("Next, `ffalgo init` writes a scenario for this network.")
        else:
            show_record(asdict(report.receipt), output)
