"""Whether a scenario's plan can be acted on today: what `ffalgo check` reports."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from ffalgo.model.timetable import Timetable
from ffalgo.report.words import Words
from ffalgo.store.connection import Database
from ffalgo.store.labels import check_format
from ffalgo.store.lock import Holder, holder_of
from ffalgo.store.queries import load
from ffalgo.wording import counted

from .run.targets import lost_targets
from .scenario.keys import Scenario, ScheduleSettings

# A day, and room for a late run.
USUAL_MAX_AGE = timedelta(hours=36)

State = Literal["ok", "stale", "failed", "no plan"]


@dataclass(frozen=True)
class Health:
    scenario: str
    state: State
    reason: str
    # The current run's number, and when a run last ended, in whatever way.
    run: int | None = None
    checked_at: datetime | None = None


def health_of(
    database: Database,
    name: str,
    scenario: Scenario | None = None,
    *,
    max_age: timedelta | None = None,
    grace: timedelta = timedelta(hours=1),
) -> Health:
    """The schedule is that of `scenario`, or else the one stored with the current run."""
    # The lock is read on both sides, or a run that begins or ends meanwhile would seem cut off.
    holder = holder_of(database, name)
    rows = database.read(load("read/check"), scenario=name)
    holder = holder_of(database, name) or holder
    row = rows[0] if rows else {}
    check_format(name, row.get("format"))
    checked = row["checked_at"].to_native() if row.get("checked_at") else None

    def verdict(state: State, reason: str) -> Health:
        return Health(name, state, reason, row.get("number"), checked)

    if failure := _failure(row, holder, checked):
        return verdict("failed", failure)
    if row.get("number") is None or checked is None:
        return verdict("no plan", "No run has published a plan. Make one with `ffalgo run`.")
    strict = scenario.results.fail_if_targets_lost if scenario else row["fail_if_targets_lost"]
    if strict and (lost := lost_targets(name, row)):
        return verdict("failed", lost)
    schedule = scenario.schedule if scenario else _stored_schedule(row)
    age = f"Its plan was last made or confirmed {_span(datetime.now(UTC) - checked)} ago."
    if max_age is None and schedule is not None:
        staleness = _missed_run(schedule, checked, grace)
    else:
        staleness = _too_old(checked, USUAL_MAX_AGE if max_age is None else max_age)
        if max_age is None:
            staleness = staleness or _begun_earlier(row)
    return verdict("stale", f"{staleness} {age}") if staleness else verdict("ok", age)


def _failure(row: dict[str, Any], holder: Holder | None, checked: datetime | None) -> str | None:
    # A run can also die after its work is done, and before it gives the lock back.
    died = holder and not holder.alive and (checked is None or holder.started_at > checked)
    if died or (row.get("publishing") and not (holder and holder.alive)):
        return "The last run or purge was cut off. Run it again, which repairs what it left."
    if row.get("last_state") in ("failed", "interrupted"):
        how = "failed" if row["last_state"] == "failed" else "was cut off"
        return f"The last run {how}: {row['last_error']}"
    return None


def _stored_schedule(row: dict[str, Any]) -> ScheduleSettings | None:
    stored = json.loads(row["settings"] or "{}").get("schedule")
    if stored and "interval" in stored:
        from pydantic import TypeAdapter

        stored["interval"] = TypeAdapter(timedelta).validate_python(stored["interval"])
    return ScheduleSettings.model_validate(stored) if stored else None


def _missed_run(schedule: ScheduleSettings, checked: datetime, grace: timedelta) -> str | None:
    from .runtime.schedules import first_due_after

    # Prefect starts a run's process up to ten seconds early, so a quick one ends before it is due.
    early = min(timedelta(seconds=15), (schedule.interval or timedelta.max) / 2)
    due = first_due_after(schedule, checked + early)
    if due is None or datetime.now(UTC) - due <= grace:
        return None
    return f"The run due on {due:%Y-%m-%d at %H:%M} ({schedule.timezone}) has not ended."


def _too_old(checked: datetime, max_age: timedelta) -> str | None:
    if datetime.now(UTC) - checked <= max_age:
        return None
    return f"It has not run within {_span(max_age)}."


def _begun_earlier(row: dict[str, Any]) -> str | None:
    timetable = Timetable.from_record(row)
    if timetable is None or timetable.step_now(row["timezone"]) <= 1:
        return None
    return Words.from_record(row).say(f"Its first doses were for {timetable.label(1)}.")


def _span(length: timedelta) -> str:
    seconds = max(length.total_seconds(), 0)
    for unit, size, least in (("day", 86_400, 3), ("hour", 3_600, 2), ("minute", 60, 2)):
        if seconds >= least * size:
            return counted(int(seconds // size), unit)
    return counted(int(seconds), "second")
