"""Durations and time windows as users give them, for files and scenarios alike."""

import math
import re
from datetime import UTC, date, datetime, time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..model.dates import spelt_seconds
from .options import SECONDS_IN

Moment = float | str | date | None
Seconds = NDArray[np.float64]

_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def parse_duration(value: float | str) -> float:
    """Seconds, from "15m", "15 minutes", "1h 30m" or a number of seconds."""
    if isinstance(value, str):
        seconds = float(value) if _NUMBER.fullmatch(value.strip()) else spelt_seconds(value)
    else:
        seconds = float(value)
    if seconds is None or not 0 <= seconds < math.inf:
        raise InputError(f"{value!r} is not a duration. Write it like 15m, 2h or 900s.")
    return seconds


def is_date(value: Moment) -> bool:
    return isinstance(_moment(value), date)


def is_local(value: Moment) -> bool:
    """A date, or a time with no zone, is compared with each time as that is written."""
    moment = _moment(value)
    return isinstance(moment, date) and getattr(moment, "tzinfo", None) is None


def as_written(seconds: Seconds, utc_offsets: Seconds | None) -> Seconds:
    """Times in UTC as their own clocks show them. An offset is NaN where no zone was written."""
    return seconds if utc_offsets is None else seconds + np.nan_to_num(utc_offsets)


class Window(NamedTuple):
    """In seconds. A contact counts when low <= its start < high."""

    low: float
    high: float
    low_is_local: bool
    high_is_local: bool

    def in_utc(self, utc_offsets: Seconds | None) -> tuple[Seconds | float, Seconds | float]:
        """The two ends for each contact, since a day begins at midnight on the contact's clock."""
        ahead = 0.0 if utc_offsets is None else np.nan_to_num(utc_offsets)
        return self.low - ahead * self.low_is_local, self.high - ahead * self.high_is_local


def window_bounds(since: Moment, until: Moment) -> Window:
    """An `until` that is a date takes in that whole day."""
    first, last = _moment(since), _moment(until)
    low = -math.inf if first is None else _seconds(first)
    high = math.inf if last is None else _seconds(last)
    if isinstance(last, date) and not isinstance(last, datetime):
        high += SECONDS_IN["days"]
    if not low < high:
        raise InputError(f"The time window is empty: since is {since} and until is {until}.")
    return Window(low, high, is_local(first), is_local(last))


def _moment(value: Moment) -> float | date | None:
    if not isinstance(value, str):
        return value
    text = value.strip()
    if _NUMBER.fullmatch(text):
        return float(text)
    try:
        return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{value!r} is not a time. Write it year first, like 2024-03-31 or 2024-03-31T08:00, "
            "or as a number if the contacts' times are numbers."
        ) from None


def _seconds(moment: float | date) -> float:
    if not isinstance(moment, date):
        return float(moment)
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return exact.replace(tzinfo=exact.tzinfo or UTC).timestamp()
