"""A scenario's time zone, which says what day it is wherever its results are looked at."""

from datetime import date, datetime

from ..model.time_zones import machine_zone, zone_named

__all__ = ["machine_zone", "today_in"]


def today_in(zone: str | None) -> date:
    """`zone` is a name or an offset such as +01:00. For any other, it is this machine's."""
    return datetime.now(zone_named(zone) if zone else None).date()
