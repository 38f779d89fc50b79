"""A scenario's `[schedule]` as Prefect reads it. Tools differ on cron, so Prefect is the judge."""

import asyncio
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from prefect.schedules import Cron, Interval, Schedule

from ffalgo.errors import InputError

from ..scenario.keys import ScheduleSettings


def schedule_of(settings: ScheduleSettings) -> Schedule:
    if settings.interval is not None:
        # Counted from a Monday's midnight and not from now, so that a restart shifts no run.
        anchor = datetime(2024, 1, 1, tzinfo=ZoneInfo(settings.timezone))
        return Interval(settings.interval, anchor_date=anchor, timezone=settings.timezone)
    try:
        return Cron(str(settings.cron), timezone=settings.timezone)
    except ValueError:
        raise InputError(
            f"schedule.cron: Prefect does not take {settings.cron!r}. "
            "Use numbers, names, lists, ranges and steps."
        ) from None


def first_due_after(settings: ScheduleSettings, moment: datetime) -> datetime | None:
    """By the code that Prefect's scheduler runs, in the schedule's time zone."""
    from prefect.server.schemas.schedules import CronSchedule, IntervalSchedule

    schedule, zone = schedule_of(settings), settings.timezone
    rule = (
        IntervalSchedule.model_validate(
            {"interval": schedule.interval, "anchor_date": schedule.anchor_date, "timezone": zone}
        )
        if schedule.interval
        else CronSchedule(cron=str(schedule.cron), timezone=zone, day_or=schedule.day_or)
    )
    dates = asyncio.run(rule.get_dates(n=1, start=moment + timedelta(microseconds=1)))
    return dates[0].astimezone(ZoneInfo(zone)) if dates else None
