"""Calendar dates, as users give them and as the day numbers that kernels count in."""

import re
from datetime import date, datetime, timedelta
from typing import Any

# For step 1. They leave room on both sides, in a calendar that runs from year 1 to 9999.
FIRST_YEAR, LAST_YEAR = 1000, 9000
SECONDS_A_DAY = 86_400
TIME_UNITS = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_UNITS = {
    "milliseconds": ("ms", "msec", "millis", "millisecond", "milliseconds"),
    "seconds": ("s", "sec", "secs", "second", "seconds"),
    "minutes": ("m", "min", "mins", "minute", "minutes"),
    "hours": ("h", "hr", "hrs", "hour", "hours"),
    "days": ("d", "day", "days"),
}
UNIT_NAMED = {word: unit for unit, words in _UNITS.items() for word in words}
_PART = re.compile(r"(\d+(?:\.\d+|,\d\d?)?) ?([a-z]+)\.? ?")
_EPOCH = date(1970, 1, 1)


def as_date(value: Any) -> date | None:
    """None for a blank. Text must be ISO, as 01/02 could be either day; else a ValueError."""
    if hasattr(value, "to_native"):
        value = value.to_native()
    if value is None or type(value).__name__ == "NAType" or value != value:
        return None
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if not isinstance(value, str) and type(value).__name__ != "datetime64":
        raise ValueError(value)
    text = str(value).strip()
    if re.fullmatch(r"\d{4}-?W\d\d", text):
        # Python would take a whole week for its Monday.
        raise ValueError(value)
    return datetime.fromisoformat(text).date() if text else None


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def date_numbered(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))


def spelt_seconds(text: str) -> float | None:
    """The seconds in "15 min" or "1h 30m", or None if it is not written with units."""
    text = text.strip().lower()
    if len(text) > 60 or not text or _PART.sub("", text):
        return None
    parts = _PART.findall(text)
    if any(word not in UNIT_NAMED for _, word in parts):
        return None
    return sum(float(size.replace(",", ".")) * TIME_UNITS[UNIT_NAMED[word]] for size, word in parts)
