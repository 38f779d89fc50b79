"""Strategies that analysts know: each ranks people, and doses down the list as the days pass."""

import heapq
import warnings
from typing import Any

import numpy as np
from scipy.sparse.linalg import eigsh, lobpcg

from ..model.adjacency import Adjacency
from ..model.arrays import Floats, Ints, Mask, kernel, no_positions, positions_of
from ..model.budget import Budget
from ..model.doses import Doses
from ..model.outbreak import Outbreak
from ..model.problem import Problem
from ..spread.certain import advance
from .search import Search

# Past this many picks, NetShield ranks by eigenvector alone.
_SHIELD_PICKS = 20_000
_EXACT_EIGENVECTOR_ARCS = 20_000
_EIGENVECTOR_WORK = 20_000_000


def run_baseline(name: str, search: Search) -> None:
    problem = search.problem
    order = ranking(problem.outbreak, name, search.seed)
    if problem.objective != "min_budget" or not len(order):
        search.offer(follow(problem, name, order, problem.budget), name)
        return
    # Double the budget until the strategy saves every target, then bisect.
    failed, enough, budget = 0, None, 1
    found = Doses.of()
    while failed + 1 < min(enough or np.inf, search.cost) and failed < len(order):
        doses, saves_all = _follow(problem, name, order, Budget((budget,)), problem.targets)
        if saves_all:
            enough, found = budget, doses
        else:
            failed = budget
        if search.clock.expired:
            break
        budget = 2 * budget if enough is None else (failed + enough) // 2
    search.offer(found, name)


def baseline(search: Search) -> None:
    run_baseline(search.method, search)


def ranking(outbreak: Outbreak, name: str, seed: int) -> Ints:
    """The eligible people at risk, in the order that a baseline prefers them."""
    people = positions_of(outbreak.eligible & outbreak.at_risk)
    if name == "none" or not len(people):
        return no_positions()
    if name == "random":
        return np.random.default_rng(seed).permutation(people)
    if name == "netshield":
        return _by_shield_value(outbreak, people)
    return people[np.argsort(-outbreak.network.arcs.degrees()[people], kind="stable")]


def follow(problem: Problem, name: str, order: Ints, budget: Budget) -> Doses:
    """Dose the first people in `order` who are still open, while the outbreak and the stock last.

    `ring` takes contacts of cases first, then contacts of those contacts.
    """
    return _follow(problem, name, order, budget, np.zeros(problem.network.num_nodes, np.bool_))[0]


def _follow(
    problem: Problem, name: str, order: Ints, budget: Budget, vital: Mask
) -> tuple[Doses, bool]:
    outbreak = problem.outbreak
    rings = 1 if problem.frontier_only else 2 if name == "ring" else 0
    nodes, steps, intact = _dose_down(
        problem.network.arcs,
        outbreak.sources,
        outbreak.protected,
        outbreak.vaccinated,
        outbreak.spreading,
        order,
        np.array(budget.by_step),
        budget.stock,
        rings,
        vital,
    )
    return Doses.of(nodes, steps), intact


@kernel
def _dose_down(
    arcs: Adjacency,
    sources: Ints,
    protected: Mask,
    vaccinated: Ints,
    spreading: bool,
    order: Ints,
    budget: Ints,
    stock: int,
    rings: int,
    vital: Mask,
) -> tuple[Ints, Ints, bool]:
    # Plays like the simulator, and gives up as soon as someone vital is infected.
    size = len(protected)
    place = np.full(size, size, np.int32)
    for i in range(len(order)):
        place[order[i]] = i
    taken = protected.copy()
    for source in sources:
        taken[source] = True
    fire, vaccine = np.empty(size, np.int32), np.empty(size, np.int32)
    nodes, steps = np.empty(len(order), np.int32), np.empty(len(order), np.int32)
    fire_first, fire_end, vaccine_first, vaccine_end = 0, len(sources), 0, len(vaccinated)
    fire[:fire_end] = sources
    vaccine[:vaccine_end] = vaccinated
    step = given = passed = 0
    while fire_first < fire_end:
        step += 1
        if spreading:
            reached = advance(arcs, vaccine, vaccine_first, vaccine_end, taken)
            vaccine_first, vaccine_end = vaccine_end, reached
        allowed = min(budget[min(step, len(budget)) - 1], stock - given)
        if rings:
            queue = _rings(arcs, fire, fire_first, fire_end, taken, place, rings, allowed)
        else:
            while passed < len(order) and taken[order[passed]]:
                passed += 1
            queue = order[passed:]
        for v in queue:
            if allowed == 0:
                break
            if not taken[v] and place[v] < size:
                taken[v] = True
                nodes[given], steps[given], vaccine[vaccine_end] = v, step, v
                given, vaccine_end, allowed = given + 1, vaccine_end + 1, allowed - 1
        fire_first, fire_end = fire_end, advance(arcs, fire, fire_first, fire_end, taken)
        for v in fire[fire_first:fire_end]:
            if vital[v]:
                return nodes[:given], steps[:given], False
    return nodes[:given], steps[:given], True


