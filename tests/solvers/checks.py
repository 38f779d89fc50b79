import math

import pytest

from tests.brute_force import Case


def check_plan(case: Case, plan, optimum):
    """Everything that a plan promises, whatever method made it."""
    infected = case.play(plan.schedule)
    assert infected == plan.outcome.infected
    assert plan.averted == len(case.play([])) - len(infected)
    steps = [step for _, step in plan.schedule]
    assert plan.budget == max(map(steps.count, steps), default=0)
    value = {"min_budget": plan.budget, "min_doses": len(steps)}
    assert plan.value == pytest.approx(value.get(case.objective, case.value(infected)))
    assert case.stock is None or len(steps) <= case.stock
    if case.budget is not None:
        assert case.fits_budget(plan.schedule) == (plan.status != "over-budget")

    if case.objective == "max_save":
        assert plan.bound >= optimum - 1e-6
    else:
        assert plan.bound <= optimum + 1e-6
    if plan.status == "optimal":
        assert plan.value == pytest.approx(optimum) == plan.bound
    if plan.status == "infeasible":
        assert optimum == math.inf
        assert plan.unsavable
        assert set(plan.unsavable) <= infected & set(case.targets)
    elif case.saves_all:
        assert (plan.status == "unknown") == bool(case.weight(infected))

    for dose in plan.schedule:
        without = case.play([other for other in plan.schedule if other != dose])
        assert without is None or case.weight(without) > case.weight(infected), dose
