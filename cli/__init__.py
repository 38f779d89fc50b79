"""The command line. Each command is a module that loads heavy libraries only when it runs."""

import logging
import os
import signal
import sys
from importlib import import_module, metadata, util
from types import FrameType
from typing import Annotated

import typer

from ffalgo.errors import FfalgoError

from .output import say, tell

# In the order of the help. Each module has a `command`: a function, or a Typer for a group.
COMMANDS = (
    "demo",
    "import_",
    "init",
    "run",
    "record",
    "plan",
    "compare",
    "evaluate",
    "backtest",
    "query",
    "dashboard",
    "serve",
    "check",
    "sweep",
    "purge",
    "db",
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="ffalgo", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    app.callback()(_root)
    for module in COMMANDS:
        if util.find_spec(f".{module}", __name__) is None:
            continue
        command = import_module(f".{module}", __name__).command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=module)
        else:
            app.command(module.rstrip("_"))(command)
    return app


def main() -> None:
    """Run a command. Errors that the user can mend are one line, without a traceback."""
    signal.signal(signal.SIGTERM, _terminate)
    logger = logging.getLogger("ffalgo")
    logger.handlers = [_StandardError()]
    logger.setLevel(logging.INFO)
    logger.propagate = False
    # The driver would print each broken connection, which ffalgo reports in its own words.
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    try:
        build_app()(prog_name="ffalgo")
    except (FfalgoError, OSError, MemoryError) as error:
        if os.environ.get("FFALGO_DEBUG"):
            raise
        say(f"Error: {str(error) or 'this machine has run out of memory.'}")
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        tell(f"ffalgo {metadata.version('ffalgo')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Whom to protect on which day, when something spreads through a contact network.

    New here? Start with: ffalgo demo
    """


def _terminate(number: int, frame: FrameType | None) -> None:
    # Unwinding, unlike the default, releases the lock and stops the servers we started.
    raise SystemExit(128 + number)


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())
