"""The options of every command that reads a contact file."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ffalgo.readers.options import ReadOptions

Result = TypeVar("Result")

_READING = "Reading the file"
_CHOOSING = "Choosing contacts"


def _option(flags: str, metavar: str | None, text: str, panel: str = _READING) -> Any:
    return typer.Option(
        flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )


People = Annotated[
    Path | None,
    _option("--people", "FILE", "A table with a row for each person: id, group, status and so on."),
]
MinDuration = Annotated[
    str | None,
    _option("--min-duration", "TIME", "Keep pairs that met this long in all, like 15m.", _CHOOSING),
]
Since = Annotated[
    str | None,
    _option("--since", "DATE", "Keep contacts from this time on, like 2024-03-01.", _CHOOSING),
]
Until = Annotated[
    str | None,
    _option("--until", "DATE", "Keep contacts before this time, or through this day.", _CHOOSING),
]


def _text(flags: str, metavar: str, text: str, panel: str = _READING) -> Any:
    return Annotated[str | None, _option(flags, metavar, text, panel)]


_OPTIONS: dict[str, Any] = {
    "columns": _text(
        "--columns", "ROLES", "By position, time,source,target, or by name, source=a,target=b."
    ),
    "directed": Annotated[
        bool | None,
        _option("--directed/--undirected", None, "Whether infection passes source to target only."),
    ],
    "people_columns": _text(
        "--people-columns", "NAMES", "The people table's columns, id,group, or its id, id=badge."
    ),
    "seconds_per_row": Annotated[
        float | None,
        _option("--seconds-per-row", "N", "How long each row's contact lasts, for sensor data."),
    ],
    "duration_unit": _text(
        "--duration-unit", "UNIT", "milliseconds, seconds, minutes, hours or days."
    ),
    "dates": _text("--dates", "ORDER", "day-first or month-first, for dates like 01/02/2024."),
    "decimal": _text("--decimal", "MARK", "point or comma, for numbers like 1,234."),
    "encoding": _text("--encoding", "NAME", "The code page of older text, like cp1250."),
    "separator": _text("--separator", "MARK", "comma, semicolon, tab, space or any character."),
    "header": Annotated[
        bool | None,
        _option("--header/--no-header", None, "Whether the first row names the columns."),
    ],
    "sheet": _text("--sheet", "NAME", "The workbook's sheet of contacts."),
    "people_sheet": _text("--people-sheet", "NAME", "The workbook's sheet of people."),
    "where": _text("--where", "COLUMN=VALUE", "Keep only the rows with this value.", _CHOOSING),
}


def with_read_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Offer the reading options on a command, which gets them as `reading: ReadOptions`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "reading"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _OPTIONS.items()
    ]

    @functools.wraps(command)
    def gathered(*positional: Any, **named: Any) -> Result:
        reading = ReadOptions(**{name: named.pop(name, None) for name in _OPTIONS})
        return command(*positional, reading=reading, **named)

    # Typer builds a command's options from its signature and annotations.
    gathered.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in parameters}
    return gathered
