"""Read any table: delimited text, a workbook or Parquet."""

from collections.abc import Callable, Iterable

from ..errors import InputError
from .delimited import read_delimited
from .formats import Format, detect_format
from .names import key
from .options import DEFAULTS, ReadOptions
from .parquet import read_parquet
from .source import FilePath, Source, open_source
from .table import Table
from .workbooks import read_workbook


def read_table(
    path: FilePath, options: ReadOptions = DEFAULTS, *, names: Iterable[str] = ()
) -> Table:
    """Read a table as text cells. `names` are column names that help to find its header."""
    expected = list(names)
    return table_from(
        open_source(path), options, expected, lambda table: table.find(*expected) is not None
    )


def table_from(
    source: Source,
    options: ReadOptions,
    names: Iterable[str],
    fits: Callable[[Table], bool],
    sheet_option: str = "sheet",
) -> Table:
    """`fits` picks the sheet where a workbook has several and the user named none."""
    expected = frozenset(map(key, names))
    match detect_format(source):
        case Format.TEXT:
            return read_delimited(source, options, expected)
        case Format.WORKBOOK:
            return read_workbook(source, options, expected, fits, sheet_option)
        case Format.PARQUET:
            return read_parquet(source, options)
        case other:
            raise InputError(f"{source.name} is {other.value}, but a table is needed here.")
