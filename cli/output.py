"""Results on standard output, as a table, JSON or CSV; everything else on standard error."""

import json
import re
import sys
from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ffalgo.report.exports import Row, column_names, plain, to_csv
from ffalgo.report.words import Words

# Rich lays out about a thousand rows a second, and nobody reads more in a terminal.
MAX_TABLE_ROWS = 2000

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_TIMESTAMP = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(?:\.\d+)?(Z|[+-]\d\d:\d\d)")


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print: table, json or csv.")]


def printable(text: str) -> str:
    """The text with anything that could steer a terminal spelt out."""
    return _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str) -> None:
    """A line of progress or advice, on standard error."""
    typer.echo(printable(text), err=True)


def tell(text: str = "") -> None:
    """A line of the result, on standard output."""
    typer.echo(printable(text))


def show(
    rows: Sequence[Row],
    output: Format,
    columns: Sequence[str] | None = None,
    title: str | None = None,
    words: Words | None = None,
) -> None:
    """Give `words` only if no column is the user's own. They change a table's headings."""
    names = column_names(rows) if columns is None else list(columns)
    if output is Format.json:
        show_json([{name: row.get(name) for name in names} for row in rows])
    elif output is Format.csv:
        _write_unchanged(to_csv(rows, names))
    elif rows:
        if title:
            tell(title)
        _show_table(rows[:MAX_TABLE_ROWS], names, words or Words())
        if len(rows) > MAX_TABLE_ROWS:
            say(f"These are {MAX_TABLE_ROWS:,} of {len(rows):,} rows. --format csv gives all.")


def show_record(record: Row, output: Format) -> None:
    """One record; as a table it has a line for each field that has a value."""
    if output is Format.json:
        show_json(record)
    elif output is Format.csv:
        show([record], output)
    else:
        table = Table(box=None, show_header=False, pad_edge=False)
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        for name, value in record.items():
            if plain(value) not in (None, []):
                table.add_row(_text(name), _text(value))
        _print(table)


def show_json(value: Any) -> None:
    typer.echo(json.dumps(plain(value), indent=2))


def _write_unchanged(text: str) -> None:
    """Programs read this, so an id that the output's encoding lacks must not be respelt."""
    if _encodable(text) == text:
        sys.stdout.write(text)
        return
    say(f"The CSV is in UTF-8, because {sys.stdout.encoding} cannot hold all its text.")
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _show_table(rows: Sequence[Row], names: Sequence[str], words: Words) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in names:
        numeric = all(isinstance(plain(row.get(name)), int | float | None) for row in rows)
        heading = _text(words.heading(name))
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(_text(row.get(name)) for name in names))
    _print(table)


def _print(table: Table) -> None:
    # In a pipe or a file there is no screen to fit, and folding would split ids.
    Console(width=None if sys.stdout.isatty() else 160, highlight=False).print(table)


def _text(value: Any) -> Text:
    return Text(_encodable(printable(_words(plain(value)))))


def _words(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1 else f"{value:.2f}".rstrip("0").rstrip(".")
    if isinstance(value, list):
        sentences = all(isinstance(item, str) and item.endswith(".") for item in value)
        return (" " if sentences else ", ").join(map(_words, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_words(item)}" for key, item in value.items())
    if isinstance(value, str) and (moment := _TIMESTAMP.fullmatch(value)):
        return moment.expand(r"\1 \2\3")
    return str(value)
