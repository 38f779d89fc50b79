"""The grid of a sweep: its cells, and what each extra dose buys."""

from collections.abc import Sequence
from itertools import groupby, pairwise, product
from typing import Any, NamedTuple

from ffalgo.errors import InputError, TooLargeError, suggest
from ffalgo.methods import method_names
from ffalgo.store.settings import spelling_of

from ..run.figures import counted
from ..scenario.keys import PlanSettings

MAX_CELLS = 2000
# The name of the source set that the scenario itself selects.
OWN_SOURCES = "scenario"

_SEARCHES = ("auto", "exact", "local-search")
_OUTCOME = ("infected", "averted", "doses", "value")

Row = dict[str, Any]


class Cell(NamedTuple):
    """One plan to make. It names nobody, so Prefect may see it."""

    source_set: int
    method: str
    budget: int | None


def cells_of(
    plan: PlanSettings, budgets: Sequence[int] | None, methods: Sequence[str] | None, sets: int
) -> list[Cell]:
    """Every combination, by source set, then method, then rising budget."""
    axes = range(sets), _methods(plan, methods), _budgets(plan, budgets)
    if (size := sets * len(axes[1]) * len(axes[2])) > MAX_CELLS:
        raise TooLargeError(
            f"This sweep has {size:,} plans, and the limit is {MAX_CELLS:,}. "
            "Give fewer budgets, methods or source sets."
        )
    return [Cell(*combination) for combination in product(*axes)]


def budget_by_step(plan: PlanSettings, budget: int | None) -> int | list[int] | None:
    """Of a budget that is a list by step, a sweep varies the last entry, which repeats."""
    if budget is not None and isinstance(plan.budget, list):
        return [*plan.budget[:-1], budget]
    return budget


def with_gains(rows: Sequence[Row], plan: PlanSettings) -> list[Row]:
    """The rows of `cells_of`, each with what it averts beyond the next lower budget."""
    rows = [dict(row) for row in rows]
    for series in _series(rows):
        for lower, higher in pairwise(series):
            if plan.objective in ("max-save", "min-burn") and higher["method"] in _SEARCHES:
                _keep_the_better(lower, higher, 1 if plan.objective == "max-save" else -1)
            gain = higher["averted"] - lower["averted"]
            higher["averted_per_extra_dose"] = gain / (higher["budget"] - lower["budget"])
    return rows


def answers(rows: Sequence[Row], plan: PlanSettings) -> list[str]:
    """For each source set and method: what one dose more than the scenario's budget buys."""
    now = _usual_budget(plan)
    lines, all_series = [], _series(rows)
    for series in all_series:
        pairs = list(pairwise(series))
        if now is None or not pairs:
            continue
        lower, higher = next((pair for pair in pairs if pair[1]["budget"] > now), pairs[-1])
        gain = round(higher["averted_per_extra_dose"], 1)
        buys = counted(abs(gain), f"{'more' if gain >= 0 else 'fewer'} infection")
        each = " for each extra dose" if higher["budget"] - lower["budget"] > 1 else ""
        which = [
            f"{words} {series[0][key]}"
            for words, key in (("sources", "source_set"), ("method", "method"))
            if len({other[0][key] for other in all_series}) > 1
        ]
        lines.append(
            f"Going from {lower['budget']:,} to {counted(higher['budget'], 'dose')} a step averts "
            f"{'about ' * higher['uncertain']}{buys}{each}"
            f"{' (' + ', '.join(which) + ')' if which else ''}."
        )
    return lines


def _series(rows: Sequence[Row]) -> list[list[Row]]:
    planned = (row for row in rows if row["status"] != "refused")
    return [list(same) for _, same in groupby(planned, lambda r: (r["source_set"], r["method"]))]


def _keep_the_better(lower: Row, higher: Row, sign: int) -> None:
    """A search can be unlucky, but a plan for a lower budget is also one for a higher."""
    # Taking the better of two estimates would bias them.
    if higher["uncertain"] or sign * lower["value"] <= sign * higher["value"]:
        return
    higher |= {name: lower[name] for name in _OUTCOME}
    higher["status"] = "optimal" if higher["value"] == higher["bound"] else "feasible"
    higher["note"] = lower.get("note") or f"The plan for budget {lower['budget']:,}."


def _usual_budget(plan: PlanSettings) -> int | None:
    return plan.budget[-1] if isinstance(plan.budget, list) else plan.budget


def _budgets(plan: PlanSettings, given: Sequence[int] | None) -> Sequence[int | None]:
    usual = _usual_budget(plan)
    if usual is None:
        if given:
            raise InputError(f"{plan.objective} finds the budget itself. Leave out --budgets.")
        return [None]
    budgets = sorted(set(given or (0, usual // 2, max(usual - 1, 0), usual, usual + 1, 2 * usual)))
    if budgets[0] < 0:
        raise InputError(f"--budgets must be 0 or more, not {budgets[0]}.")
    return budgets


def _methods(plan: PlanSettings, given: Sequence[str] | None) -> list[str]:
    known = method_names(plan.objective)
    methods = list(dict.fromkeys(map(spelling_of, given or [plan.method])))
    for method in methods:
        if method not in known:
            raise InputError(
                f"--methods: {plan.objective} has no method {method!r}. {suggest(method, known)}"
            )
    return methods
