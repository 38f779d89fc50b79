"""The options of every command that reads a contact file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.readers.options import ReadOptions

from .option_groups import Command, Option, with_options
from .output import say

if TYPE_CHECKING:
    from ffalgo import Network

_READING = "Reading the file"
_CHOOSING = "Choosing contacts"


def _option(flags: str, metavar: str | None, text: str, panel: str = _READING) -> Any:
    return typer.Option(
        flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )


PeopleTables = Annotated[
    list[Path] | None,
    _option("--people", "FILE", "A table with a row for each person: id, group, status and so on."),
]


def _text(flags: str, metavar: str, text: str, panel: str = _READING) -> Any:
    return Annotated[str | None, _option(flags, metavar, text, panel)]


def _texts(flags: str, metavar: str, text: str, panel: str = _READING) -> Any:
    return Annotated[list[str] | None, _option(flags, metavar, text, panel)]


def _switch(flags: str, text: str) -> Any:
    return Annotated[bool | None, _option(flags, None, text)]


_OPTIONS: dict[str, Any] = {
    "columns": _texts(
        "--columns",
        "ROLES",
        "What each column holds. Give roles in order, as in time,source,target. Or name the "
        "columns: source=a,target=b for pairs, case=a,infector=b for a line list, "
        "person=a,group=b for a roster or visits.",
    ),
    "directed": _switch(
        "--directed/--undirected", "Whether infection passes only from source to target."
    ),
    "people_columns": _texts(
        "--people-columns",
        "NAMES",
        "Names for the columns of --people, as in id,group. Or which is the id: id=badge.",
    ),
    "seconds_per_row": Annotated[
        float | None,
        _option("--seconds-per-row", "N", "How long each row's contact lasts, for sensor data."),
    ],
    "duration_unit": _text(
        "--duration-unit",
        "UNIT",
        "The unit of durations: milliseconds, seconds, minutes, hours or days. By default "
        "the heading says, or else seconds.",
    ),
    "dates": _text(
        "--dates",
        "ORDER",
        "How to read a date like 01/02/24: day-first, month-first or year-first.",
    ),
    "decimal": _text(
        "--decimal", "MARK", "The decimal mark of numbers like 1,234: point or comma."
    ),
    "encoding": _text("--encoding", "NAME", "The code page of older text, like cp1250."),
    "separator": _text(
        "--separator",
        "MARK",
        "What separates columns: comma, semicolon, tab, space, pipe or one character.",
    ),
    "header": _switch("--header/--no-header", "Whether the first row names the columns."),
    "sheet": _text("--sheet", "NAME", "The workbook's sheet of contacts."),
    "people_sheet": _text("--people-sheet", "NAME", "The workbook's sheet of people."),
    "nobody": _texts("--nobody", "VALUES", "Values that stand for no person, like -1,-2."),
    "match_ids": _switch(
        "--match-ids", "In a line list, find the cases in cells like P2 or 'wife of K1'."
    ),
    "as_is": _switch("--as-is", "Go on although the network looks implausible."),
    "where": _texts(
        "--where",
        "COLUMN=VALUE",
        "Keep only some rows: ward=3, ward=3|4, or ward=3;kind!=phone.",
        _CHOOSING,
    ),
    "min_overlap": _text(
        "--min-overlap",
        "TIME",
        "Count visits to a place that overlap this long, like 15m.",
        _CHOOSING,
    ),
}


_FILTERS: dict[str, Any] = {
    "min_duration": _text(
        "--min-duration", "TIME", "Keep pairs that met this long in all, like 15m.", _CHOOSING
    ),
    "since": _text(
        "--since", "DATE", "Keep contacts from this time on, like 2024-03-01.", _CHOOSING
    ),
    "until": _text(
        "--until", "DATE", "Keep contacts before this time, or through this day.", _CHOOSING
    ),
}


def _read_options(**given: Any) -> ReadOptions:
    """Lists that were given in several parts add up."""
    for name in ("columns", "people_columns", "nobody"):
        parts = list(dict.fromkeys(given[name] or ()))
        if name != "nobody" and sum("=" not in part for part in parts) > 1:
            raise InputError(
                f"--{name.replace('_', '-')} is given twice by position. Give it once, or name "
                "each column, as in source=NAME or id=NAME."
            )
        given[name] = ",".join(parts) if parts else None
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})


class FileReading:
    """How a command that plans from a file reads it, and which contacts it keeps."""

    def __init__(self, people: list[Path] | None, **given: Any) -> None:
        self.people = people
        self.filters = {name: given.pop(name) for name in _FILTERS}
        self.options = _read_options(**given)

    def network(self, file: Path | list[Path]) -> "Network":
        """Read the files, and say on standard error how they were read."""
        from ffalgo.readers import read_contacts

        contacts = read_contacts(file, self.options, people=self.people)
        for line in contacts.describe(**self.filters):
            say(line)
        return contacts.to_network(**self.filters)


def _offering(
    options: dict[str, Any], gather: Callable[..., object]
) -> Callable[[Command], Command]:
    return with_options("reading", {name: Option(kind) for name, kind in options.items()}, gather)


with_read_options = _offering(_OPTIONS, _read_options)
with_file_reading = _offering({"people": PeopleTables, **_FILTERS, **_OPTIONS}, FileReading)
