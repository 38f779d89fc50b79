"""What a scenario or a command line asks for: the arguments of a planner, kept together."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..model.arrays import Mask, mask_of
from ..model.network import Network
from ..model.plan import Plan
from ..model.question import Question
from ..model.settings import Options, Weights
from ..model.supply import Supply
from ..model.supply_kinds import Budget, Stock
from ..model.working_time import now
from ..planning import planner_for, pose
from .baselines import baselines_in
from .figures import Baseline
from .words import Words


@dataclass(frozen=True)
class Recorded:
    """A scenario's budget and stock as written, and the recorded doses that came off them."""

    budget: Budget | None
    stock: Stock | None
    doses: int | None = None
    doses_today: int | None = None


@dataclass(frozen=True)
class Request:
    """The arguments of a public planner. `all_pairs` is the network with no least duration."""

    objective: str
    network: Network
    sources: Sequence[Hashable]
    budget: Budget | None
    targets: Sequence[Hashable] | None
    weights: Weights | None
    options: Options
    all_pairs: Network | None = None
    left_out: Sequence[str] = ()
    recorded: Recorded | None = None
    words: Words = field(default_factory=Words)

    @cached_property
    def question(self) -> Question:
        return self.question_on(self.network)

    @cached_property
    def is_target(self) -> Mask:
        size = self.network.num_nodes
        if self.targets is None:
            return np.ones(size, np.bool_)
        return mask_of(self.network.find(self.targets), size)

    def plan(self) -> Plan:
        started = now()
        return planner_for(self.question).plan(started)

    def baselines(self, plan: Plan) -> list[Baseline]:
        """What the usual rules achieve with the same budget, if there is a forecast to compare."""
        if not has_figures(plan):
            return []
        problem = self.question.problem
        if problem.must_save_all:
            supply = Supply.of(plan.budget) if self.budget is None else problem.supply
            problem = replace(problem, objective="max_save", supply=supply)
        table = planner_for(replace(self.question, problem=problem)).compare(plan)
        return baselines_in(table, fewer_is_better=plan.objective == "min_burn")

    def question_on(self, network: Network) -> Question:
        people = self.sources, self.budget, self.targets, self.weights
        return pose(self.objective, network, *people, self.options)


def has_figures(plan: Plan) -> bool:
    """An uncertain plan has none if too few outbreaks were sampled."""
    return plan.evaluation is None or plan.evaluation.enough_samples
