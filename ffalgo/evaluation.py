"""Playing a schedule against sampled outbreaks."""

import math
from dataclasses import replace
from typing import Unpack

from .errors import InputError, name_some
from .model.arrays import NEVER
from .model.clock import Clock
from .model.doses import Doses, firm_steps_of
from .model.evaluation import Evaluation
from .model.keyword_help import explains_keywords
from .model.kinds import whole_number
from .model.network import Graph
from .model.problem import Problem
from .model.question import Question, refuse_unless_certain
from .model.settings import Ids, Options, Schedule, Weights
from .model.supply_kinds import Budget
from .model.supply_rules import check_rules
from .planning import planner_for, pose


@explains_keywords
def evaluate(
    graph: Graph,
    sources: Ids,
    schedule: Schedule = (),
    *,
    budget: Budget | None = None,
    targets: Ids | None = None,
    weights: Weights | None = None,
    firm_steps: int | None = None,
    **options: Unpack[Options],
) -> Evaluation:
    """Play `(id, step)` doses against sampled outbreaks, in memory that no `samples` adds to.

    It takes the keywords of the planners, so a plan's schedule with the plan's own keywords gives
    the plan's forecast. Nothing is searched, so `iterations`, `warm_start` and `progress` have no
    effect. One seed gives one set of outbreaks, whatever the schedule and the number of threads.
    Unlike in `simulate`, a dose for someone already infected is no error: it is wasted.

    With `adaptive`, the team gives the doses of step 1 and then plans again at every step, by
    `method` and for the `targets` and `weights`. Later doses are provisional, and are not given.

    A schedule that exceeds `budget` or `stock` is an error. Only `adaptive` needs a budget.

    >>> import networkx as nx
    >>> evaluate(nx.path_graph(5), [0], [(2, 2)], transmission=0.5).quantiles[0.95]
    2
    """
    question = pose_evaluation(graph, sources, budget, targets, weights, options)
    return evaluation_for(question, schedule, firm_steps)


def pose_evaluation(
    graph: Graph,
    sources: Ids,
    budget: Budget | None,
    targets: Ids | None,
    weights: Weights | None,
    options: Options,
) -> Question:
    """Like `pose`. Outbreaks are sampled even if no chance is given, and the budget is optional."""
    allowed = NEVER if budget is None else budget
    question = pose("min_burn", graph, sources, allowed, targets, weights, options)
    if question.adaptive and budget is None:
        raise InputError("adaptive needs a budget: the doses that the team gives at later steps.")
    refuse_unless_certain(question.problem, [])
    return replace(question, model="sampled") if question.model == "certain" else question


def evaluation_for(question: Question, schedule: Schedule, firm_steps: int | None) -> Evaluation:
    firm = whole_number(
        firm_steps_of(schedule) if firm_steps is None else firm_steps, "firm_steps", 1
    )
    doses = Doses.from_schedule(question.problem.network, schedule)
    check_doses(question.problem, doses)
    planner = planner_for(question)
    clock = planner.clock_for_samples(Clock.lasting(question.search.time_limit or math.inf))
    return planner.evaluate(doses, firm, clock)


def check_doses(problem: Problem, doses: Doses) -> None:
    problem.supply.check(doses.steps)
    outbreak = problem.outbreak
    check_rules(problem.supply, doses, outbreak)
    barred = ~outbreak.eligible & ~outbreak.protected
    barred[outbreak.sources] = False
    if len(people := doses.nodes[barred[doses.nodes]]):
        named = name_some(outbreak.network.ids_at(people))
        raise InputError(f"schedule: {named} cannot be given a dose, being ineligible.")
