"""The four planners."""

from collections.abc import Sequence
from typing import Unpack

from .errors import InputError
from .model.network import Graph, as_network
from .model.plan import Plan
from .model.problem import Problem
from .model.settings import Ids, Options, Weights, checked, uncertainty_given
from .model.working_time import now
from .solvers.driver import plan_for


def max_save(
    graph: Graph,
    sources: Ids,
    budget: int | Sequence[int],
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Save as many people as possible with `budget` doses a step.

    Only `targets` count, if given, each with their weight (by default 1). A list as `budget`
    gives the doses by step, and its last entry repeats. See `Options` for the keywords.

    >>> import networkx as nx
    >>> plan = max_save(nx.path_graph(6), [1], budget=1)
    >>> plan.schedule, plan.value, plan.status
    ([(2, 1)], 4, 'optimal')
    """
    return solve("max_save", graph, sources, budget, targets, weights, **options)


def min_burn(
    graph: Graph,
    sources: Ids,
    budget: int | Sequence[int],
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Like `max_save`, with value and bound counting the infected rather than the saved."""
    return solve("min_burn", graph, sources, budget, targets, weights, **options)


def min_budget(graph: Graph, sources: Ids, targets: Ids, **options: Unpack[Options]) -> Plan:
    """Save every target with as few doses a step as possible.

    If some cannot be saved the plan is "infeasible", names them, and saves the rest.
    """
    return solve("min_budget", graph, sources, None, targets, **options)


def min_doses(
    graph: Graph,
    sources: Ids,
    targets: Ids,
    budget: int | Sequence[int],
    **options: Unpack[Options],
) -> Plan:
    """Save every target with as few doses in all as possible, within `budget` a step."""
    return solve("min_doses", graph, sources, budget, targets, **options)


def solve(
    objective: str,
    graph: Graph,
    sources: Ids,
    budget: int | Sequence[int] | None = None,
    targets: Ids | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Run the planner that `objective` names."""
    started = now()
    options = checked(options)
    problem = pose(objective, graph, sources, budget, targets, weights, options)
    return plan_for(problem, options, started)


def pose(
    objective: str,
    graph: Graph,
    sources: Ids,
    budget: int | Sequence[int] | None,
    targets: Ids | None,
    weights: Weights | None,
    options: Options,
) -> Problem:
    """`options` have been through `checked`."""
    uncertain = uncertainty_given(options)
    network = as_network(graph, edge_properties=None if uncertain else ())
    problem = Problem.of(objective, network, sources, budget, targets, weights, options)
    if uncertain and problem.must_save_all:
        raise InputError(
            f"{objective} needs every target saved for certain, so it cannot take "
            f"{', '.join(uncertain)}. Use max_save or min_burn with the same targets."
        )
    return problem
