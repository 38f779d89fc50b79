"""Bold first cuts for large networks, where moving single people gets nowhere."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...model.arrays import Ints, no_positions
from ...model.clock import Clock
from ..search import Search
from .regions import Regions
from .shields import Shields

# The work for each kind beside a unit of annealing, while its finds are near the best and after.
_KEEN, _IDLE = 3.0, 0.15
_NEAR = 0.02
_NEW_MAP = 0.06
# A draw cannot always stop at once, so it starts only with this much time left for each arc.
_SECONDS_TO_DRAW, _SECONDS_TO_MAP = 1e-7, 8e-7


class Scout:
    """Shares work between the kinds of cut by how well each has done.

    `good_cut` draws one of the best cuts so far. `polish` anneals a cut briefly and offers it, and
    gives its cost and the work done.
    """

    def __init__(
        self,
        search: Search,
        rng: np.random.Generator,
        good_cut: Callable[[], Ints],
        polish: Callable[[Ints, Clock], tuple[float, int]],
    ) -> None:
        self._search, self._rng, self._good_cut, self._polish = search, rng, good_cut, polish
        self._regions: Regions | None = None
        self._shields: Shields | None = None
        self._kinds = (self._draw_shields, self._draw_regions)
        self._credit = [0.0 for _ in self._kinds]
        # The cost that each kind last reached by a real gain, not by handing back a good cut.
        self._record = [math.inf for _ in self._kinds]

    def run(self, work: float, clock: Clock) -> int:
        """Scout in proportion to this much annealing. Returns the work done."""
        search, problem, done = self._search, self._search.problem, 0
        unchecked = problem.lost(problem.outbreak.unchecked)
        for kind, draw in enumerate(self._kinds):
            near = self._record[kind] - search.cost <= _NEAR * (unchecked - search.cost)
            self._credit[kind] += work * (_KEEN if near else _IDLE)
            while self._credit[kind] > 0 and not search.done(clock):
                before = search.cost
                if not self._has_time(clock, _SECONDS_TO_DRAW) or (drawn := draw(clock)) is None:
                    self._credit[kind] = 0
                    break
                cut, drawing = drawn
                cost, polishing = self._polish(cut, clock)
                if cost < before - _NEAR / 4 * (unchecked - before):
                    self._record[kind] = cost
                self._credit[kind] -= drawing + polishing
                done += drawing + polishing
        return done

    def _has_time(self, clock: Clock, seconds_an_arc: float) -> bool:
        needed = seconds_an_arc * len(self._search.problem.network.arcs.heads)
        return bool(self._search.iterations) or clock.remaining > needed

    def _draw_regions(self, clock: Clock) -> tuple[Ints, int] | None:
        problem, rng, work = self._search.problem, self._rng, 0
        wants_map = self._regions is None or rng.random() < _NEW_MAP
        if wants_map and self._has_time(clock, _SECONDS_TO_MAP):
            self._regions = Regions(problem, rng, clock.share(0.5))
            work = 2 * len(problem.network.arcs.heads)
        if self._regions is None:
            return None
        cut = self._good_cut() if rng.random() < 0.7 else no_positions()
        return self._regions.draw(cut, rng), work + self._regions.work // 15

    def _draw_shields(self, clock: Clock) -> tuple[Ints, int]:
        self._shields = self._shields or Shields(self._search.problem)
        cut = self._good_cut()
        if self._rng.random() < 0.3:
            with suppress(IndexError):
                cut = self._search.leads.pop()
        return self._shields.draw(cut, self._rng, clock), self._shields.work
