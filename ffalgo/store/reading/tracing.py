"""A contact's setting, risk level and last day, as numbers while links are filtered and sorted."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.arrays import Floats
from ...model.contact_settings import LAST_CONTACT, RISK_LEVEL, SEPARATOR, SETTING, plain_name
from ...model.dates import SECONDS_A_DAY
from ...readers.cells.arrays import to_cells
from ..group_labels import group_labels
from ..settings import NetworkSettings, Wanted
from .conditions import as_numbers, as_seconds, is_set
from .links import ALL_DAYS, Links
from .scanner import Scanner, Values

Fetch = Callable[[str], Values | None]

_TEXTS = (SETTING, RISK_LEVEL)
# The words of a relationship type that only says that two people are in contact.
_GENERIC = (
    "contacts?|contacted|met|meets?|knows|links?|linked|edges?|related|connected|exposed|"
    "interacts?|interacted|close|has|had|is|was|in|of|to|with|demo"
)


class Tracing:
    """Reads what a plan wants of these. A text is coded as its place in `_texts`."""

    def __init__(self, scanner: Scanner, settings: NetworkSettings, wanted: Wanted) -> None:
        self._scanner = scanner
        self._by_setting = wanted.by_setting
        self._has_one_type = len(settings.relationships) == 1
        asked = [*_TEXTS, "duration"] * wanted.by_setting + [LAST_CONTACT] * wanted.last_contact
        # A scenario may use a property of one of these names for something else.
        taken = (*wanted.properties, *wanted.if_any, settings.contact_date)
        self.names = [name for name in asked if name not in taken]
        self._texts: dict[str, int] = {}

    def add(self, links: Links, fetch: Fetch, relationship: str | None = None) -> Links:
        """With those of the columns that are set. `fetch` gives a property's values."""
        data = dict(links.data)
        for name in self.names:
            if name in data or (values := fetch(name)) is None or not is_set(values).any():
                continue
            if name in _TEXTS:
                data[name] = self._coded(values)
            elif name == LAST_CONTACT:
                if not np.isnan(days := last_days(self._scanner, values)).all():
                    data[name] = days
            else:
                data[name] = as_numbers(values, f"The contacts' {name!r}")
        unknown = np.full(len(links), np.nan)
        in_group = data.get(ALL_DAYS, unknown) == 1
        if SETTING in self.names and relationship and not self._is_generic(relationship):
            # A pair that stands for a group has that group's setting.
            own = data.get(SETTING, unknown)
            code = self._texts.setdefault(relationship, len(self._texts))
            data[SETTING] = np.where(np.isnan(own) & ~in_group, code, own)
        if LAST_CONTACT in self.names and LAST_CONTACT in data and not self._by_setting:
            data[LAST_CONTACT] = np.where(in_group, np.nan, data[LAST_CONTACT])
        return replace(links, data=data)

    def in_fixed_order(self, links: Links) -> Links:
        """With texts coded in the order of the alphabet, so that the store's own never shows."""
        ranks = np.append(np.argsort(np.argsort(np.array(list(self._texts), object))), np.nan)
        recoded = {
            name: ranks[np.nan_to_num(codes, nan=-1).astype(np.intp)]
            for name, codes in links.data.items()
            if name in _TEXTS and name in self.names
        }
        return replace(links, data=links.data | recoded)

    def frame(self, links: Links) -> pd.DataFrame:
        """The data of links that are `in_fixed_order`, with texts and dates as such."""
        data: dict[str, Any] = dict(links.data)
        texts = to_cells(sorted(self._texts))
        for name in self.names:
            if name in data and name in _TEXTS:
                codes = np.nan_to_num(data[name], nan=-1).astype(np.intp)
                data[name] = pd.array(texts, "string[pyarrow]").take(codes, allow_fill=True)
            elif name in data and name == LAST_CONTACT:
                data[name] = data[name].astype("datetime64[D]").astype("datetime64[s]")
        return pd.DataFrame(data)

    def _coded(self, values: Values) -> Floats:
        try:
            codes, distinct = pd.factorize(values)
        except TypeError:  # A list cannot be hashed.
            texts = [SEPARATOR.join(map(str, v)) if isinstance(v, list) else v for v in values]
            codes, distinct = pd.factorize(np.array(texts, object))
        numbers = [
            self._texts.setdefault(text, len(self._texts)) if text else np.nan
            for text in group_labels(distinct.tolist()).to_pylist()
        ]
        return np.array([*numbers, np.nan])[codes]

    def _is_generic(self, relationship: str) -> bool:
        words = plain_name(relationship).split()
        return self._has_one_type and all(re.fullmatch(_GENERIC, word) for word in words)


def last_days(scanner: Scanner, values: Values) -> Floats:
    """Dates of last contact as day numbers, or NaN."""
    try:
        return as_seconds(values, LAST_CONTACT) // SECONDS_A_DAY
    except InputError:
        scanner.notes.append(
            f"The contacts' {LAST_CONTACT!r} is not always a date such as 2024-03-01, so it is "
            "not used. Mend those values if it says when regular contact ended."
        )
        return np.full(len(values), np.nan)
