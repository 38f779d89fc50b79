"""Looking for the schedule with the least mean loss on the training samples."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from ..doses import Doses
from ..methods import BASELINES
from ..options import Options
from ..problem import Problem
from ..solvers.clock import Clock
from ..solvers.driver import plan_for
from ..solvers.search import Entry, Rank, Search
from .annealing import Annealer
from .baselines import Baselines
from .core import Core, core_of
from .greedy import fill, refill
from .pruning import prune
from .training import Training

# Past this work a replay is too slow for local search, which then runs on the core.
_LARGE = 30_000
# Outside the core, a dose is taken to save about this share of the loss.
_PRICE_OUTSIDE = 0.003
# How much of the people whom they reach first counts for a person; see `add_gains`.
_CREDITS = (0.6, 0.2, 0.0)
_HEATS = (0.002, 0.001, 0.006, 0.03)
_ROUGH_SCALE = 1 / 4
_FEWEST_MOVES, _MOST_MOVES = 100, 3000
_FRUITLESS_ROUNDS = 12
_MANY_DOSES = 300
_CLOSE_BEHIND = 1.02
_MOVES_A_REFILL = 500


class SampledSearch(Search):
    """Costs are means over samples. `starts` holds the schedules that constructions gave."""

    def __init__(
        self, problem: Problem, training: Training, clock: Clock, options: Options
    ) -> None:
        super().__init__(
            problem,
            clock,
            seed=training.seed,
            iterations=int(options.get("iterations") or 0) or None,
            threads=int(options.get("threads") or 0) or None,
        )
        self.training = training
        self.starts: list[Entry] = []
        self.tighten(problem.sunk)

    def judge(self, doses: Doses, method: str) -> Entry:
        return Entry(Rank(0, self.training.loss(doses), (0, 0)), doses, method)

    def start_from(self, doses: Doses, method: str, loss: float | None = None) -> None:
        entry = (
            self.judge(doses, method)
            if loss is None
            else Entry(Rank(0, loss, (0, 0)), doses, method)
        )
        self.starts.append(entry)
        if entry.rank.cost < self.cost:
            self.best = entry

    def run(self, method: str) -> None:
        if method in BASELINES:
            self._baseline(Baselines(self.problem, self.training), method)
        elif method == "greedy":
            self._greedy(self.clock)
        else:
            self._first_plans(self.clock.share(0.7))
            if not self.done(self.clock) and len(self.training.slots):
                self._improve()

    def _baseline(self, baselines: Baselines, name: str) -> None:
        loss, doses = baselines.schedule(name)
        self.start_from(doses, name, loss)

    def _greedy(self, clock: Clock) -> None:
        training = self.training
        for credit in _CREDITS if training.work <= _LARGE else _CREDITS[1:2]:
            self.start_from(fill(training, Doses.of(), credit, clock), "greedy")
            if self.done(clock):
                return

    def _first_plans(self, clock: Clock) -> None:
        """The quickest first, so that there is always a plan."""
        baselines = Baselines(self.problem, self.training)
        steps: list[Callable[[], None]] = [
            partial(self._baseline, baselines, "ring"),
            partial(self._baseline, baselines, "degree"),
            lambda: self._greedy(clock.share(0.5)),
            partial(self._baseline, baselines, "netshield"),
            lambda: self._certain_plan(clock.share(0.15)),
            partial(self._baseline, baselines, "random"),
        ]
        for step in steps:
            step()
            if self.done(clock):
                return

    def _certain_plan(self, clock: Clock) -> None:
        """The plan for an outbreak in which everything transmits."""
        options: Options = {"seed": self.seed, "threads": self.threads, "method": "local-search"}
        options["iterations"] = self.iterations
        if not self.iterations or clock.remaining < math.inf:
            enough = 0.05 + 2e-4 * len(self.problem.network.arcs.heads)
            options["time_limit"] = max(min(clock.remaining, enough), 1e-3)
        plan = plan_for(self.problem, options, time.perf_counter())
        if plan.stopped == "interrupted":
            raise KeyboardInterrupt
        self.start_from(Doses.from_schedule(self.problem.network, plan.schedule), "certain-plan")

    def _improve(self) -> None:
        training = self.training
        starts = [entry.doses for entry in sorted(self.starts, key=lambda entry: entry.rank)]
        if training.rules.vaccine_speed[0] or training.work <= _LARGE:
            if len(training.slots) > _MANY_DOSES:
                self._refill(self.clock.share(0.5))
                starts.insert(0, self.doses)
            self._anneal(training, starts, self.clock, partial(self.offer, method="local-search"))
            return
        if self._certainty_pays():
            self._certain_plan(self.clock.share(0.65))
        if (core := core_of(training)) is not None:
            self._anneal_core(core, starts, self.clock.share(0.35))
        self._refill(self.clock)

    def _certainty_pays(self) -> bool:
        """Where most contacts transmit, the far quicker search on a certain outbreak does well."""
        costs = [entry.rank.cost for entry in self.starts if entry.method == "certain-plan"]
        return not self.iterations and min(costs, default=math.inf) <= _CLOSE_BEHIND * self.cost

    def _anneal_core(self, core: Core, starts: list[Doses], clock: Clock) -> None:
        small = core.training
        starts = [fill(small, Doses.of(), _CREDITS[0], clock), *map(core.inward, starts)]
        best = self._anneal(small, sorted(starts, key=small.loss), clock, lambda _: None)
        price = _PRICE_OUTSIDE * (small.loss(best) - small.sunk)
        early = core.outward(prune(small, best, self.clock, price))
        self.start_from(fill(self.training, early, _CREDITS[1], self.clock), "local-search")

    def _refill(self, clock: Clock) -> None:
        """Local search in large strides, for when single moves are too slow or too small."""
        rounds = self._rounds(_MOVES_A_REFILL)

        def work() -> None:
            fruitless = 0
            for number in rounds:
                if self.done(clock) or not len(self.doses) or fruitless > _FRUITLESS_ROUNDS:
                    return
                before = self.cost
                self.offer(
                    refill(self.training, self.doses, self.random(number), clock), "local-search"
                )
                fruitless = 0 if self.cost < before else fruitless + 1

        self.side_by_side([work] * self.threads)

    def _rounds(self, moves: int) -> Iterator[int]:
        """Numbers from 1, for all threads to draw on, as far as the iterations reach."""
        return iter(range(1, self.iterations // moves + 1)) if self.iterations else count(1)

    def _anneal(
        self,
        training: Training,
        starts: list[Doses],
        clock: Clock,
        report: Callable[[Doses], object],
    ) -> Doses:
        """Roam on a few samples, new ones each round, and settle on all of them."""
        found = [(training.loss(starts[0]), 0, starts[0])]
        choices = len(training.slots) * int(np.count_nonzero(training.unchecked.cases))
        moves = min(max(2 * choices, _FEWEST_MOVES), _MOST_MOVES, self.iterations or _MOST_MOVES)
        rounds = self._rounds(moves)

        def work() -> None:
            for number in rounds:
                least, found_in, best = min(found, key=lambda entry: entry[:2])
                fruitless = number - found_in > _FRUITLESS_ROUNDS
                if clock.expired or fruitless or least <= training.sunk:
                    return
                random = self.random(number)
                doses = best if number % 2 else starts[number // 2 % len(starts)]
                rough = replace(training, seed=int(random.integers(2**62)), scale=_ROUGH_SCALE)
                heat = _HEATS[number // 2 % len(_HEATS)]
                doses = Annealer(rough, random).run(doses, moves, heat, clock.share(0.6))
                doses = Annealer(training, random).run(doses, moves // 4, 0.0, clock)
                if (loss := training.loss(doses)) < least:
                    found.append((loss, number, doses))
                    report(doses)

        self.side_by_side([work] * self.threads)
        return min(found, key=lambda entry: entry[:2])[2]
