"""Figures, dates and codes in an analyst's words."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from ffalgo.flows.run.figures import PROVEN_FOR

REASONS = {
    "source": "Infected at the start",
    "contact": "Infected by a contact",
    "dose": "Given a dose",
    "vaccine-spread": "Reached by the vaccine",
    "shielded": "Shielded by others",
    "unreachable": "Out of reach",
    "immune": "Already immune",
}
STATUSES = {
    "optimal": "Proven best",
    "feasible": "Not proven best",
    "over-budget": "Over budget",
    "infeasible": "Impossible",
    "unknown": "No full plan found",
    "refused": "Method does not fit",
}
PROOFS = f"A plan is proven best only {PROVEN_FOR}."
LIKELIER = (
    "A person counts as infected at a risk of a half or more. Expected counts also take in the "
    "smaller risks."
)


def result_of(run: Mapping[str, Any]) -> str | None:
    return "An estimate" if run["estimated"] else STATUSES.get(run["status"])


def number(value: float) -> str:
    """A count or an estimate, with no more decimals than are worth reading."""
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}".removesuffix(".0")


def between(low: float, high: float) -> str:
    return number(low) if low == high else f"{number(low)} to {number(high)}"


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{number(count)} {one if number(count) == '1' else many or one + 's'}"


def people(count: float) -> str:
    return counted(count, "person", "people")


def percent(share: float) -> str:
    """Never rounded to a certainty."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def day(when: date) -> str:
    year = "" if when.year == date.today().year else f" {when.year}"
    return f"{when:%a} {when.day} {when:%b}{year}"


def step_name(step: int, when: date | None) -> str:
    return f"step {step}" if when is None else f"step {step} ({day(when)})"


def moment(when: datetime) -> str:
    local = when.astimezone()
    return f"{day(local)}, {local:%H:%M %Z}"


def age(when: datetime) -> str:
    minutes = int((datetime.now(UTC) - when).total_seconds()) // 60
    for length, unit, least in ((24 * 60, "day", 2), (60, "hour", 1), (1, "minute", 1)):
        if minutes >= least * length:
            return f"{counted(minutes // length, unit)} ago"
    return "just now"
