"""Local search for the non-spreading model: many annealing runs, from varied first cuts."""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints, positions_of
from ...model.clock import Clock
from ..search import Rank, Search
from .annealing import BEST_COST, BEST_SIZE, Chain, Goal, anneal
from .deadlines import schedule_cut, with_spare_doses
from .fire import LISTED, kindle
from .scouting import Scout
from .starts import START_KINDS, draw_start
from .styles import draw_style

# Work between looks at the clock: a few milliseconds.
_SLICE = 50_000
_WORK_PER_ITERATION = 4
_POOL_SIZE = 6
_POOL_SHARE = 0.35
# On a large network, most runs give up any move that would touch more people than this.
_SHORT_LOG = 20_000
# With fewer people at risk than this, moving single people is enough.
_MANY_PEOPLE = 1500
_BRIEF_WORK = 20_000
# Each scout needs memory for a map of its own.
_ARCS_TO_SCOUT = 5_000_000


class _Find(NamedTuple):
    rank: Rank
    nodes: Ints
    start: str


class Annealer:
    """One thread's search. It can be run again, and carries on where it was.

    It keeps a pool of its best cuts. Some runs reheat one of them, and the kinds of start that
    filled the pool are drawn more often.
    """

    def __init__(self, search: Search, stream: int) -> None:
        self._search = search
        self._problem = problem = search.problem
        self._rng = search.random(stream)
        people = positions_of(problem.outbreak.at_risk)
        contacts = problem.network.reverse_arcs.degrees()[people]
        self._people = people[np.argsort(contacts, kind="stable")]
        self._pool: list[_Find] = []
        self._runs = 0
        large = len(people) >= _MANY_PEOPLE and not problem.must_save_all
        # The last thread scouts at any size, as the first is busy with the bound.
        fits = (search.threads - stream) * len(problem.network.arcs.heads) < _ARCS_TO_SCOUT
        self._scout = None
        if large and fits:
            self._scout = Scout(search, self._rng, self._good_cut, self._polish)

    def run(self, clock: Clock) -> None:
        search = self._search
        left = search.iterations * _WORK_PER_ITERATION if search.iterations else math.inf
        while left > 0 and not search.done(clock):
            self._runs += 1
            work = int(min(left, self._run_length()))
            left -= work
            if self._scout is not None:
                left -= self._scout.run(work, clock)
            start, nodes = self._start(clock)
            nodes = self._anneal(nodes, work, clock.share(0.9))
            self._keep(start, nodes)

    def _polish(self, nodes: Ints, clock: Clock) -> tuple[float, int]:
        rank = self._keep("best", self._anneal(nodes, _BRIEF_WORK, clock.share(0.9)))
        return rank.cost, _BRIEF_WORK + len(self._problem.network.arcs.heads) // 4

    def _from_pool(self) -> _Find:
        return self._pool[int(self._rng.random() ** 2 * len(self._pool))]

    def _good_cut(self) -> Ints:
        return self._from_pool().nodes if self._pool else self._search.doses.nodes

    def _run_length(self) -> int:
        """Runs of 1, 2, 1, 4, 1, 2, 1, 8, … units give each length the same share of the time."""
        unit = min(max(200 * len(self._people), 20_000), 1_000_000)
        return unit * (self._runs & -self._runs)

    def _start(self, clock: Clock) -> tuple[str, Ints]:
        rng, pool = self._rng, self._pool
        if pool and rng.random() < _POOL_SHARE:
            find = self._from_pool()
            return find.start, find.nodes
        kinds = [*START_KINDS, *(find.start for find in pool), "best"]
        kind = kinds[rng.integers(len(kinds))] if self._runs > 1 else "best"
        nodes = None if kind == "best" else draw_start(self._problem, kind, rng, clock)
        return kind, self._search.doses.nodes if nodes is None else nodes

    def _anneal(self, nodes: Ints, work: int, clock: Clock) -> Ints:
        """The best cut of one run that meets its deadlines, or failing that the last."""
        search, problem, rng = self._search, self._problem, self._rng
        size = problem.network.num_nodes
        limits = self._allowed(), problem.budget.stock
        goal = Goal(*limits, problem.frontier_only, problem.must_save_all, problem.lightest)
        style, late_price = draw_style(problem, rng)
        log_size = 4 * size + 100
        fire = kindle(problem, nodes, min(log_size, _SHORT_LOG) if rng.random() < 0.8 else log_size)
        seed = rng.integers(1, 2**63, 1, np.uint64)
        gauges = np.array([late_price, np.inf, 0])
        chain = Chain(seed, gauges, np.empty(size, np.int32), self._people)

        seconds = math.inf if search.iterations else clock.remaining
        piece = min(work, _SLICE)
        cooled = 0.0
        while cooled < 1 and not search.done(clock):
            anneal(fire, goal, style, chain, cooled, min(cooled + piece / work, 1.0), piece)
            cooled += piece / work
            if 0 < seconds < math.inf:
                # Cool faster where the time would run out first.
                cooled = max(cooled, 1 - clock.remaining / seconds)
            if problem.objective == "min_budget" and gauges[BEST_COST] < np.inf:
                break
        if gauges[BEST_COST] < np.inf:
            return chain.best[: int(gauges[BEST_SIZE])].copy()
        return fire.cut[: fire.tally[LISTED]].copy()

    def _allowed(self) -> Ints:
        """The doses by step. For `min_budget`, an aim below the best so far; mostly just below."""
        search = self._search
        if self._problem.objective != "min_budget":
            return self._problem.doses_by_step(len(self._people) + 1)[1:]
        best = min(search.cost, len(self._people))
        stride = max(math.ceil((best - search.bound) * self._rng.random() ** 4), 1)
        return np.array([max(int(best) - stride, 1)])

    def _keep(self, start: str, nodes: Ints) -> Rank:
        problem = self._problem
        fixed = problem.must_save_all or problem.frontier_only
        doses = schedule_cut(problem, nodes if fixed else with_spare_doses(problem, nodes))
        rank = self._search.offer(doses, "local-search")
        # One cut for each cost keeps the pool varied, and the newest lets it drift on a plateau.
        others = [find for find in self._pool if find.rank != rank]
        ranked = sorted([*others, _Find(rank, nodes, start)], key=lambda find: find.rank)
        self._pool = ranked[:_POOL_SIZE]
        return rank
