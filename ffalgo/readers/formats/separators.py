"""Find the separator of delimited text from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..cells.names import is_known
from ..wording import flag, quoted
from .headers import NUMBER, TITLE_ROWS

NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


class _Split(NamedTuple):
    mark: str
    rows: list[list[str]]
    width: int
    agreeing: int
    known_names: int


def tidy(line: str, mark: str) -> str:
    """Take out the stray spaces that would keep a CSV parser from seeing the cells."""
    if mark == " ":
        return re.split(r"\s#(?:\s|$)", line)[0].replace("\t", " ").strip()
    if '" ' in line:
        return re.sub(rf'" +(?={re.escape(mark)}|$)', '"', line)
    return line


def split(line: str, mark: str) -> list[str]:
    try:
        cells = next(csv.reader([tidy(line, mark)], delimiter=mark, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(mark)
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str], name: str, expected: Collection[str]) -> str:
    """The mark that cuts most lines into the same number of cells. A space means any blanks."""
    *others, blanks = (_try(mark, lines, expected) for mark in NAMES)
    fitting = [
        option
        for option in others
        if option.width > 1 and (2 * option.agreeing >= len(lines) or option.known_names > 1)
    ]
    if not fitting:
        return " " if blanks.width > 1 else ","
    fitting = [option for option in fitting if not _leaves_marks(option)] or fitting
    top = max((option.known_names, option.agreeing) for option in fitting)
    best = [option for option in fitting if (option.known_names, option.agreeing) == top]
    if _are_blanks_better(blanks, best[0]):
        return " "
    # Tabs are never part of a value, but commas often are.
    if len(best) > 1 and best[0].mark != "\t" and not _commas_are_content(best):
        raise InputError(
            f"{name} could be separated by {NAMES[best[0].mark]} or by {NAMES[best[1].mark]}, as "
            f"in {quoted(lines[-1])}. Say which with {flag('separator')}."
        )
    return best[0].mark


def _try(mark: str, lines: Sequence[str], expected: Collection[str]) -> _Split:
    rows = [split(line, mark) for line in lines]
    widths = Counter(len(row) for row in rows)
    width = max(widths, key=lambda width: (widths[width], width))
    known = max(
        sum(is_known(cell, expected) for cell in row if not NAMES.keys() - {" "} & set(cell))
        for row in rows[:TITLE_ROWS]
    )
    return _Split(mark, rows, width, widths[width], known if known > 1 else 0)


def _leaves_marks(option: _Split) -> bool:
    """True for `a,<tab>b` cut at the tab: every row has a cell that ends in a separator."""
    marks = (",", ";", "|")
    return all(any(c.endswith(marks) or c.startswith(marks) for c in row) for row in option.rows)


def _are_blanks_better(blanks: _Split, other: _Split) -> bool:
    if blanks.agreeing < other.agreeing or blanks.width < 2:
        return False
    cells = [cell for row in blanks.rows[1:] or blanks.rows for cell in row]
    if other.mark == "\t":
        mixed = blanks.agreeing > other.agreeing or blanks.width > other.width
        has_gaps = any("" in row[:-1] for row in other.rows)
        return mixed and not has_gaps and not other.known_names and all(map(NUMBER.match, cells))
    decimals = all(_DECIMAL_COMMA.fullmatch(cell) for cell in cells if other.mark in cell)
    return other.mark == "," and blanks.width > 2 and decimals and not other.known_names


def _commas_are_content(best: list[_Split]) -> bool:
    if len(best) > 2 or best[1].mark != ",":
        return False
    cells = (cell for row in best[0].rows for cell in row if "," in cell)
    return all(NUMBER.match(cell) or cell.count(",") == cell.count(", ") for cell in cells)
