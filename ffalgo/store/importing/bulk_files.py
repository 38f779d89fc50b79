"""Tables as the CSV files that Neo4j's bulk importer reads, with each value and its type kept."""

import re
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

LIST_SEPARATOR = "\x1f"
_ROWS_AT_ONCE = 200_000
# In a heading, the importer gives a meaning to colons and brackets, and drops outer spaces.
_PLAIN_NAME = re.compile(r"\w([\w .,/%?'+-]*[\w.%?])?")


class NotForBulkError(Exception):
    """The bulk importer cannot store this exactly. The message quotes no data."""


@dataclass(frozen=True)
class BulkFile:
    path: Path
    stand_ins: dict[str, str]  # the true name of each property that is loaded under another
    has_line_breaks: bool


def write_bulk_file(path: Path, structure: pa.Table, properties: pa.Table) -> BulkFile:
    """`structure` has the importer's own columns, such as :ID or :TYPE."""
    headings, columns, stand_ins = structure.column_names, structure.columns, {}
    for column in columns:
        _refuse(column, f"[\\x00{LIST_SEPARATOR}]")
    for name, column in zip(properties.column_names, properties.columns, strict=True):
        if column.null_count == len(column):
            continue
        if not _PLAIN_NAME.fullmatch(name):
            stand_ins[f"ff_column_{len(columns)}"], name = name, f"ff_column_{len(columns)}"
        headings.append(f"{name}:{_type_name(column.type)}")
        columns.append(column)
        _check(column)
    table = pa.table(columns, headings)
    # The writer quotes text, which the importer reads more slowly than bare numbers.
    bare = [pa.types.is_integer(field.type) for field in table.schema]
    schema = pa.schema(
        field if is_bare else field.with_type(pa.large_string())
        for field, is_bare in zip(table.schema, bare, strict=True)
    )
    with path.open("wb") as file, csv.CSVWriter(file, schema) as writer:
        for batch in table.to_batches(_ROWS_AT_ONCE):
            given = zip(batch.columns, bare, strict=True)
            cells = [column if is_bare else _as_text(column) for column, is_bare in given]
            writer.write_batch(pa.record_batch(cells, schema=schema))
    return BulkFile(path, stand_ins, any(_holds(column, r"[\r\n]") for column in columns))


def _is_list(kind: pa.DataType) -> bool:
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind))


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _type_name(kind: pa.DataType) -> str:
    if _is_list(kind):
        return f"{_type_name(kind.value_type)}[]"
    if _is_text(kind):
        return "string"
    names = {pa.int64(): "long", pa.float64(): "double", pa.bool_(): "boolean", pa.date32(): "date"}
    if kind not in names:
        raise NotForBulkError(f"a column has the type {kind}")
    return names[kind]


def _check(column: pa.ChunkedArray) -> None:
    _refuse(column, r"\x00|^$")
    if _is_list(column.type):
        _refuse(column, LIST_SEPARATOR)


def _refuse(column: pa.ChunkedArray, pattern: str) -> None:
    if _holds(column, pattern):
        raise NotForBulkError("some text is empty or has a control character")


def _holds(column: pa.ChunkedArray, pattern: str) -> bool:
    values = pc.list_flatten(column) if _is_list(column.type) else column
    return _is_text(values.type) and bool(pc.any(pc.match_substring_regex(values, pattern)).as_py())


def _as_text(column: pa.Array) -> pa.Array:
    if _is_list(column.type):
        lengths = pc.list_value_length(column).fill_null(0).cast(pa.int64())
        offsets = pa.concat_arrays([pa.array([0]), pc.cumulative_sum(lengths)])
        texts = _as_text(column.flatten())
        lists = pa.LargeListArray.from_arrays(offsets, texts, mask=column.is_null())
        return pc.binary_join(lists, pa.scalar(LIST_SEPARATOR, pa.large_string()))
    text = column.cast(pa.large_string())
    if pa.types.is_floating(column.type) and not pc.all(pc.is_finite(column)).as_py():
        text = pc.replace_substring(pc.replace_substring(text, "inf", "Infinity"), "nan", "NaN")
    return text
