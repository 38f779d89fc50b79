"""Calendar dates, as users give them and as the day numbers that kernels count in."""

from datetime import date, datetime, timedelta
from typing import Any

SECONDS_A_DAY = 86_400
TIME_UNITS = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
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
    return datetime.fromisoformat(text).date() if text else None


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def date_numbered(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))
