"""Staying close to an earlier plan, so that field teams' lists change no more than they must."""

import numpy as np

from ..model.arrays import Ints
from ..model.budget import Budget
from ..model.clock import Clock
from ..model.doses import Doses, split_schedule
from ..model.problem import Problem
from ..model.settings import Options
from ..spread.certain import play
from .baselines import follow
from .nonspreading.deadlines import schedule_cut
from .proofs.proving import formulation_around
from .search import Search

_MOST_SWAPS = 3000


def earlier_doses(problem: Problem, options: Options) -> Doses | None:
    """The part of `warm_start` that could still be given."""
    if (schedule := options.get("warm_start")) is None:
        return None
    ids, steps = split_schedule(schedule, "warm_start")
    nodes = problem.network.find(ids)
    known = Doses.of(nodes[nodes >= 0], np.array(steps, np.int32)[nodes >= 0])
    usable = known.where(problem.outbreak.eligible[known.nodes])
    return usable if len(usable) else None


def start_from_earlier(search: Search) -> None:
    """Offer the earlier plan as it was, where it still can be given, and in its order."""
    problem, earlier = search.problem, search.earlier
    if earlier is None:
        return
    if _can_be_given(search, earlier):
        search.offer(earlier, "warm-start")
    budget = (
        Budget((earlier.busiest_step,)) if problem.objective == "min_budget" else problem.budget
    )
    search.offer(follow(problem, "degree", earlier.nodes, budget), "warm-start")


def return_to_earlier(search: Search, clock: Clock, entries: int) -> None:
    """Among plans as good as the best, move to one that shares more with the earlier plan."""
    earlier = search.earlier
    if earlier is None or search.best is None or search.best.rank.missed:
        return
    method = search.best.method
    _swap_back(search, clock.share(0.5), earlier)
    worth_solving = search.best.rank.churn[0] and not clock.expired
    if worth_solving and (formulation := formulation_around(search, entries)):
        formulation.approach(search, clock.share(0.8), earlier)
    _restore_steps(search, clock, earlier)
    search.best = search.best._replace(method=method)


def _swap_back(search: Search, clock: Clock, earlier: Doses) -> None:
    tried = 0
    for old in np.setdiff1d(earlier.nodes, search.doses.nodes):
        doses = search.doses
        for new in np.setdiff1d(doses.nodes, earlier.nodes):
            if clock.expired or (tried := tried + 1) > _MOST_SWAPS:
                return
            _try(search, np.where(doses.nodes == new, old, doses.nodes), doses.steps)
            if search.doses is not doses:
                break


def _restore_steps(search: Search, clock: Clock, earlier: Doses) -> None:
    """Put each person back on their old step, trading with whoever was moved there."""
    old_step = dict(zip(earlier.nodes.tolist(), earlier.steps.tolist(), strict=True))
    for node, step in list(old_step.items())[:_MOST_SWAPS]:
        doses = search.doses
        here = np.flatnonzero((doses.nodes == node) & (doses.steps != step))
        if not len(here):
            continue
        moved = [
            i for i in np.flatnonzero(doses.steps == step) if old_step.get(doses.nodes[i]) != step
        ]
        for other in [here[0], *moved[:10]]:
            if clock.expired:
                return
            steps = doses.steps.copy()
            steps[other], steps[here[0]] = steps[here[0]], step
            if _can_be_given(search, changed := Doses.of(doses.nodes, steps)):
                search.offer(changed, "warm-start")
            if search.doses is not doses:
                break


def _try(search: Search, nodes: Ints, steps: Ints) -> None:
    problem = search.problem
    doses = Doses.of(nodes, steps) if problem.outbreak.spreading else schedule_cut(problem, nodes)
    if _can_be_given(search, doses):
        search.offer(doses, "warm-start")


def _can_be_given(search: Search, doses: Doses) -> bool:
    problem = search.problem
    if not problem.budget.allows(doses.steps):
        return False
    if not problem.frontier_only:
        return True
    infected_step, contacts = play(problem.outbreak, doses), problem.network.reverse_arcs
    return all(
        (infected_step[contacts.row(node)] < step).any()
        for node, step in zip(doses.nodes, doses.steps, strict=True)
    )
