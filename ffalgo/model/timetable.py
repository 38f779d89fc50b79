"""When each step begins: on a date, or with `step_length`, at a time in a time zone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from ..errors import InputError, TooLargeError
from ..wording import counted
from .dates import as_date
from .time_zones import machine_zone, zone_named

A_DAY = timedelta(days=1)
TODAY = "today"
# As in "2026-03-31 09:00 Europe/Paris", or as Neo4j writes it: "…+02:00[Europe/Paris]".
_NAMED_ZONE = re.compile(r"(.*\d[Zz]?)(?: +|\[)([A-Za-z][\w+\-/]+)\]?")
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


@dataclass(frozen=True)
class Timetable:
    """Step 1 begins at `start`: a date, or a time that has its zone.

    Steps of whole days keep their time on the clock when daylight saving begins or ends. Any other
    step always takes the same time, so the clock may skip an hour or show one twice.
    """

    start: date
    length: timedelta = A_DAY

    @classmethod
    def of(
        cls, start: object, days: int | None, length: timedelta | None, zone: str | None = None
    ) -> "Timetable | None":
        """From `start_date`, `step_days` and `step_length`. None if steps have no dates.

        A start with no zone of its own is in `zone`, or else in this machine's. With "today", or
        with a length and no start, step 1 is the step that is under way.
        """
        if start is None and length is None:
            return None
        local = zone_named(zone or machine_zone()) or UTC
        now, is_now = datetime.now(local), start in (None, TODAY)
        if length is None:
            return cls(now.date() if is_now else as_moment(start).date(), (days or 1) * A_DAY)
        today = cls(datetime.combine(now.date(), time(), local), length)
        if days is not None and days != today.whole_days:
            raise InputError(
                f"step_length says that a step is {today.one_step}, but step_days says that it "
                f"is {counted(days, 'day')}. Leave one of the two out."
            )
        first = today.at(today.step_at(now)) if is_now else _in_zone(as_moment(start), local)
        return cls(first, length)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Timetable | None":
        """From a stored run, or the row of the saved query `summary`. None if it has no dates."""
        if (day := as_date(record.get("start_date"))) is None:
            return None
        days, seconds = record.get("step_days") or 1, record.get("step_seconds")
        length = timedelta(seconds=seconds) if seconds else timedelta(days=days)
        start = record.get("start_time")
        return cls(day if start is None else as_moment(start), length)

    def to_record(self) -> dict[str, Any]:
        return {
            "start_date": self.first_day,
            "start_time": self.start if self.has_times else None,
            "step_days": self.whole_days,
            "step_seconds": None if self.whole_days else int(self.length.total_seconds()),
        }

    @property
    def has_times(self) -> bool:
        return isinstance(self.start, datetime)

    @property
    def first_day(self) -> date:
        return self.start.date() if isinstance(self.start, datetime) else self.start

    @property
    def whole_days(self) -> int | None:
        return None if self.length % A_DAY else self.length.days

    @property
    def one_step(self) -> str:
        """Such as "a day", "an hour" or "15 minutes"."""
        seconds = int(self.length.total_seconds())
        unit, size = next(each for each in _UNITS if not seconds % each[1])
        article = "an" if unit == "hour" else "a"
        return f"{article} {unit}" if seconds == size else counted(seconds // size, unit)

    def at(self, step: int) -> date:
        """When a step begins. It is a `datetime` if steps have times."""
        try:
            later = (int(step) - 1) * self.length
            if not isinstance(start := self.start, datetime):
                return start + later
            moment = start + later if self.whole_days else start.astimezone(UTC) + later
            return moment.astimezone(UTC).astimezone(start.tzinfo)
        except OverflowError:
            key = "step_length" if self.has_times else "step_days"
            raise TooLargeError(
                f"Step {step:,} has no date, because it would come after the year "
                f"{date.max.year}. Lower {key}, or leave start_date out."
            ) from None

    def step_at(self, moment: date) -> int:
        """The step that is under way at a time, or on a day. Before the start it is 0 or less."""
        if not isinstance(start := self.start, datetime):
            day = moment.date() if isinstance(moment, datetime) else moment
            return 1 + (day - start) // self.length
        if not isinstance(moment, datetime):
            # A day alone could be any time of it, so it is taken at the time of the start.
            moment = datetime.combine(moment, start.timetz())
        # Python subtracts two times of one zone by the clock, and others by the time between them.
        zone = start.tzinfo if self.whole_days else UTC
        return 1 + (moment.astimezone(zone) - start.astimezone(zone)) // self.length

    def step_now(self, zone: str | None) -> int:
        """The step that is under way. `zone` is the scenario's, which says what day it is."""
        return self.step_at(datetime.now(zone_named(zone or machine_zone()) or UTC))

    def label(self, step: int) -> str:
        """When a step begins, as text: "2026-03-31", or "2026-03-31 09:00 CEST"."""
        return in_words(self.at(step))


def in_words(moment: date) -> str:
    if not isinstance(moment, datetime):
        return moment.isoformat()
    clock = f"{moment:%H:%M:%S}".removesuffix(":00")
    return f"{moment.date()} {clock} {moment.tzname() or ''}".strip()


def as_moment(value: Any) -> datetime:
    """A time from text, Python, pandas or Neo4j. A date alone is its midnight."""
    value = value.to_native() if hasattr(value, "to_native") else value
    if isinstance(value, datetime):
        moment = datetime.combine(value.date(), value.timetz())
        if (zone := value.tzinfo) is None:
            return moment
        # A zone of pytz, which Neo4j's driver gives, would keep one offset all the year.
        name = getattr(zone, "zone", None) or getattr(zone, "key", None) or f"{value:%z}"
        return moment.astimezone(UTC).astimezone(zone_named(name) or zone)
    named = _NAMED_ZONE.fullmatch(text := str(value).strip())
    if as_date(named[1] if named else value) is None:
        raise ValueError(value)
    moment = datetime.fromisoformat(named[1] if named else text)
    if not named:
        return moment
    if (zone := zone_named(named[2])) is None:
        raise InputError(f'start_date: {named[2]!r} is not a time zone such as "Europe/Paris".')
    return moment.astimezone(zone) if moment.tzinfo else _in_zone(moment, zone)


def _in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """A bare offset that fits `zone` becomes that zone, which knows when its clocks change."""
    moment = moment.replace(microsecond=0)
    if moment.tzinfo is not None:
        local, is_named = moment.astimezone(zone), hasattr(moment.tzinfo, "key")
        return local if not is_named and local.utcoffset() == moment.utcoffset() else moment
    local = moment.replace(tzinfo=zone)
    if local.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != moment:
        raise InputError(
            f"start_date: {in_words(moment)} does not exist in {zone}, because the clocks go "
            "forward then. Choose an hour later."
        )
    return local
