"""A plan beside the strategies that analysts already know."""

from collections.abc import Sequence
from typing import Unpack

import pandas as pd

from .model.network import Graph
from .model.plan import Plan
from .model.settings import Ids, Options, Weights, checked
from .model.working_time import now
from .planning import pose
from .solvers.driver import plan_for, planner_for


def compare(
    graph: Graph,
    sources: Ids,
    budget: int | Sequence[int],
    targets: Ids | None = None,
    weights: Weights | None = None,
    plan: Plan | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """One row for the plan and one for each baseline, all with the same budget.

    The columns are strategy, value (the weight of targets saved; infected, for a `min_burn`
    plan), infected, averted, doses and curve. A baseline's doses are all those it gives, useful
    or not. Without `plan`, `max_save` makes one. Under uncertainty all strategies face the same
    sampled outbreaks, and further columns give their paired differences from the plan.
    """
    started = now()
    objective = "max_save"
    if plan is not None:
        options.setdefault("model", plan.model)
        objective = "min_burn" if plan.objective == "min_burn" else objective
    options = checked(options)
    problem = pose(objective, graph, sources, budget, targets, weights, options)
    plan = plan or plan_for(problem, options, started)
    table: pd.DataFrame = planner_for(problem, options).compare(plan)
    return table
