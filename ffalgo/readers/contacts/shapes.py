"""Tables that parse well but are not one contact a row. Read as such, they would mislead."""

import re

import numpy as np

from ...errors import InputError
from ..cells import names
from ..cells.arrays import Cells
from ..cells.table import Table
from ..wording import flag, quoted
from .pairs import Positions

_LOOKED_AT = 1000
# With fewer rows, a true first contact would too often match by chance.
_FEWEST_COUNTED_ROWS = 10


def check_shape(table: Table, ids: Cells, tails: Positions, heads: Positions) -> None:
    _check_size_line(table, ids, tails, heads)
    _check_second_table(table, ids, tails, heads)


def _check_size_line(table: Table, ids: Cells, tails: Positions, heads: Positions) -> None:
    """Many graph files open with their numbers of nodes and edges."""
    rows = table.num_rows - 1
    if table.header or table.options.header is False or rows < _FEWEST_COUNTED_ROWS:
        return
    size, count = ids[tails[0]].as_py(), ids[heads[0]].as_py()
    if count == str(rows) and re.fullmatch(r"[0-9]{1,9}", size) and int(size) >= len(ids) - 2:
        raise InputError(
            f"{table.place(0)}: {size} and {count} look like the numbers of people and of rows. "
            "Give --header to skip that line, or --no-header if it is a contact "
            "(header= in Python)."
        )


def _check_second_table(table: Table, ids: Cells, tails: Positions, heads: Positions) -> None:
    after_gaps = np.flatnonzero(np.diff(table.lines) > 1)[:_LOOKED_AT] + 1
    for row in after_gaps:
        cells = [ids[end[row]].as_py() for end in (tails, heads)]
        if not all(cell.isidentifier() and len(cell) > 1 for cell in cells):
            continue
        if all(map(names.is_known, cells)) and not any(cell[-1].isdigit() for cell in cells):
            uses = sum(np.isin(end, (tails[row], heads[row])).sum() for end in (tails, heads))
            if uses == 2:
                raise InputError(
                    f"{table.place(row)}: {quoted(cells[0])} and {quoted(cells[1])} look like the "
                    "header of a second table. Save each table in a file of its own, and give "
                    f"a table of people with {flag('people')}."
                )
