"""Lists of ids given as files."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..errors import InputError
from .bytes.source import FilePath, open_source
from .bytes.text import glimpse
from .cells.names import IDS, key
from .formats.detection import Format, detect_format
from .options import DEFAULTS, ReadOptions

if TYPE_CHECKING:
    from .cells.table import Table

_LISTS = ("source", "sources", "target", "targets", "immune", "ineligible", "vaccinated")
_HEADINGS = (*IDS, *_LISTS, "case", "cases", "names", "x")
# Cuts nothing, as no id holds it.
_WHOLE_LINES = "\x1f"


def read_ids(path: FilePath, options: ReadOptions = DEFAULTS) -> list[str]:
    """The distinct ids in a file: one a line, all on one line, or the id column of a table.

    A file with nothing in it is an empty list.
    """
    from .formats.tables import table_from

    source = open_source(path)
    if detect_format(source) is Format.TEXT:
        lines = [line.strip() for line in glimpse(source.head).splitlines()]
        lines = [line for line in lines if line and not line.startswith(("# ", "% ", "//", "```"))]
        if not any(line.strip("#") for line in lines):
            return []
        if options.separator is None and not _has_cells(lines):
            options = replace(options, separator=_WHOLE_LINES)

    def read(options: ReadOptions) -> "Table":
        return table_from(source, options, _HEADINGS, lambda t: t.find(*_HEADINGS) is not None)

    table = read(options)
    if table.header and table.find(*_HEADINGS) is None and table.width == 1 and not options.header:
        # A first line that only looks different may be an id. If it is not, it will not be found.
        table = read(replace(options, header=False))
    return list(dict.fromkeys(_listed(table)))


def _has_cells(lines: list[str]) -> bool:
    """Spaces belong to names, unless they stand between numbers or under an id heading."""
    if 2 * sum(any(mark in line for mark in ",;\t|") for line in lines) > len(lines):
        return True
    words = [line.split() for line in lines]
    if len({len(line) for line in words}) > 1:
        return False
    return key(words[0][0]) == "id" or all(any(map(str.isdigit, word)) for word in words[0])


def _listed(table: "Table") -> list[str]:
    if (column := table.find(*_HEADINGS)) is not None:
        return table.ids(column)
    if table.width == 1:
        return table.ids(0)
    if table.header is None and table.num_rows == 1:
        return [table.ids(i)[0] for i in range(table.width) if table.texts(i)[0]]
    if table.header and table.width == 2 and not table.header[0]:
        return table.ids(1)
    raise InputError(
        f"Which column of {table.name} holds the ids? It begins:\n{table.preview()}\n"
        "Put one id on each line, or head their column with the word id."
    )
