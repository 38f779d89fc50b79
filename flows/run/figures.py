"""A plan in figures and sentences, the same whether it is printed or stored."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from ffalgo.output.exports import plain

if TYPE_CHECKING:
    from ffalgo import Network, Plan

MAX_LISTED = 1000
PROVEN_FOR = "if these are all the contacts, each one transmits and every dose works"


def figures_of(plan: "Plan", network: "Network") -> dict[str, Any]:
    figures: dict[str, Any] = {
        "objective": plan.objective.replace("_", "-"),
        "model": plan.model,
        "method": plan.method,
        "guarantee": plan.guarantee,
        "status": plan.status,
        "stopped": plan.stopped,
        "value": number(plan.value),
        "bound": number(plan.bound),
        "budget": int(plan.budget),
        "doses": len(plan.schedule),
        "people": network.num_nodes,
        "contacts": network.num_edges,
        "sources": int(plan.outcome.curve[0]),
        "infected": int(plan.outcome.num_infected),
        "saved": int(plan.outcome.num_saved),
        "infected_without": plan.unchecked.num_infected,
        "averted": number(plan.averted),
        "unsavable": [str(person) for person in list(plan.unsavable)[:MAX_LISTED]],
        "plan_seconds": round(plan.seconds, 3),
        "uncertain": plan.evaluation is not None,
    }
    if (evaluation := plan.evaluation) is not None:
        # Every count is an expected one. `plan.outcome` is no forecast.
        mean = float(evaluation.mean_infected)
        figures |= {
            "infected": mean,
            "saved": network.num_nodes - mean,
            "infected_without": mean + float(plan.averted),
            "outbreak_low": int(evaluation.quantiles[0.05]),
            "outbreak_high": int(evaluation.quantiles[0.95]),
            "mean_infected": mean,
            "interval_low": float(evaluation.interval[0]),
            "interval_high": float(evaluation.interval[1]),
            "samples": int(evaluation.samples),
            "wasted_doses": float(evaluation.wasted_doses),
        }
    return figures


def number(value: Any) -> int | float | None:
    """A whole number as an integer, and None for one that is missing or infinite."""
    if plain(value) is None or not math.isfinite(value):
        return None
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def date_of(step: int, start: date, step_days: int) -> date:
    return start + timedelta(days=(step - 1) * step_days)


def schedule_rows(
    schedule: Sequence[tuple[Any, int]], start: date | None = None, step_days: int = 1
) -> list[dict[str, Any]]:
    rows = []
    for person, step in sorted(schedule, key=lambda dose: (dose[1], str(dose[0]))):
        when = {} if start is None else {"date": date_of(step, start, step_days)}
        rows.append({"step": int(step), **when, "id": str(person)})
    return rows


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{count:,.10g} {one if count == 1 else many or one + 's'}"


def verdict(figures: Mapping[str, Any]) -> list[str]:
    """What the plan buys and how good it is, for someone who has not read the manual."""
    if not figures["sources"]:
        return ["There are no cases, so nobody is infected and no dose is needed."]
    doses = f"{counted(figures['doses'], 'dose')}, at most {figures['budget']:,} a step"
    if allowed := figures.get("budget_by_step"):
        doses += f" (the budget is {budget_in_words(allowed)})"
    lines = [
        _expected(figures)
        if figures["uncertain"]
        else f"Infected with the plan: {figures['infected']:,} of {figures['people']:,}. "
        f"Without it: {figures['infected_without']:,}.",
        f"It uses {doses}, and averts {counted(round(figures['averted'], 1), 'infection')}"
        f"{' on average' if figures['uncertain'] else ''}.",
        _quality(figures),
    ]
    if figures["stopped"] == "interrupted":
        lines.append("The search was interrupted: this is the best plan that it had found.")
    left_out = " ".join(figures.get("left_out", ()))
    lines += [*figures.get("advice", ()), *[f"Left out: {left_out}"] * bool(left_out)]
    return [*lines, *figures.get("weak_points", ())]


def by_step(budget: int | Sequence[int] | None) -> list[int] | None:
    if budget is None:
        return None
    return [budget] if isinstance(budget, int) else list(budget)


def budget_in_words(allowed: Sequence[int]) -> str:
    low, high = min(allowed), max(allowed)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def outbreak_range(low: float, high: float) -> str:
    sizes = f"{low:,.0f}" if low == high else f"{low:,.0f} to {high:,.0f}"
    return f"9 in 10 outbreaks infect {sizes}"


def _expected(figures: Mapping[str, Any]) -> str:
    return (
        f"Expected infected with the plan: {figures['infected']:,.1f} of {figures['people']:,} "
        f"({outbreak_range(figures['outbreak_low'], figures['outbreak_high'])}). "
        f"Without it: {figures['infected_without']:,.1f}."
    )


def _quality(figures: Mapping[str, Any]) -> str:
    status, value, bound = figures["status"], figures.get("value"), figures.get("bound")
    if figures["uncertain"]:
        outbreaks = counted(figures["samples"], "sampled outbreak")
        return f"These are estimates from {outbreaks}, and the plan is not proven best."
    if status == "optimal":
        return f"The plan is proven best {PROVEN_FOR}."
    if status == "infeasible":
        lost = figures["unsavable"]
        named = f" Out of reach: {', '.join(lost[:10])}{' and others' * (len(lost) > 10)}."
        return "No plan can save all the targets." + (named if lost else "")
    if status == "over-budget":
        return "The plan goes over the budget, as this method may."
    if status == "unknown" or value is None or bound is None:
        return "No plan that saves all the targets was found, though one may exist."
    if figures["objective"] == "min-budget":
        return f"No plan saves the targets with less than {counted(bound, 'dose')} a step."
    if figures["objective"] == "min-doses":
        return f"No plan saves the targets with less than {counted(bound, 'dose')}."
    unit = " in weight" if figures.get("weighted") else ""
    whom = " of the targets" if figures.get("has_targets") else ""
    return f"Not proven best: at most {abs(bound - value):,.10g} more{unit}{whom} could be saved."
