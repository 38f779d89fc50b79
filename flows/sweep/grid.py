"""The grid of a sweep: its cells, and what each extra dose buys."""

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

from ffalgo.errors import InputError, TooLargeError, suggest
from ffalgo.methods import method_names
from ffalgo.model.supply_kinds import Budget, ByStep, Stock, stock_in_all
from ffalgo.report.figures import Unit, by_step
from ffalgo.report.sentences.sweeps import gain_of, is_open
from ffalgo.store.settings import spelling_of
from ffalgo.wording import counted

from ..scenario.keys import PlanSettings

MAX_CELLS = 2000
# The name of the source set that the scenario itself selects.
OWN_SOURCES = "scenario"

_SEARCHES = ("auto", "exact", "local-search")
_OUTCOME = ("infected", "averted", "doses", "value")
_AXES = ("source_set", "method", "budget", "stock")
_WORDS = {"source_set": "sources"}
# What a sweep can give more of, and the column that says what one more buys.
_GAINS = {"budget": "averted_per_extra_dose", "stock": "averted_per_extra_stock"}

Row = dict[str, Any]


class Cell(NamedTuple):
    """One plan to make. It names nobody, so Prefect may see it."""

    source_set: int
    method: str
    budget: int | None
    stock: int | None = None


def cells_of(
    plan: PlanSettings,
    budgets: Sequence[int] | None,
    methods: Sequence[str] | None,
    sets: int,
    stocks: Sequence[int] | None = None,
) -> list[Cell]:
    """Every combination, by source set, then method, then rising budget, then rising stock."""
    totals = _stocks(plan, stocks)
    each_step = [_usual_budget(plan)] if stocks and not budgets else _budgets(plan, budgets)
    axes = range(sets), _methods(plan, methods), each_step, totals
    if (size := math.prod(map(len, axes))) > MAX_CELLS:
        raise TooLargeError(
            f"This sweep has {size:,} plans, and the limit is {MAX_CELLS:,}. "
            "Give fewer budgets, stocks, methods or source sets."
        )
    return [Cell(*combination) for combination in product(*axes)]


def budget_by_step(plan: PlanSettings, budget: int | None) -> Budget | None:
    """Of a budget that is a list by step, a sweep varies the last entry, which repeats."""

    def ending_in(own: ByStep | None, last: int) -> ByStep:
        return [*own[:-1], last] if isinstance(own, list) else last

    if budget is None:
        return None
    if not isinstance(plan.budget, dict):
        return ending_in(plan.budget, budget)
    usual = {team: own[-1] if isinstance(own, list) else own for team, own in plan.budget.items()}
    return {team: ending_in(plan.budget[team], own) for team, own in _split(budget, usual).items()}


def stock_by_team(plan: PlanSettings, stock: int | None) -> Stock | None:
    return (
        _split(stock, plan.stock) if stock is not None and isinstance(plan.stock, dict) else stock
    )


