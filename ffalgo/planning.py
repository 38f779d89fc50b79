"""The four planners."""

from typing import Unpack

from .model.keyword_help import explains_keywords
from .model.network import Graph
from .model.plan import Plan
from .model.question import Question
from .model.settings import Ids, Options, Weights, checked
from .model.supply_kinds import Budget
from .model.working_time import not_counted, now
from .solvers.search.planner import Planner


@explains_keywords
def max_save(
    graph: Graph,
    sources: Ids,
    budget: Budget,
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Save as many people as possible with `budget` doses a step.

    >>> import networkx as nx
    >>> plan = max_save(nx.path_graph(6), [1], budget=1)
    >>> plan.schedule, plan.value, plan.status
    ([(2, 1)], 4, 'optimal')
    >>> plan = max_save(nx.path_graph(6), [1], budget=1, must_save=[0])
    >>> plan.schedule, plan.value, plan.status
    ([(0, 1), (3, 2)], 4, 'optimal')
    """
    return solve("max_save", graph, sources, budget, targets, weights, **options)


@explains_keywords
def min_burn(
    graph: Graph,
    sources: Ids,
    budget: Budget,
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Leave as few people infected as possible with `budget` doses a step.

    This is `max_save`, with `value` and `bound` counting the infected and not the saved.

    >>> import networkx as nx
    >>> min_burn(nx.path_graph(6), [1], budget=1).value
    2
    >>> plan = min_burn(nx.star_graph(5), [1], budget=1, transmission=0.5, adaptive=True)
    >>> plan.schedule[0], plan.outbreak_model
    ((0, 1), 'dated')
    """
    return solve("min_burn", graph, sources, budget, targets, weights, **options)


@explains_keywords
def min_budget(graph: Graph, sources: Ids, targets: Ids, **options: Unpack[Options]) -> Plan:
    """Save every target with as few doses a step as possible.

    If some cannot be saved the plan is "infeasible", names them, and saves the rest.

    >>> import networkx as nx
    >>> min_budget(nx.path_graph(5), [2], targets=[1, 3]).value
    2
    """
    return solve("min_budget", graph, sources, None, targets, **options)


@explains_keywords
def min_doses(
    graph: Graph,
    sources: Ids,
    targets: Ids,
    budget: Budget,
    **options: Unpack[Options],
) -> Plan:
    """Save every target with as few doses in all as possible, within `budget` a step.

    >>> import networkx as nx
    >>> min_doses(nx.star_graph(5), [1], targets=[2, 3, 4], budget=3).schedule
    [(0, 1)]
    """
    return solve("min_doses", graph, sources, budget, targets, **options)


def solve(
    objective: str,
    graph: Graph,
    sources: Ids,
    budget: Budget | None = None,
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Run the planner that `objective` names."""
    started = now()
    question = pose(objective, graph, sources, budget, targets, weights, options)
    return planner_for(question).plan(started)


def pose(
    objective: str,
    graph: Graph,
    sources: Ids,
    budget: Budget | None,
    targets: Ids | None,
    weights: Weights | None,
    options: Options,
) -> Question:
    """Check the caller's arguments, and turn them into the typed question."""
    return Question.of(objective, graph, sources, budget, targets, weights, checked(options))


def planner_for(question: Question) -> Planner:
    """Each model has its planner. Only that one is loaded, as each brings compiled code."""
    with not_counted():
        if question.problem.must_save is not None:
            from .solvers.certain.must_save import MustSavePlanner

            kind: type[Planner] = MustSavePlanner
        elif question.model == "certain":
            from .solvers.certain.planner import CertainPlanner

            kind = CertainPlanner
        elif question.model == "sampled":
            from .solvers.sampled.planner import SampledPlanner

            kind = SampledPlanner
        elif question.adaptive:
            from .policies.adaptive import AdaptivePlanner

            kind = AdaptivePlanner
        else:
            from .policies.fixed import FixedPlanner

            kind = FixedPlanner
    return kind(question)
