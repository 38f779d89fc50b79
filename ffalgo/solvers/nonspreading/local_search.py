"""Local search for the non-spreading model: annealing runs from varied first cuts."""

import math

import numpy as np

from ...adjacency import distances
from ...arrays import NEVER, Ints, no_positions, positions_of
from ..clock import Clock
from ..search import Search
from .annealing import BEST_COST, BEST_SIZE, LATE_PRICE, Chain, Goal, Style, anneal
from .deadlines import schedule_cut, with_spare_doses
from .fire import kindle

# Work between looks at the clock: a few milliseconds.
_SLICE = 100_000
_WORK_PER_ITERATION = 4
TUNE = {}


class Annealer:
    """One thread's search. It can be run again, and carries on with new random draws."""

    def __init__(self, search: Search, stream: int) -> None:
        self._search = search
        self._problem = problem = search.problem
        self._rng = search.random(stream)
        people = positions_of(problem.outbreak.at_risk)
        contacts = problem.network.reverse_arcs.degrees()[people]
        self._people = people[np.argsort(contacts, kind="stable")]
        self._runs = 0

    def run(self, clock: Clock) -> None:
        search = self._search
        left = search.iterations * _WORK_PER_ITERATION if search.iterations else math.inf
        while left > 0 and not search.done(clock):
            work = int(min(left, self._run_length()))
            self._anneal(self._first_cut(), self._style(), work, clock)
            left -= work
            self._runs += 1

    def _run_length(self) -> float:
        return TUNE.get("length", 1e6)

    def _style(self) -> Style:
        g = TUNE.get
        kinds = np.repeat(np.arange(7, dtype=np.int32), g("kinds", [3, 2, 4, 4, 2, 1, 1]))
        return Style(
            g("hot", 0.5),
            g("cold", 0.15),
            g("mu", 0.1),
            g("on", 0.4),
            g("room", 0.5),
            g("stiff", 2.0),
            kinds,
        )

    def _first_cut(self) -> Ints:
        return no_positions()

    def _anneal(self, nodes: Ints, style: Style, work: int, clock: Clock) -> None:
        search, problem = self._search, self._problem
        size = problem.network.num_nodes
        allowed = problem.budget.by_step
        goal = Goal(
            np.array(allowed), problem.frontier_only, problem.must_save_all, problem.lightest
        )
        fire = kindle(problem, nodes, 4 * size + 100)
        seed = self._rng.integers(1, 2**63, 1, np.uint64)
        chain = Chain(seed, np.array([1.0, np.inf, 0]), np.empty(size, np.int32), self._people)
        slices = math.ceil(work / _SLICE)
        for done in range(slices):
            anneal(fire, goal, style, chain, done / slices, (done + 1) / slices, work // slices)
            if search.done(clock):
                break
        if chain.gauges[BEST_COST] < np.inf:
            nodes = with_spare_doses(problem, chain.best[: int(chain.gauges[BEST_SIZE])])
            r = search.offer(schedule_cut(problem, nodes), "local-search")
            assert r.cost <= chain.gauges[BEST_COST], (r, chain.gauges)