@kernel
def _rings(
    arcs: Adjacency,
    fire: Ints,
    first: int,
    end: int,
    taken: Mask,
    place: Ints,
    rings: int,
    wanted: int,
) -> Ints:
    """The best `wanted` people of each ring around the fire, using its free end as scratch."""
    start = end
    chosen = np.empty(0, np.int32)
    for _ in range(rings):
        first, end = end, advance(arcs, fire, first, end, taken)
        members = fire[first:end]
        if 0 < wanted < len(members):
            members = members[place[members] <= np.partition(place[members], wanted)[wanted]]
        members = members[place[members] < len(place)]
        chosen = np.concatenate((chosen, members[np.argsort(place[members])]))
        if len(chosen) >= wanted:
            break
    for v in fire[start:end]:
        taken[v] = False
    return chosen


def _by_shield_value(outbreak: Outbreak, people: Ints) -> Ints:
    """NetShield (Tong et al., ICDM 2010): greedily lower the largest eigenvalue."""
    network = outbreak.network
    matrix = network.arcs.to_scipy()
    if network.directed:
        matrix = matrix.maximum(matrix.T).tocsr()
    arcs = Adjacency(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))
    reached = outbreak.at_risk | (outbreak.distance == 0)
    if not reached.all():
        matrix.data *= reached[arcs.heads] & np.repeat(reached, arcs.degrees())
    if network.num_nodes < 3:
        return people
    values, vectors = _leading_eigenpair(matrix, reached.astype(np.float64))
    # Rounded, so that ties fall the same way on every machine.
    score = np.abs(vectors[:, 0]).round(9)
    people = people[np.argsort(-score[people], kind="stable")]
    pool = people[: 5 * _SHIELD_PICKS]
    picks = _shield_picks(arcs, round(float(values[0]), 9), score, pool, _SHIELD_PICKS)
    return np.concatenate([picks, people[~np.isin(people, picks, kind="table")]])


def _leading_eigenpair(matrix: Any, start: Floats) -> tuple[Any, Any]:
    """On a large network, an estimate from a fixed amount of work: lattices converge slowly."""
    if matrix.nnz <= _EXACT_EIGENVECTOR_ARCS:
        return eigsh(matrix, k=1, which="LA", v0=start, tol=1e-6)
    rounds = min(max(_EIGENVECTOR_WORK // matrix.nnz, 12), 100)
    with warnings.catch_warnings(action="ignore"):
        return lobpcg(matrix, start[:, None], maxiter=rounds, tol=1e-6)


@kernel
def _shield_picks(arcs: Adjacency, eigenvalue: float, score: Floats, pool: Ints, most: int) -> Ints:
    # A pick only lowers the value of its contacts, so a stale entry is an upper bound.
    value = eigenvalue * score * score
    heap = [(-value[v], v) for v in pool]
    heapq.heapify(heap)
    picks = np.empty(min(most, len(pool)), np.int32)
    count = 0
    while count < len(picks):
        stale, u = heapq.heappop(heap)
        if -stale > value[u]:
            heapq.heappush(heap, (-value[u], u))
            continue
        picks[count] = u
        count += 1
        for v in arcs.heads[arcs.starts[u] : arcs.starts[u + 1]]:
            value[v] -= score[u] * score[v]
    return picks
