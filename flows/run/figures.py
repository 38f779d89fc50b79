"""A plan in figures and sentences, the same whether it is printed or stored."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from ffalgo.output.exports import plain

if TYPE_CHECKING:
    from ffalgo import Network, Plan

MAX_LISTED = 1000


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
        figures |= {
            "mean_infected": float(evaluation.mean_infected),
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
    lines = [
        f"Infected with the plan: {figures['infected']:,} of {figures['people']:,}. "
        f"Without it: {figures['infected_without']:,}.",
        f"It uses {doses}, and averts {counted(round(figures['averted'], 1), 'infection')}"
        f"{' on average' if figures['uncertain'] else ''}.",
    ]
    if figures["uncertain"]:
        lines[0] = (
            f"Expected infected with the plan: {figures['mean_infected']:,.1f} of "
            f"{figures['people']:,} (confidence interval {figures['interval_low']:,.1f} to "
            f"{figures['interval_high']:,.1f}, from {figures['samples']:,} sampled outbreaks)."
        )
    lines.append(_quality(figures))
    if figures["stopped"] == "interrupted":
        lines.append("The search was interrupted: this is the best plan that it had found.")
    return lines


def _quality(figures: Mapping[str, Any]) -> str:
    status, value, bound = figures["status"], figures.get("value"), figures.get("bound")
    if figures["uncertain"]:
        return "These are estimates, and the plan is not proven best."
    if status == "optimal":
        return "The plan is proven best."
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
