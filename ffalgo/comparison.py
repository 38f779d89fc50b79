"""A plan beside the strategies that analysts already know."""

from typing import Unpack

import pandas as pd

from .model.keyword_help import explains_keywords
from .model.network import Graph
from .model.plan import Plan
from .model.settings import Ids, Options, Weights
from .model.supply_kinds import Budget
from .model.working_time import now
from .planning import planner_for, pose


@explains_keywords
def compare(
    graph: Graph,
    sources: Ids,
    budget: Budget,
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
    `attrs["cautions"]` then has those of the plan's forecast, such as too few samples.

    >>> import networkx as nx
    >>> compare(nx.path_graph(6), [1], budget=1).infected[:2].tolist()
    [2, 6]
    """
    started = now()
    objective = "max_save"
    if plan is not None:
        options.setdefault("model", plan.model)
        objective = "min_burn" if plan.objective == "min_burn" else objective
    planner = planner_for(pose(objective, graph, sources, budget, targets, weights, options))
    planner.problem.refuse_must_save("compare")
    plan = plan or planner.plan(started)
    table = planner.compare(plan)
    table.attrs["cautions"] = [] if plan.evaluation is None else plan.evaluation.cautions
    return table
