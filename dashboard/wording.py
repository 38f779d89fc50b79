"""Dates and codes in an analyst's words. `ffalgo.report.sentences` words the figures."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from ffalgo.report.sentences.numbers import about, number
from ffalgo.report.sentences.summary import PROVEN_FOR, STATUSES

REASONS = {
    "source": "Infected at the start",
    "contact": "Infected by a contact",
    "dose": "Dose in the plan",
    "vaccine-spread": "Reached by the vaccine",
    "shielded": "Shielded by others",
    "unreachable": "Out of reach",
    "immune": "Already immune",
}
PROOFS = f"A plan is proven best only {PROVEN_FOR}."
LIKELIER = (
    "A person counts as infected at a risk of a half or more. Expected counts also take in the "
    "smaller risks."
)


def result_of(run: Mapping[str, Any]) -> str | None:
    return "An estimate" if run["estimated"] else STATUSES.get(run["status"])


def targets_saved(run: Mapping[str, Any]) -> str | None:
    """For a row of History or Scenarios."""
    if run["targets_lost"] is None:
        return None
    return f"{number(run['targets'] - run['targets_lost'])} of {run['targets']:,}"


def day(when: date) -> str:
    year = "" if when.year == date.today().year else f" {when.year}"
    return f"{when:%a} {when.day} {when:%b}{year}"


def day_and_time(when: date) -> str:
    """A step's start: a day, with the time in the step's own zone if it has one."""
    if not isinstance(when, datetime):
        return day(when)
    return f"{day(when)}, " + f"{when:%H:%M:%S}".removesuffix(":00")


def moment(when: datetime) -> str:
    local = when.astimezone()
    return f"{day(local)}, {local:%H:%M %Z}"


def age(when: datetime) -> str:
    minutes = int((datetime.now(UTC) - when).total_seconds()) // 60
    for length, unit, least in ((24 * 60, "day", 2), (60, "hour", 1), (1, "minute", 1)):
        if minutes >= least * length:
            return f"{about(minutes // length, unit)} ago"
    return "just now"
