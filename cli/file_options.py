"""The options of every command that reads a contact file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.readers.options import ReadOptions

from .option_groups import Command, Option, with_options
from .output import say

if TYPE_CHECKING:
    from ffalgo import Network

ContactFile = Annotated[Path, typer.Argument(help="Contacts: a table or a graph file.")]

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
PeopleTables = Annotated[
    list[Path] | None,
    _option("--people", "FILE", "A table with a row for each person: id, group, status and so on."),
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


class FileReading:
    """How a command that plans from a file reads it, and which contacts it keeps."""

    def __init__(self, people: list[Path] | None, **given: Any) -> None:
        self.people = people
        self.filters = {name: given.pop(name) for name in _FILTERS}
        self.options = ReadOptions(**given)

    def network(self, file: Path) -> "Network":
        """Read the file, and say on standard error how it was read."""
        from ffalgo.readers import read_contacts

        contacts = read_contacts(file, self.options, people=self.people)
        for line in contacts.describe(**self.filters):
            say(line)
        return contacts.to_network(**self.filters)


def _offering(options: dict[str, Any], gather: type) -> Callable[[Command], Command]:
    return with_options("reading", {name: Option(kind) for name, kind in options.items()}, gather)


with_read_options = _offering(_OPTIONS, ReadOptions)
with_file_reading = _offering({"people": PeopleTables, **_FILTERS, **_OPTIONS}, FileReading)
