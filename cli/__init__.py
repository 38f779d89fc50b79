"""The command line. Each command is a module that loads heavy libraries only when it runs."""

import atexit
import copy
import gc
import io
import logging
import os
import signal
import sys
from importlib import import_module, metadata
from types import FrameType
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from ffalgo.errors import FfalgoError, InputError

from .output import say, tell

# In the order of the help. Each module has a `command`: a function, or a Typer for a group.
COMMANDS = (
    "demo",
    "import_",
    "init",
    "disease",
    "run",
    "record",
    "report",
    "forecast",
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
        command = import_module(f".{module}", __name__).command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=module)
        else:
            app.command(module.rstrip("_"))(command)
    _drop_no_option(app)
    return app


def main() -> None:
    """Run a command. Errors that the user can mend are one line, without a traceback."""
    # Loading Prefect and Numba makes many objects and no garbage, and neither need be searched.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, _terminate)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # CSV brings its own line ends, to which Windows would add a second carriage return.
        sys.stdout.reconfigure(errors="backslashreplace", newline="")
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


def _drop_no_option(app: typer.Typer) -> None:
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        if group.typer_instance is not None:
            _drop_no_option(group.typer_instance)


class _Command(TyperCommand):
    """An option that is a list adds up. Of any other, Typer would keep only the last value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        gathering = copy.copy(self)
        gathering.params = [copy.copy(parameter) for parameter in self.params]
        single = [p for p in gathering.params if isinstance(p, TyperOption) and not p.multiple]
        for option in single:
            option.multiple = True
        given = gathering.make_parser(ctx).parse_args(list(args))[0]
        for option in single:
            values = list(dict.fromkeys(given.get(option.name or "", ())))
            if len(values) > 1 and option.is_flag:
                both = " and ".join([option.opts[0], *option.secondary_opts[:1]])
                raise InputError(f"{both} contradict each other. Give one of them.")
            if len(values) > 1:
                raise InputError(
                    f"{option.opts[0]} takes one value, but is given {values[0]!r} and "
                    f"{values[1]!r}. Give it once."
                )
        return super().parse_args(ctx, args)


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
