"""What a column's first rows show of it."""

import pyarrow.compute as pc

from ..cells import headings
from ..cells.arrays import Cells, as_mask, filled_sample, matching, missing
from ..cells.table import Table

_SAMPLE = 1000
YES_OR_NO = "(?i)|y|n|yes|no|true|false"
ANSWERS = f"{YES_OR_NO}|0|1|confirmed|probable|suspected"


def top_of(table: Table, column: int) -> Cells:
    return table.columns[column][:_SAMPLE]


def count_shared(table: Table, column: int, other: int) -> int:
    sample = filled_sample(table.columns[column])
    return int(as_mask(pc.is_in(sample, table.columns[other][: 100 * _SAMPLE])).sum())


def count_distinct(table: Table, column: int) -> int:
    return len(top_of(table, column).unique())


def id_columns(table: Table, free: dict[int, str]) -> list[int]:
    """The columns whose names say that they identify people, the likeliest first."""
    ranks = {c: rank for c, name in free.items() if (rank := headings.id_rank(name)) is not None}

    def unlikely(column: int) -> tuple[bool, bool, int]:
        top = top_of(table, column)
        gappy = bool(2 * missing(top).sum() >= len(top))
        return bool(matching(top, ANSWERS).all()), gappy, ranks[column]

    return sorted(ranks, key=unlikely)
