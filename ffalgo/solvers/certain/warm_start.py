"""Staying close to an earlier plan, so that field teams' lists change no more than they must."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model.arrays import NEVER, Ints, mask_of
from ...model.clock import Clock
from ...model.doses import Doses, WarmStart
from ...model.problem import Problem
from ...model.supply import Supply
from ...spread.certain import play
from ..nonspreading.deadlines import schedule_cut
from ..proofs.bounds import quick_bound
from ..proofs.proving import formulation_around
from ..search.baselines import follow
from ..search.issued_list import IssuedList
from ..search.search import Search

_MOST_SWAPS = 3000


def earlier_doses(problem: Problem, warm_start: WarmStart | None) -> Doses | None:
    """The part of the earlier schedule that could still be given, in the order listed."""
    if warm_start is None:
        return None
    usable = warm_start.doses.where(problem.outbreak.eligible[warm_start.doses.nodes])
    return usable if len(usable) else None


def issued_list(problem: Problem, warm_start: WarmStart | None) -> IssuedList | None:
    """Step 1 of the earlier schedule. If it exceeds the budget, those listed first."""
    if warm_start is None or (earlier := earlier_doses(problem, warm_start)) is None:
        return None
    nodes = earlier.nodes[earlier.steps == 1]
    if problem.frontier_only:
        nodes = nodes[problem.outbreak.distance[nodes] == 1]
    places = min(warm_start.listed_today, problem.supply.today)
    return IssuedList(nodes[:places], max(places - len(nodes), 0))


def settled_doses(problem: Problem, warm_start: WarmStart | None) -> Doses | None:
    """The earlier schedule, if it is `Settled` and all of it can be given."""
    if not (warm_start and warm_start.settled and (earlier := earlier_doses(problem, warm_start))):
        return None
    return (
        earlier if len(earlier) == warm_start.listed and _can_be_given(problem, earlier) else None
    )


def gain_by_change(search: Search, doses: Doses) -> float | None:
    """What the best plan gains by changing the issued list, if it does and had the choice."""
    if search.issued is None or not search.issued.changes(doses):
        return None
    gain = search.cost_if_kept - search.cost
    if not 1e-6 * search.problem.lightest < gain < math.inf:
        return None
    return round(gain) if search.problem.whole_costs else gain


def start_from_earlier(search: Search) -> None:
    """Offer the earlier plan as it was, where it still can be given, and in its order."""
    problem, earlier = search.problem, search.earlier
    if earlier is None:
        return
    if _can_be_given(problem, earlier):
        _offer_kept(search, earlier)
    budget = (
        Supply((earlier.busiest_step,)) if problem.objective == "min_budget" else problem.supply
    )
    search.offer(follow(problem, "degree", earlier.nodes, budget), "warm-start")


def return_to_earlier(
    search: Search, clock: Clock, entries: int, solver: Callable[[Search], None]
) -> None:
    """Among plans as good as the best, move to one that shares more with the earlier plan.

    `solver` looks for the best plan that keeps the issued list.
    """
    earlier = search.earlier
    if earlier is None or search.best is None or search.best.rank.missed:
        return
    method = search.best.method
    if search.issued is not None and search.issued.changes(search.doses):
        _keep_issued_list(search, search.issued, clock.share(0.75), solver)
    _swap_back(search, clock.share(0.5), earlier)
    worth_solving = search.best.rank.changes[1] and not clock.expired
    if worth_solving and (formulation := formulation_around(search, entries)):
        formulation.approach(search, clock.share(0.8), earlier)
    _restore_steps(search, clock, earlier)
    search.best = search.best._replace(method=method)


def _keep_issued_list(
    search: Search, issued: IssuedList, clock: Clock, solver: Callable[[Search], None]
) -> None:
    problem, listed = search.problem, len(issued.nodes)
    if problem.objective != "min_budget":
        aim = search.cost - listed * problem.must_save_all
        _plan_rest(search, issued, _rest_of(problem, issued), aim, clock, solver)
        return
    # With each budget in turn, any plan that saves all the targets will do.
    for budget in range(max(int(search.cost), listed), int(search.cost) + listed + 1):
        if clock.expired or search.cost_if_kept <= budget:
            return
        rest = _rest_of(replace(problem, objective="min_doses", supply=Supply((budget,))), issued)
        _plan_rest(search, issued, rest, problem.network.num_nodes, clock.share(0.5), solver)


def _rest_of(problem: Problem, issued: IssuedList) -> Problem:
    """What is left to plan once the issued list is given."""
    outbreak, supply, listed = problem.outbreak, problem.supply, len(issued.nodes)
    given = mask_of(issued.nodes, problem.network.num_nodes)
    rest, weights = replace(outbreak, eligible=outbreak.eligible & ~given), problem.weights
    if outbreak.spreading:
        # Each dose saves whom it would save alone, so those saved by the list no longer count.
        weights = np.where(play(outbreak, issued.doses) < NEVER, weights, 0.0)
    else:
        rest = replace(rest, protected=outbreak.protected | given)
    later = supply.left_at(2, issued.nodes)
    left = Supply((min(supply.at(1) - listed, issued.vacancies), *later.by_step), later.stock)
    return replace(problem, outbreak=rest, weights=weights, supply=left)


def _plan_rest(
    search: Search,
    issued: IssuedList,
    rest: Problem,
    aim: float,
    clock: Clock,
    solver: Callable[[Search], None],
) -> None:
    """Offer the issued list with the best plan for the rest. It stops at a cost of `aim`."""
    assert search.earlier is not None
    eligible = rest.outbreak.eligible
    inner = Search(
        rest,
        clock,
        seed=search.seed,
        iterations=search.iterations,
        threads=search.threads,
        earlier=search.earlier.where(eligible[search.earlier.nodes]),
    )
    if rest.at_stake.any():
        inner.tighten(max(aim, quick_bound(rest, clock.share(0.1))))
        best = search.doses.nodes
        inner.offer(follow(rest, "degree", best[eligible[best]], rest.supply), "warm-start")
        if not inner.infeasible:
            solver(inner)
    _offer_kept(search, issued.doses.plus(inner.doses))


def _offer_kept(search: Search, doses: Doses) -> None:
    rank = search.offer(doses, "warm-start")
    # The rank leaves out needless doses, which a list that is kept would still have.
    counts = {"min_budget": doses.busiest_step, "min_doses": len(doses)}
    if not rank.missed:
        cost = counts.get(search.problem.objective, rank.cost)
        search.cost_if_kept = min(search.cost_if_kept, cost)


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
            if _can_be_given(search.problem, changed := Doses.of(doses.nodes, steps)):
                search.offer(changed, "warm-start")
            if search.doses is not doses:
                break


def _try(search: Search, nodes: Ints, steps: Ints) -> None:
    problem = search.problem
    doses = Doses.of(nodes, steps) if problem.outbreak.spreading else schedule_cut(problem, nodes)
    if _can_be_given(problem, doses):
        search.offer(doses, "warm-start")


def _can_be_given(problem: Problem, doses: Doses) -> bool:
    if not problem.supply.allows(doses.steps):
        return False
    if not problem.frontier_only:
        return True
    infected_step, contacts = play(problem.outbreak, doses), problem.network.reverse_arcs
    return all(
        (infected_step[contacts.row(node)] < step).any()
        for node, step in zip(doses.nodes, doses.steps, strict=True)
    )
