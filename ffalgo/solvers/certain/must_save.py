"""Saving some people first, and then as many others as possible."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...methods import Method
from ...model.arrays import NEVER, Mask, positions_of
from ...model.clock import Clock
from ...model.plan import Plan, Status, Stopped
from ...model.problem import Problem
from ...spread.certain import play
from ..proofs.bounds import quick_bound
from ..search.search import Search
from .planner import CertainPlanner, guarantee_of, value_of

# Of the time that is left: for those who must be saved alone, and then for the others alone.
_SHARE_FOR_FIRST, _SHARE_FOR_OTHERS = 0.3, 0.3


class MustSavePlanner(CertainPlanner):
    """Each person who must be saved gets a bonus that outweighs everyone else together.

    The best plan under those weights loses the fewest of them, and then the least weight. Its
    `bound` holds for every plan that loses no more of them than it does.
    """

    # What no plan loses less than, whomever it saves first.
    _least_loss = 0.0

    @cached_property
    def _first(self) -> Mask:
        assert self.problem.must_save is not None
        return self.problem.must_save

    @cached_property
    def _contested(self) -> Mask:
        """Those who must be saved, and whose fate the doses decide."""
        outbreak = self.problem.outbreak
        can_be_saved: Mask = play(outbreak, self.problem.all_out) == NEVER
        return self._first & outbreak.at_risk & can_be_saved

    @cached_property
    def _bonus(self) -> float:
        """Twice the weight at stake leaves room for rounding."""
        return 2 * float(self.problem.at_stake.sum()) or 1.0

    def problem_to_search(self) -> Problem:
        return replace(self.problem, weights=self.problem.weights + self._bonus * self._contested)

    def run(self, solver: Callable[[Any], None]) -> None:
        """Two simpler problems come first. Each gives the search a plan and a part of its bound."""
        search, problem = self._search, self.problem
        if self._contested.any():
            only_first = replace(problem, weights=self._contested.astype(np.float64))
            fewest_lost = self._solve(only_first, _SHARE_FOR_FIRST, solver).bound
            if problem.at_stake.any():
                self._least_loss = self._solve(problem, _SHARE_FOR_OTHERS, solver).bound
            search.tighten(self._bonus * fewest_lost + self._least_loss)
        if not search.proven:
            super().run(solver)

    def _solve(self, part: Problem, share: float, solver: Callable[[Any], None]) -> Search:
        search = self._search
        inner = Search(
            part,
            search.clock.share(share),
            method=search.method,
            seed=search.seed,
            iterations=search.iterations,
            threads=search.threads,
        )
        try:
            inner.tighten(quick_bound(part, inner.clock.share(0.1)))
            solver(inner)
        finally:
            # After Ctrl-C too, so that the best plan so far is kept.
            search.offer(inner.doses, inner.best.method if inner.best else search.method)
        return inner

    def standing(self, search: Search) -> tuple[float | None, float]:
        problem = self.problem
        if search.best is None:
            return None, problem.value_of(self._least_loss)
        infected_step = play(problem.outbreak, search.doses)
        least = self._loss_bound(infected_step < NEVER)
        return problem.value_of(problem.lost(infected_step)), problem.value_of(least)

    def conclude(self, method: Method, clock: Clock, stopped: Stopped) -> Plan:
        plan, problem, search = super().conclude(method, clock, stopped), self.problem, self._search
        fell = plan.outcome.fell
        lost, loss = self._first & fell, float(problem.weights.sum(where=fell))
        status: Status = "optimal" if search.proven else "feasible"
        if lost.any():
            # No plan that saves them all could cost as much as the bound.
            outweighs = search.bound > problem.sunk + 0.75 * self._bonus
            proven = search.proven or outweighs or (lost & ~self._contested).any()
            status = "infeasible" if proven else "unknown"
        value, gain = value_of(problem, loss, fell), plan.gain_over_warm_start
        return replace(
            plan,
            value=value,
            bound=value if search.proven else problem.value_of(min(self._loss_bound(fell), loss)),
            status=status,
            guarantee=guarantee_of(method, "optimal" if search.proven else status, stopped),
            unsavable=problem.network.ids_at(positions_of(lost)),
            # A larger gain is one more who must be saved, and that is not in the unit of `value`.
            gain_over_warm_start=gain if gain and gain < self._bonus / 2 else None,
        )

    def _loss_bound(self, fell: Mask) -> float:
        """The least loss of any plan that saves as many of those who come first."""
        search = self._search
        bonuses = self._bonus * int(np.count_nonzero(self._contested & fell))
        rest = search.precision.certain_remainder(search.bound - bonuses)
        return max(rest, self._least_loss, self.problem.sunk)
