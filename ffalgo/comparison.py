"""A plan beside the strategies that analysts already know."""

import time
from collections.abc import Sequence
from typing import Unpack

import pandas as pd

from .arrays import NEVER
from .doses import Doses
from .methods import BASELINES
from .network import Graph
from .options import Ids, Options, Weights, uncertainty_given
from .outcome import Outcome
from .plan import Plan
from .planning import pose
from .solvers.baselines import follow, ranking
from .solvers.driver import plan_for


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
    started = time.perf_counter()
    objective = "max_save"
    if plan is not None:
        options.setdefault("model", plan.model)
        objective = "min_burn" if plan.objective == "min_burn" else objective
    problem = pose(objective, graph, sources, budget, targets, weights, options)
    if uncertainty_given(options):
        from .uncertainty.comparison import compare_under_uncertainty

        return compare_under_uncertainty(problem, plan, options, started)

    outbreak = problem.outbreak
    plan = plan or plan_for(problem, options, started)
    strategies = {"plan": Doses.from_schedule(problem.network, plan.schedule)}
    for name in BASELINES:
        order = ranking(outbreak, name, options.get("seed") or 0)
        strategies[name] = follow(problem, name, order, problem.budget)
    rows = []
    for name, doses in strategies.items():
        infected_step = outbreak.play(doses)
        outcome = Outcome(outbreak, doses, infected_step)
        rows.append(
            {
                "strategy": name,
                "value": problem.value_of(problem.lost(infected_step)),
                "infected": outcome.num_infected,
                "averted": int((outbreak.unchecked < NEVER).sum()) - outcome.num_infected,
                "doses": len(doses),
                "curve": outcome.curve,
            }
        )
    return pd.DataFrame(rows)
