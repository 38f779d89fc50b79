"""Rows as a table with a type for each column: a DataFrame, or a Parquet file."""

import io
import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .exports import Row, plain

_MOMENT = pa.timestamp("us", "UTC")
# A column with no values cannot show its type. It gets the one that it has in other runs, so that
# the files of several runs can be read as one table. A name also stands for those that end in it.
_TYPES_BY_NAME = {
    pa.date32(): "date date_before date_after latest symptom_onset",
    _MOMENT: "at time",
    pa.bool_(): "target provisional estimated adaptive fragile weighted current cannot_tell",
    pa.int64(): (
        "step step_before step_after step_days number total samples people contacts sources "
        "cases targets budget stock batch values cost_if_missed doses_added doses_dropped "
        "doses_moved doses_given today doses_recorded outbreak_low outbreak_high likely_infected "
        "cases_by_symptoms unknown_at_start outbreaks sweep format step_seconds must_save "
        "must_save_lost"
    ),
    pa.float64(): (
        "risk risk_before risk_after chance infected saved averted without doses value bound low "
        "high lost loss_if_missed weight forecast lowest highest difference as_good all_pairs "
        "extra_dose extra_stock warm_start"
    ),
    pa.list_(pa.string()): (
        "reserves cautions advice left_out weak_points assumptions shown words words_kept"
    ),
}
_TYPE_OF = {name: kind for kind, names in _TYPES_BY_NAME.items() for name in names.split()}
_WITH_GAPS = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


def to_frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    """Whole numbers stay whole though some are missing, and dates are `datetime.date`."""
    frame: pd.DataFrame = _table(rows, columns).to_pandas(types_mapper=_WITH_GAPS.get)
    return frame


def to_parquet(rows: Sequence[Row], columns: Sequence[str]) -> bytes:
    content = io.BytesIO()
    table = _table(rows, columns)
    # With this note of its types, pandas reads the file as `to_frame` gives it.
    empty = table.slice(0, 0).to_pandas(types_mapper=_WITH_GAPS.get)
    note = pa.Table.from_pandas(empty, table.schema, preserve_index=False).schema.metadata
    pq.write_table(table.replace_schema_metadata(note), content)
    return content.getvalue()


def _table(rows: Sequence[Row], columns: Sequence[str]) -> Any:
    return pa.table({name: _column(name, [row.get(name) for row in rows]) for name in columns})


def _column(name: str, cells: list[Any]) -> Any:
    values = list(map(_native, cells))
    if all(value is None or value == [] for value in values):
        return pa.array(values, _usual_type(name, values))
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError, TypeError):
        # People's own properties can mix types, such as ward 3 and ward "east".
        return pa.array(list(map(_text, cells)), pa.string())


def _usual_type(name: str, values: list[Any]) -> Any:
    words = name.split("_")
    endings = ("_".join(words[start:]) for start in range(len(words)))
    kind = next((_TYPE_OF[ending] for ending in endings if ending in _TYPE_OF), pa.string())
    return pa.list_(pa.string()) if [] in values else kind


def _native(value: Any) -> Any:
    """Neo4j's dates and times as Python's. Moments are in UTC, as a column has one time zone."""
    if isinstance(value, list):
        return list(map(_native, value))
    value = value.to_native() if hasattr(value, "to_native") else value
    return value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value


def _text(cell: Any) -> str | None:
    value = plain(cell)
    return value if value is None or isinstance(value, str) else json.dumps(value)
