"""The kinds of value that settings take: how each is checked, and read from a command line."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from numbers import Integral, Real
from typing import Any, Literal

from ..errors import InputError, TooLargeError, suggest
from .dates import FIRST_YEAR, LAST_YEAR, as_date, spelt_seconds
from .timetable import TODAY, as_moment

MAX_STEPS = 1000
MAX_SAMPLES = 100_000_000
# Each unseen contact is drawn, and at this share there are 999 for each one in the network.
MAX_UNSEEN = 0.999
_DURATION_KEYS = ("per_minute", "duration")


@dataclass(frozen=True)
class Kind:
    """`check(value, name)` gives the value in its plain form, or an error that names the setting.

    An option on the command line has the type `typed`, and goes through `parse` if there is one.
    A value `by_person` names people, so only the network can tell whether all of it is right.
    """

    check: Callable[[Any, str], Any]
    typed: type = str
    parse: Callable[[str, str], Any] | None = None
    choices: Sequence[str] = ()
    by_person: Literal["ids", "numbers", "dates", "tiers"] | None = None


def whole_number(value: object, setting: str, least: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or (number := int(value)) < least:  # type: ignore[call-overload]
        raise InputError(f"{setting} must be a whole number, {least} or more, not {value!r}.")
    return int(number)


def as_float(number: Real | int) -> float:
    """Python's whole numbers have no limit. One too large to convert counts as infinite."""
    try:
        return float(number)
    except OverflowError:
        return -math.inf if number < 0 else math.inf


def as_amount(value: object, name: str, most: float = 1e6) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= as_float(value) <= most:
        raise InputError(f"{name} must be a number from 0 to {most:,.0f}, not {value!r}.")
    return float(value)


def count(least: int) -> Kind:
    return Kind(lambda value, name: whole_number(value, name, least), int)


def steps(least: int) -> Kind:
    return Kind(lambda value, name: _steps(value, name, least), int)


def one_of(choices: Sequence[str], error: type[InputError] = InputError) -> Kind:
    def check(value: object, name: str) -> object:
        if value not in choices:
            raise error(f"Unknown {name} {value!r}. {suggest(str(value), choices)}")
        return value

    return Kind(check, choices=choices)


def _steps(value: object, name: str, least: int) -> int:
    if (number := whole_number(value, name, least)) > MAX_STEPS:
        raise InputError(f"{name} can be at most {MAX_STEPS:,} steps, not {number:,}.")
    return number


def _chance(value: object, name: str) -> float:
    return as_amount(value, name, 1)


def _share(value: object, name: str) -> float:
    if (share := _chance(value, name)) > MAX_UNSEEN:
        raise InputError(
            f"{name} must be below 1, and at most {MAX_UNSEEN}, not {value!r}. With more, the "
            "network would show almost nothing. Lower it, or add the missing contacts."
        )
    return share


def _positive(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < as_float(value) < math.inf:
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def _day(value: object, name: str) -> date:
    if isinstance(value, str) and value.strip().lower() == "today":
        return date.today()
    day = None
    with suppress(ValueError):
        day = as_date(value)
    if day is None:
        raise InputError(f'{name} must be a date such as 2026-03-31, or "today", not {value!r}.')
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(
            f"{name} must be in the years {FIRST_YEAR} to {LAST_YEAR}, not {day}. Check the year."
        )
    return day


def _start(value: object, name: str) -> date | str:
    """The word "today" stays, as the length of a step and the time zone decide its meaning."""
    if isinstance(value, str) and value.strip().lower() in (TODAY, "now"):
        return TODAY
    moment: datetime | None = None
    try:
        moment = as_moment(value)
    except InputError:
        raise
    except (ValueError, OverflowError):
        pass
    day = _day(moment or value, name)
    return moment if moment and (moment.tzinfo or moment.time() != time()) else day


def _step_length(value: object, name: str) -> timedelta:
    seconds = spelt_seconds(value) if isinstance(value, str) else None
    seconds = value.total_seconds() if isinstance(value, timedelta) else seconds
    if seconds is None:
        raise InputError(
            f'{name} must be a time with its unit, such as "1h" or "15m", not {value!r}.'
        )
    if not 1 <= seconds <= 366 * 86_400 or abs(seconds - round(seconds)) > 1e-6:
        raise InputError(f"{name} must be whole seconds, from 1 second to 366 days, not {value!r}.")
    return timedelta(seconds=round(seconds))


def _days_a_step(value: object, name: str) -> int:
    if (days := whole_number(value, name, 1)) > 366:
        raise InputError(f"{name} can be at most 366, not {days:,}.")
    return days


def _dates_by_person(value: object, name: str) -> object:
    if not (isinstance(value, str) or hasattr(value, "items")):
        raise InputError(f"{name} must map ids to dates, or name the property that holds them.")
    return value


def _seconds(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number of seconds, not {value!r}.")
    if math.isnan(seconds := as_float(value)) or seconds <= 0:
        raise InputError(f"{name} must be above 0 seconds, not {value!r}.")
    return seconds


def _switch(value: object, name: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def _samples(value: object, name: str) -> int:
    if (number := whole_number(value, name, 1)) > MAX_SAMPLES:
        raise TooLargeError(f"{name} can be at most {MAX_SAMPLES:,}, not {number:,}.")
    return number


def _transmission(value: object, name: str) -> float | str | dict[str, Any]:
    if not isinstance(value, Mapping):
        return value if isinstance(value, str) else _chance(value, name)
    for key in value:
        if key not in _DURATION_KEYS:
            hint = suggest(str(key), _DURATION_KEYS)
            raise InputError(f"{name} has an unknown key {key!r}. {hint}")
    return {
        "per_minute": _chance(value.get("per_minute"), f"{name}: per_minute"),
        "duration": str(value.get("duration", "duration")),
    }


def _chance_by_person(value: object, name: str) -> object:
    return value if isinstance(value, str) or hasattr(value, "items") else _chance(value, name)


def _delay(value: object, name: str) -> int | list[float]:
    if isinstance(value, Mapping | set):
        raise InputError(f"{name} must be a number of steps, or a list of the chances of 0, 1, …")
    if isinstance(value, str) or not isinstance(value, Iterable):
        return _steps(value, name, 0)
    chances = [_chance(chance, f"{name}: each chance") for chance in value]
    if abs(sum(chances) - 1) > 0.011:
        raise InputError(
            f"{name}: the chances of 0, 1, 2, … steps must add up to 1, but they add up to "
            f"{sum(chances):g}."
        )
    _steps(max(delay for delay, chance in enumerate(chances) if chance), name, 0)
    return chances


def _number_or_name(text: str, flag: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _steps_or_chances(text: str, flag: str) -> int | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise InputError(
            f"{flag} must be a whole number, or chances such as 0.2,0.8, not {text!r}."
        ) from None


CHANCE = Kind(_chance, float)
SECONDS = Kind(_seconds, float)
SWITCH = Kind(_switch, bool)
SAMPLES = Kind(_samples, int)
TRANSMISSION = Kind(_transmission, parse=_number_or_name)
DELAY = Kind(_delay, parse=_steps_or_chances)
PEOPLE = Kind(lambda value, _: value, list[str], by_person="ids")
CHANCE_BY_PERSON = Kind(_chance_by_person, parse=_number_or_name, by_person="numbers")
SHARE = Kind(_share, float)
POSITIVE = Kind(_positive, float)
DAY = Kind(_day)
START = Kind(_start)
STEP_LENGTH = Kind(_step_length)
DAYS_A_STEP = Kind(_days_a_step, int)
DATES = Kind(_dates_by_person, by_person="dates")
