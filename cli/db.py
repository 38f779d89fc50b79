"""`ffalgo db`: the local Neo4j."""

import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from .output import Format, FormatOption, say, show_record, tell

if TYPE_CHECKING:
    from ffalgo.store.local import LocalServer

command = typer.Typer(help="Start, stop and find the local Neo4j.", no_args_is_help=True)


@command.command()
def start() -> None:
    """Start the local Neo4j and leave it running."""
    address = _local_server().start()
    tell(f"The local Neo4j is running at {address.uri}.")
    say("`ffalgo db env` prints its password for other clients. `ffalgo db stop` stops it.")
    if os.environ.get("NEO4J_URI", address.uri) not in ("", address.uri):
        say("NEO4J_URI selects another server. Unset it for commands to use this one.")


@command.command()
def stop(
    force: Annotated[
        bool, typer.Option("--force", help="Stop it even while other commands use it.")
    ] = False,
) -> None:
    """Stop the local Neo4j. Its data is kept."""
    if _local_server().stop(force=force).state == "stopped":
        tell("The local Neo4j is stopped.")
    else:
        tell("The local Neo4j is in use, and stops with its last command. --force stops it now.")


@command.command()
def status(output: FormatOption = Format.table) -> None:
    """Say whether the local Neo4j is running, and where its data is."""
    found = _local_server().status()
    show_record(asdict(found) | {"folder": str(found.folder)}, output)


@command.command()
def env() -> None:
    """Print the NEO4J_* lines, password included, that select the local Neo4j."""
    for name, value in _local_server().address().environment().items():
        tell(f"{name}={value}")


def _local_server() -> "LocalServer":
    from ffalgo.store.local import LocalServer

    return LocalServer()