def _split(total: int, usual: dict[str, int]) -> dict[str, int]:
    """In the teams' usual proportions. No team's share falls when the total rises."""
    weights = usual if any(usual.values()) else dict.fromkeys(usual, 1)
    shares = {team: total * own // sum(weights.values()) for team, own in weights.items()}
    for _ in range(total - sum(shares.values())):
        shares[max(shares, key=lambda team: weights[team] / (shares[team] + 1))] += 1
    return shares


def with_gains(rows: Sequence[Row], plan: PlanSettings) -> list[Row]:
    """The rows of `cells_of`, each with what it averts beyond the next lower budget and stock."""
    rows = [dict(row) for row in rows]
    pairs = [
        (axis, *pair) for axis in _GAINS for each in _series(rows, axis) for pair in pairwise(each)
    ]
    for axis, lower, higher in pairs:
        if plan.objective in ("max-save", "min-burn") and higher["method"] in _SEARCHES:
            _keep_the_better(lower, higher, axis, 1 if plan.objective == "max-save" else -1)
    for axis, lower, higher in pairs:
        gain = higher["averted"] - lower["averted"]
        higher[_GAINS[axis]] = gain / (higher[axis] - lower[axis])
    return rows


def answers(rows: Sequence[Row], plan: PlanSettings, unit: Unit = "people") -> list[str]:
    """For each source set and method: what more than the scenario's budget or stock buys."""
    axes = {"budget": _usual_budget(plan), "stock": stock_in_all(plan.stock)}
    sign = {"max-save": 1, "min-burn": -1}.get(plan.objective, 0)
    return [line for axis, now in axes.items() for line in _answers(rows, axis, now, unit, sign)]


def _answers(rows: Sequence[Row], axis: str, now: int | None, unit: Unit, sign: int) -> list[str]:
    """`sign` turns a rise in the value into a gain, and is 0 if the value counts doses."""
    lines, all_series = [], _series(rows, axis)
    for series in all_series:
        if not (pairs := list(pairwise(series))):
            continue
        beyond = (pair for pair in pairs if now is not None and pair[1][axis] > now)
        lower, higher = next(beyond, pairs[-1])
        if axis == "budget":
            gain, span = higher[_GAINS[axis]], "a step"
            each = " for each extra dose" if higher[axis] - lower[axis] > 1 else ""
        else:
            # One dose of stock often buys a fraction that would round to nothing.
            gain, span, each = higher["averted"] - lower["averted"], "in all", ""
        gain = round(gain, 1)
        buys = counted(abs(gain), f"{'more' if gain >= 0 else 'fewer'} infection")
        aim = ""
        if sign and unit != "people":
            saved = round(sign * (higher["value"] - lower["value"]), 1)
            what = "in weight" if unit == "weight" else "of the targets"
            aim = f"saves {abs(saved):,.10g} {'more' if saved >= 0 else 'fewer'} {what}, and "
        which = [
            f"{_WORDS.get(key, key)} {series[0][key]}"
            for key in _AXES
            if key != axis and len({other[0].get(key) for other in all_series}) > 1
        ]
        lines.append(
            f"Going from {lower[axis]:,} to {counted(higher[axis], 'dose')} {span} {aim}averts "
            f"{'about ' * higher['uncertain']}{buys}{each}"
            f"{' (' + ', '.join(which) + ')' if which else ''}."
            f"{_doubt(lower, higher, axis, unit) if sign else ''}"
        )
    return lines


def _doubt(lower: Row, higher: Row, axis: str, unit: Unit) -> str:
    """The gain between two plans that could be bettered may be luck in the search."""
    low, high = ({**row, "estimated": row["uncertain"]} for row in (lower, higher))
    if not is_open(low, high):
        return ""
    if axis != "budget":
        low[axis], high[axis] = 0, 1
    span = f": between the best plans, it is {gain_of(low, high, axis, unit)}" * (unit == "people")
    return f" That is not proven{span}."


def _series(rows: Sequence[Row], axis: str) -> list[list[Row]]:
    """The plans that differ only in `axis`."""
    series: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        if row["status"] != "refused":
            series.setdefault(tuple(row.get(key) for key in _AXES if key != axis), []).append(row)
    return list(series.values())


def _keep_the_better(lower: Row, higher: Row, axis: str, sign: int) -> None:
    """A search can be unlucky, but a plan for a lower budget or stock is also one for a higher."""
    # Taking the better of two estimates would bias them.
    if higher["uncertain"] or sign * lower["value"] <= sign * higher["value"]:
        return
    higher |= {name: lower[name] for name in _OUTCOME}
    higher["status"] = "optimal" if higher["value"] == higher["bound"] else "feasible"
    higher["note"] = lower.get("note") or f"The plan for {axis} {lower[axis]:,}."


def _usual_budget(plan: PlanSettings) -> int | None:
    return None if (budgets := by_step(plan.budget)) is None else budgets[-1]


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


def _stocks(plan: PlanSettings, given: Sequence[int] | None) -> Sequence[int | None]:
    if not given:
        return [stock_in_all(plan.stock)]
    if plan.objective not in ("max-save", "min-burn"):
        raise InputError(
            f"{plan.objective} saves every target, however many doses that takes. "
            "Leave out --stocks."
        )
    if min(given) < 0:
        raise InputError(f"--stocks must be 0 or more, not {min(given)}.")
    return sorted(set(given))


def _methods(plan: PlanSettings, given: Sequence[str] | None) -> list[str]:
    known = method_names(plan.objective)
    methods = list(dict.fromkeys(map(spelling_of, given or [plan.method])))
    for method in methods:
        if method not in known:
            raise InputError(
                f"--methods: {plan.objective} has no method {method!r}. {suggest(method, known)}"
            )
    return methods
