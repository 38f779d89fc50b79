"""Saying that a plan is of little use, why, and what to try."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ffalgo.model.arrays import NEVER
from ffalgo.model.budget import Budget

from .figures import counted
from .question import Question

# From the simplest.
_RULES = {
    "none": "giving no doses",
    "random": "dosing at random",
    "ring": "ring vaccination",
    "degree": "dosing those with most contacts",
    "netshield": "NetShield",
}
# An outbreak is not contained if this share of its new infections remain, and this many.
_LEFT_SHARE = 0.5
_LEFT_PEOPLE = 3
_MANY_SOURCES = 0.1


def advice_on(
    question: Question,
    figures: Mapping[str, Any],
    baselines: Sequence[Mapping[str, Any]],
    spell: Callable[[str], str],
) -> list[str]:
    if figures["objective"] not in ("max-save", "min-burn"):
        return []
    left = figures["infected"] - figures["sources"]
    at_stake = figures["infected_without"] - figures["sources"]
    if not at_stake:
        return [
            "The cases infect nobody even with no doses, so there is nothing to plan. "
            "Check that their contacts are in the network, and that no filter drops them."
        ]
    tie = no_better_than(baselines) if figures["doses"] else None
    # With targets, the plan does not set out to contain anything.
    if question.targets is None and left >= max(_LEFT_SHARE * at_stake, _LEFT_PEOPLE):
        prevented = round(at_stake - left, 1)
        lines = [
            f"The plan does not contain the outbreak: it prevents {prevented:,.10g} "
            f"of {counted(round(at_stake, 1), 'new infection')}. {_why(question, figures)}",
            _to_try(question, figures, spell),
        ]
        return [tie, *lines] if tie else lines
    return [f"{tie} {_why_a_tie(question, figures, spell)}"] if tie else []


def no_better_than(baselines: Sequence[Mapping[str, Any]]) -> str | None:
    as_good = {row["strategy"] for row in baselines if row["as_good"]}
    if not (rules := [words for name, words in _RULES.items() if name in as_good][:2]):
        return None
    return f"The plan does no better than {' or '.join(rules)}."


def _why_a_tie(question: Question, figures: Mapping[str, Any], spell: Callable[[str], str]) -> str:
    if figures["status"] == "optimal":
        return "No plan can with this budget, so the simpler rule will do."
    if question.options.get("method", "auto") != "auto":
        return f"The {spell('method')} auto searches for a better one."
    noise = " Any difference is within the error of sampling." * figures["uncertain"]
    return (
        f"The search found nothing better.{noise} Follow the simpler rule, or try a longer "
        f"{spell('time_limit')}."
    )


def _why(question: Question, figures: Mapping[str, Any]) -> str:
    exposed = int((question.outbreak().distance == 1).sum())
    doses = min(Budget.of(question.budget).at(1), question.options.get("stock", NEVER))
    cases = counted(figures["sources"], "case")
    if exposed <= doses:
        return (
            f"Step 1 has doses for all the contacts of the {cases}, but too many of those doses "
            "cannot be given, fail or come late."
        )
    return (
        f"At step 1, {counted(exposed, 'person is', 'people are')} in contact with the {cases}, "
        f"against {counted(doses, 'dose')}."
    )


def _to_try(question: Question, figures: Mapping[str, Any], spell: Callable[[str], str]) -> str:
    share = figures["sources"] / figures["people"]
    ideas = {
        f"only the cases who are still contagious as {spell('sources')} (now {share:.0%} of "
        "everyone)": share >= _MANY_SOURCES and figures["sources"] >= _LEFT_PEOPLE,
        f"only recent contacts ({spell('since')})": True,
        f"a chance of {spell('transmission')} in place of certainty": not figures["uncertain"],
        f"a plan without {spell('adaptive')}, to close a firebreak further out": (
            question.options.get("adaptive")
        ),
        f"a larger {spell('budget')}": True,
        f"a larger {spell('stock')}": figures["doses"] >= question.options.get("stock", NEVER),
    }
    listed = "; ".join(idea for idea, applies in ideas.items() if applies)
    return f"Try {listed}; or {spell('targets')}, to protect those who matter most."
