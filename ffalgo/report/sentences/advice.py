"""Saying that a plan is of little use, why, and what to try."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...methods import RULE_NAMED
from ...wording import counted
from ..figures import Asked, Baseline, Counts, Figures
from .numbers import number
from .rules import cannot_tell_from, no_better_than

if TYPE_CHECKING:
    from ...model.question import Question

# An outbreak is not contained if this share of its new infections remain, and this many.
_LEFT_SHARE = 0.5
_LEFT_PEOPLE = 3
_MANY_SOURCES = 0.1
_FOLLOWABLE = ("random", "degree", "ring")
NOT_CONTAINED = "The plan does not contain the outbreak"


def advice_on(
    question: "Question",
    figures: Figures,
    counts: Counts,
    baselines: Sequence[Baseline],
    spell: Callable[[str], str],
) -> list[str]:
    asked = figures.asked
    if asked.must_save_all:
        return []
    left, at_stake = counts.infected - asked.sources, counts.infected_without - asked.sources
    if not at_stake:
        return [
            "The cases infect nobody even with no doses, so there is nothing to plan. "
            "Check that their contacts are in the network, and that no filter drops them."
        ]
    rules = baselines if figures.found.doses else ()
    tie, doubt = no_better_than(rules), cannot_tell_from(rules)
    # With targets, the plan does not set out to contain anything.
    if not asked.has_targets and left >= max(_LEFT_SHARE * at_stake, _LEFT_PEOPLE):
        failure = (
            f"{NOT_CONTAINED}: it prevents "
            f"{round(at_stake - left, 1):,.10g} of {counted(round(at_stake, 1), 'new infection')}. "
            f"{_why(question, asked)}"
        )
        tie = tie and f"{tie} {_better_rule(question, counts, baselines, spell)}".strip()
        return [*filter(None, [tie or doubt]), failure, _to_try(question, figures, spell)]
    if tie:
        better = _better_rule(question, counts, baselines, spell)
        return [f"{tie} {better or _why_a_tie(question, figures, spell)}"]
    return [f"{doubt} More {spell('samples')} may tell."] if doubt else []


def on_all_pairs(asked: Asked, planned: float, infected: float) -> str:
    form = ",.1f" if asked.uncertain else ","
    same = "this way of planning leaves" if asked.adaptive else "the same doses leave"
    contrast = "too" if f"{infected:{form}}" == f"{planned:{form}}" else f"not {planned:{form}}"
    mean = " on average" * asked.uncertain
    return f"Without a least duration, {same} {infected:{form}} infected{mean}, {contrast}."


def _better_rule(
    question: "Question", counts: Counts, baselines: Sequence[Baseline], spell: Callable[[str], str]
) -> str:
    """Empty unless a rule that a team could follow is ahead by a whole person or more."""
    sign = -1 if question.problem.objective == "min_burn" else 1
    leads = {
        row.strategy: sign * (row.value - (counts.value or 0))
        for row in baselines
        if row.as_good and row.value is not None and row.strategy in _FOLLOWABLE
    }
    best = max(leads, key=leads.__getitem__, default=None)
    if best is None or leads[best] < 1:
        return ""
    return (
        f"In fact, {RULE_NAMED[best].words} saves about {number(leads[best])} more. For its list, "
        f'set {spell("method")} to "{best}".'
    )


def _why_a_tie(question: "Question", figures: Figures, spell: Callable[[str], str]) -> str:
    # A plan that cannot save all who must be saved can still be proven best.
    if figures.found.status == "optimal" or figures.found.guarantee == "proven optimal":
        return "No plan can with this budget, so the simpler rule will do."
    if question.search.method != "auto":
        return f"The {spell('method')} auto searches for a better one."
    if question.adaptive:
        return "Either will do here."
    return (
        "The search found nothing better. Follow the simpler rule, or try a longer "
        f"{spell('time_limit')}."
    )


def _why(question: "Question", asked: Asked) -> str:
    exposed, doses = (
        int((question.problem.outbreak.distance == 1).sum()),
        question.problem.supply.today,
    )
    cases = counted(asked.sources, "case")
    if exposed <= doses:
        return (
            f"Step 1 has doses for all the contacts of the {cases}, but too many of those doses "
            "cannot be given, fail or come late."
        )
    return (
        f"At step 1, {counted(exposed, 'person is', 'people are')} in contact with the {cases}, "
        f"against {counted(doses, 'dose')}."
    )


def _to_try(question: "Question", figures: Figures, spell: Callable[[str], str]) -> str:
    asked, stock = figures.asked, question.problem.supply.stock
    share = asked.sources / asked.people
    many_sources = share >= _MANY_SOURCES and asked.sources >= _LEFT_PEOPLE
    named, protected = question.disease.named is not None, question.problem.outbreak.protected
    ideas = {
        f"only the cases who are still contagious as {spell('sources')} (now {share:.0%} of "
        "everyone)": many_sources and not len(question.situation.onset_days),
        f"naming those who are {spell('immune')} already": named and not protected.any(),
        f"only recent contacts ({spell('since')})": not named,
        f"a chance of {spell('transmission')} in place of certainty": not asked.uncertain,
        f"a plan without {spell('adaptive')}, to close a firebreak further out": asked.adaptive
        and not named,
        f"a larger {spell('budget')}": True,
        f"a larger {spell('stock')}": figures.found.doses >= stock,
    }
    listed = "; ".join(idea for idea, applies in ideas.items() if applies)
    return f"Try {listed}; or {spell('targets')}, to protect those who matter most."
