"""The tables of people's and contacts' properties, and errors that name a missing column."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, name_some, suggest
from .arrays import Floats


def id_column(table: pd.DataFrame, name: str, what: str) -> "pd.Series[Any]":
    if name not in table.columns:
        hint = suggest(str(name), map(str, table.columns))
        raise InputError(f"{what} has no column {name!r}. {hint}")
    if (blank := table[name].isna()).any():
        rows = name_some(table.index[blank].tolist())
        raise InputError(f"Column {name!r} has no id in row {rows}. Fill or drop it.")
    return table[name]


def checked_table(table: pd.DataFrame | None, rows: int, name: str) -> pd.DataFrame:
    if table is None or not len(table.columns):
        return pd.DataFrame(index=pd.RangeIndex(rows))
    if len(table) != rows:
        raise InputError(f"{name} has {len(table):,} rows, but {rows:,} are needed.")
    return table.reset_index(drop=True)


def column_of(table: pd.DataFrame, name: str, kind: str) -> "pd.Series[Any]":
    if name not in table.columns:
        hint = suggest(name, map(str, table.columns))
        raise InputError(f"The network has no {kind} property {name!r}. {hint}")
    return table[name]


def numbers_of(table: pd.DataFrame, name: str, kind: str) -> Floats:
    numbers = pd.to_numeric(column_of(table, name, kind), errors="coerce")
    return numbers.to_numpy(np.float64, copy=True, na_value=np.nan)
