"""The top of a page: one verdict, and the cautions, the gravest first."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...wording import counted
from ..figures import Figures
from .advice import NOT_CONTAINED
from .numbers import about, number, people
from .rules import CANNOT_TELL, NO_BETTER, RuleVerdict
from .summary import NO_CASES, aim, quality

_SETTING_NAME = re.compile(r"\b[a-z]+(_[a-z]+)+\b")


class Caution(NamedTuple):
    """The `headline` has no setting's name. The `details` may have, for whoever mends it."""

    headline: str
    details: Sequence[str] = ()


def verdict(figures: Figures) -> str:
    """What the plan buys."""
    asked, found, counts = figures.asked, figures.found, figures.counts
    if not asked.sources:
        return NO_CASES
    if counts is None:
        return "The plan has doses, but no forecast of what they prevent."
    roughly = "about " * asked.uncertain
    infected = f"{roughly}{people(counts.infected)}"
    if not found.doses:
        return " ".join([*aim(figures), f"The plan gives no dose, and leaves {infected} infected."])
    plan = "Following the plan prevents"
    if not asked.adaptive:
        plan = f"The plan's {counted(found.doses, 'dose prevents', 'doses prevent')}"
    result = (
        f"{plan} {roughly}{about(counts.averted, 'infection')}: {infected} infected in all, "
        f"against {number(counts.infected_without)} with no doses."
    )
    return " ".join([*aim(figures), result])


def cautions(figures: Figures, rules: RuleVerdict | None) -> list[Caution]:
    """`rules` takes the place of the run's own advice on simple rules, which knows no backtest."""
    counts, notes = figures.counts, figures.notes
    found = [_about_the_data(line) for line in notes.cautions or ()]
    if counts and figures.found.status in ("infeasible", "unknown", "over-budget"):
        found.insert(0, Caution(f"{quality(figures, counts).detail}."))
    if rules and rules.rule_will_do:
        found.append(Caution(rules.answer, [rules.evidence]))
    advice = [line for line in notes.advice or () if not line.startswith((NO_BETTER, CANNOT_TELL))]
    if advice and advice[0].startswith(NOT_CONTAINED):
        found.append(Caution(f"{NOT_CONTAINED}.", advice))
    elif advice:
        found.append(_about_the_data(" ".join(advice)))
    if notes.fragile:
        headline = "The plan is fragile: a mishap such as a missed dose can undo much of its gain."
        found.append(Caution(headline, notes.weak_points or ()))
    return found


def _about_the_data(line: str) -> Caution:
    first, *rest = re.split(r"(?<=\.) ", line, maxsplit=1)
    if _SETTING_NAME.search(first):
        return Caution("Some of the plan's data need a check.", [line])
    return Caution(first, rest)
