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
    """Start the local Neo4j and leave it running, with a Prefect server for commands to use."""
    from ffalgo.flows.runtime.prefect_server import starting_to_keep

    with starting_to_keep() as keep_beside:
        server = _local_server()
        address = server.start()
        if pid := server.status().pid:
            keep_beside(pid)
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
    """Stop the local Neo4j and the Prefect server beside it. Their data is kept."""
    from ffalgo.flows.runtime.kept_server import KeptServer
    from ffalgo.store.processes import overlapped

    with overlapped():
        KeptServer().stop(force=force)
        stopped = _local_server().stop(force=force).state == "stopped"
    if stopped:
        tell("The local Neo4j is stopped.")
    else:
        tell("The local Neo4j is in use, and stops with its last command. --force stops it now.")


@command.command()
def status(output: FormatOption = Format.table) -> None:
    """Say whether the local Neo4j is running, and where its data is."""
    from ffalgo.flows.runtime.kept_server import KeptServer

    found, kept = _local_server().status(), KeptServer().find()
    beside = {"prefect_pid": kept.process.pid if kept else None}
    show_record(asdict(found) | {"folder": str(found.folder)} | beside, output)


@command.command()
def env() -> None:
    """Print the NEO4J_* lines, password included, that select the local Neo4j."""
    for name, value in _local_server().address().environment().items():
        tell(f"{name}={value}")


def _local_server() -> "LocalServer":
    from ffalgo.store.local import LocalServer

    return LocalServer()
