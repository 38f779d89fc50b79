"""Options that serve several files at once. Each file takes the part that fits it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..cells.table import Table
from ..options import Columns, Where
from .filters import where_parts
from .given import column_words, has_column


def share_options(tables: Sequence[Table]) -> list[Table]:
    """The tables of contacts, each with its own `columns` and `where`."""
    if len(tables) < 2:
        return list(tables)
    options = tables[0].options
    shares = zip(
        tables,
        share_columns(tables, options.columns),
        _share_where(tables, options.where),
        strict=True,
    )
    return [
        replace(table, options=replace(table.options, columns=columns or None, where=where or None))
        for table, columns, where in shares
    ]


def share_columns(tables: Sequence[Table], columns: Columns | None) -> list[list[str]]:
    words = column_words(columns)
    in_order = [word for word in words if "=" not in word]
    named = bool(in_order) and any(_has_all(table, in_order) for table in tables)

    def fits(table: Table, word: str) -> bool:
        if "=" in word:
            return _has(table, word.partition("=")[2].strip())
        return _has_all(table, in_order) if named else table.header is None

    return _shares(tables, words, fits)


def _share_where(tables: Sequence[Table], where: Where) -> list[list[str]]:
    def fits(table: Table, condition: str) -> bool:
        return _has(table, condition.partition("=")[0].removesuffix("!").strip())

    return _shares(tables, where_parts(where), fits)


def _shares(
    tables: Sequence[Table], words: list[str], fits: Callable[[Table, str], bool]
) -> list[list[str]]:
    """A word that fits no table goes to all of them, so that it is used or refused, not dropped."""
    homeless = {word for word in words if not any(fits(table, word) for table in tables)}
    return [[word for word in words if word in homeless or fits(table, word)] for table in tables]


def _has(table: Table, name: str) -> bool:
    return table.header is None if name.isdecimal() else has_column(table, name)


def _has_all(table: Table, names: list[str]) -> bool:
    return all(table.find(name) is not None for name in names)
