"""Conditions on properties, checked here and not in Cypher, so that "70" is a number too."""

import operator
from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from ...errors import InputError, name_some
from ...model.arrays import Floats, Mask
from ...readers.window import window_bounds
from ..selection_keys import Condition, Conditions, Scalar
from .scanner import Scanner, Values, look_alike, objects

_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_ISO_DATE = r"\d{4}-\d\d-\d\d"
_ZONE = r"([T ]\d[:.\d]*) ?(?:Z|[+-][\d:]+)$"


def satisfying(
    scanner: Scanner, conditions: Conditions, fetch: Callable[[str], Values], setting: str
) -> Mask | np.bool_:
    """Which rows meet all the conditions; `fetch` gives a property's column."""
    chosen: Mask | np.bool_ = np.True_
    for name, condition in conditions.items():
        check_spelling(scanner, name, setting, may_be_new=condition.set is not None)
        chosen = chosen & _holds(condition, fetch(name), f"{setting}.{name}", scanner.today)
    return chosen


def check_spelling(scanner: Scanner, name: str, setting: str, *, may_be_new: bool) -> None:
    """Before the first case or dose, a rightly spelt property does not exist either."""
    if name in scanner.known["properties"] or name.startswith("ff_"):
        return
    near = look_alike(name, scanner.known["properties"])
    hint = f" Did you mean {near!r}?" if near else ""
    message = f"{setting}: nothing in the database has the property {name!r}.{hint}"
    if near and (not may_be_new or near.casefold() == name.casefold()):
        raise InputError(message)
    scanner.notes.append(message)


def is_set(values: Values) -> Mask:
    """Blank text and NaN are how many exports spell a missing value."""
    blank = np.fromiter((type(v) is str and not v.strip() for v in values), bool, len(values))
    return np.asarray(~pd.isna(values) & ~blank)


def as_numbers(values: Values, setting: str) -> Floats:
    """NaN where a value is not set. Anything else that is not a number is an error."""
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError):
        texts = pd.Series(values, dtype=object).astype(str)
        numbers = pd.to_numeric(texts, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    _refuse_unread(values, numbers, f"{setting}: expected numbers")
    return numbers


def as_seconds(values: Values, setting: str, *, in_utc: bool = False) -> Floats:
    """Dates as seconds since 1970, or NaN where not set.

    Zones are ignored unless `in_utc`, so that each moment stays on the day that is written.
    """
    seconds = _parse_dates(values, in_utc)
    _refuse_unread(values, seconds, f"{setting}: expected dates, or text such as 2024-03-01")
    return seconds


def has_zone(values: Values) -> Mask:
    return np.asarray(_date_texts(values).str.fullmatch(f".*{_ZONE}", na=False), bool)


def days_before(today: date, days: int) -> date:
    return date.fromordinal(max(today.toordinal() - days, 1))


def _date_texts(values: Values) -> "pd.Series[str]":
    texts = pd.Series(values, dtype=object).astype(str).str.strip()
    # Neo4j writes a zone's name after its offset, which alone fixes the moment.
    return texts.where(texts.str.match(_ISO_DATE)).str.replace(r"\[.*\]$", "", regex=True)


def _parse_dates(values: Values, in_utc: bool = False) -> Floats:
    texts = _date_texts(values)
    if not in_utc:
        texts = texts.str.replace(_ZONE, r"\1", regex=True)
    moments = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    ticks = moments.dt.tz_localize(None).to_numpy("datetime64[us]")
    seconds: Floats = (ticks - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return seconds


def _refuse_unread(values: Values, parsed: Floats, expectation: str) -> None:
    unread = values[np.isnan(parsed)]
    if len(wrong := unread[is_set(unread)]):
        raise InputError(
            f"{expectation}, but found {name_some(wrong.tolist(), 3)}. "
            "Mend those values, or select with a query."
        )


def _holds(condition: Condition, values: Values, setting: str, today: date) -> Mask:
    holds = np.ones(len(values), bool)
    if condition.set is not None:
        holds &= is_set(values) == condition.set
    if condition.is_ is not None:
        holds &= _among(values, condition.is_)
    if condition.not_ is not None:
        holds &= ~_among(values, condition.not_)
    if condition.last_days is not None:
        window = window_bounds(days_before(today, condition.last_days), None)
        holds &= as_seconds(values, setting) >= window.low
    for limit, compare in (
        (condition.at_least, operator.ge),
        (condition.below, operator.lt),
        (condition.at_most, operator.le),
        (condition.above, operator.gt),
    ):
        if isinstance(limit, str):
            first, last, in_utc = _span(limit)
            edge = first if compare in (operator.ge, operator.lt) else last
            holds &= compare(as_seconds(values, setting, in_utc=in_utc), edge)
        elif limit is not None:
            holds &= compare(as_numbers(values, setting), limit)
    return holds


def _span(moment: str) -> tuple[float, float, bool]:
    """The first and last instant of a day, or a moment twice; and whether it names a zone."""
    alone = objects([moment])
    first = float(_parse_dates(alone, in_utc=True)[0])
    length = 86_400 - 1e-6 if len(moment.strip()) == 10 else 0
    return first, first + length, bool(has_zone(alone)[0])


def _among(values: Values, wanted: list[Scalar]) -> Mask:
    spellings = {_spelling(value) for value in wanted}

    def is_wanted(value: object) -> bool:
        if isinstance(value, list):
            return any(map(is_wanted, value))
        return value is not None and _spelling(value) in spellings

    try:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    except TypeError:  # A list cannot be hashed.
        codes, distinct = np.arange(len(values)), values
    distinct = np.asarray(distinct, object)
    found = np.fromiter(map(is_wanted, distinct), bool, len(distinct)) & ~pd.isna(distinct)
    texts = objects([value for value in wanted if isinstance(value, str)])
    if len(dates := texts[~np.isnan(_parse_dates(texts))]):
        seconds = {in_utc: _parse_dates(distinct, in_utc) for in_utc in (False, True)}
        for first, last, in_utc in map(_span, dates):
            found |= (seconds[in_utc] >= first) & (seconds[in_utc] <= last)
    return np.asarray(found[codes])


def _spelling(value: object) -> str:
    """One spelling for "Sick" and "sick ", for 1, 1.0 and "1", and for true and "yes"."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).strip().casefold()
    return _TRUTH.get(text, text)
