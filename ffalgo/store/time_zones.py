"""A scenario's time zone, which says what day it is wherever its results are looked at."""

from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from ..model.time_zones import machine_zone, zone_named

__all__ = ["for_driver", "machine_zone", "today_in"]


def today_in(zone: str | None) -> date:
    """`zone` is a name or an offset such as +01:00. For any other, it is this machine's."""
    return datetime.now(zone_named(zone) if zone else None).date()


def for_driver(value: Any) -> Any:
    """A time in one of pytz's zones, as a `ZoneInfo` crashes Neo4j's driver. Other values stay."""
    import pytz

    if isinstance(value, datetime) and isinstance(zone := value.tzinfo, ZoneInfo):
        return value.astimezone(pytz.timezone(zone.key))
    return value
