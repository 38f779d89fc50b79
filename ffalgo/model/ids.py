"""People's ids as a pandas index, with each id of the type that the caller gave it."""

import re
from collections.abc import Hashable, Iterable
from typing import Any, cast

import numpy as np
import pandas as pd

from ..errors import InputError, name_some


def as_index(ids: Iterable[Hashable]) -> "pd.Index[Any]":
    if isinstance(ids, pd.Index) and not isinstance(ids, pd.MultiIndex):
        return ids
    if isinstance(ids, range | np.ndarray | pd.Series):
        return pd.Index(ids)
    # Left to infer a type, pandas would turn the 1 of [1, 2.5] into 1.0.
    return cast("pd.Index[Any]", pd.Index(np.fromiter(ids, object), dtype=object))


def unique_index(ids: Iterable[Hashable]) -> "pd.Index[Any]":
    index = as_index(ids)
    if not index.is_unique:
        repeated = name_some(index[index.duplicated()].unique().tolist())
        raise InputError(f"Each person needs an id of their own, but these repeat: {repeated}.")
    return index


def other_spelling(node: Hashable) -> Hashable:
    if isinstance(node, str):
        return int(node) if re.fullmatch(r"0|-?[1-9][0-9]{0,99}", node) else node
    if isinstance(node, int | np.integer) and not isinstance(node, bool):
        return str(node)
    return node
