"""From a problem with uncertainty to a plan, whose value comes from outbreaks it has not seen."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...methods import BASELINES, Method
from ...model.arrays import mask_of, no_positions
from ...model.clock import Clock, now
from ...model.doses import Doses
from ...model.outcome import Outcome
from ...model.plan import Plan, Stopped
from ...model.problem import Problem
from ...model.settings import Options
from ...spread.certain import play
from ...spread.sampled.random_bits import CHOOSING
from ...spread.sampled.rules import read_rules, with_model_of
from ...spread.sampled.sampler import DEFAULT_SAMPLES, Sampler
from ...spread.sampled.tally import evaluation_of
from ..planner import Planner
from ..search import Entry, Search
from ..steady import earlier_doses
from .baselines import Baselines
from .comparison import comparison_of
from .pruning import near_infection, prune
from .search import SampledSearch
from .training import Training

_SEARCHES = ("auto", "local-search")
_FINALISTS = 4
_MOST_CHOOSING_SAMPLES = 16_384
_SAMPLES_TO_PRUNE_BASELINES = 2048
# As shares of the loss that doses could prevent: what a dose for someone new must save, and what
# a new schedule must save, to be worth a change to `warm_start`.
_NEWCOMER_TOLL = 0.001
_WORTH_A_CHANGE = 0.01
_SECONDS_AFTER_INTERRUPT = 1.0


class SampledPlanner(Planner):
    """It has samples to plan on, `training`, and others to report from, `sampler`."""

    def __init__(self, problem: Problem, options: Options) -> None:
        if problem.frontier_only:
            raise InputError(
                "frontier_only cannot be used with uncertainty: who has an infected contact "
                "differs between sampled outbreaks, and the schedule is fixed in advance. "
                "Leave it out."
            )
        rules = read_rules(problem.outbreak, options)
        problem = replace(problem, outbreak=with_model_of(rules, problem.outbreak))
        super().__init__(problem, options)
        seed, eligible = options.get("seed") or 0, problem.outbreak.eligible
        self.training = Training(rules, problem.weights, eligible, problem.budget, seed)
        weights = None if (problem.weights == 1).all() else problem.weights
        self.sampler = Sampler(rules, seed, options.get("threads"), weights)

    def begin(self, method: Method, clock: Clock) -> Search:
        problem, options, training = self.problem, self.options, self.training
        closing = _seconds_to_close(
            training, self.sampler, options.get("samples") or DEFAULT_SAMPLES
        )
        self._earlier = earlier_doses(problem, options) if method.name in _SEARCHES else None
        if self._earlier is not None:
            self._earlier = self._earlier.within(problem.budget)
            toll = _NEWCOMER_TOLL * (training.loss(self._earlier) - training.sunk)
            tolls = np.where(mask_of(self._earlier.nodes, len(problem.weights)), 0.0, toll)
            training = replace(training, tolls=tolls)
        searching = Clock.lasting(max(0.95 * clock.remaining - closing, 0.4 * clock.remaining))
        self._search = SampledSearch(problem, training, searching, options)
        return self._search

    def run(self, solver: Callable[[Any], None]) -> None:
        if self._earlier is not None:
            self._search.start_from(self._earlier, "warm-start")
        solver(self._search)

    def conclude(self, method: Method, clock: Clock, stopped: Stopped) -> Plan:
        search, sampler, samples = self._search, self.sampler, self.options.get("samples")
        doses, tallies = search.doses, None
        if stopped != "interrupted":
            with suppress(KeyboardInterrupt):
                search.best = _choose(search, sampler, clock.share(0.4))
                doses = _pruned(search, clock.share(0.3))
                # Samples that the caller asked for are all drawn. The default gives way to time.
                last = Clock() if samples else clock.share(0.8)
                tallies = sampler.tally([doses, Doses.of()], samples or DEFAULT_SAMPLES, clock=last)
        if tallies is None:
            stopped, last = "interrupted", Clock.lasting(_SECONDS_AFTER_INTERRUPT)
            tallies = sampler.tally([doses, Doses.of()], samples or DEFAULT_SAMPLES, clock=last)
        planned, without = tallies
        problem, outbreak = self.problem, self.problem.outbreak
        return Plan(
            objective=problem.objective,
            model=outbreak.model,
            schedule=doses.to_schedule(problem.network),
            value=problem.mean_value_of(planned.lost.value),
            bound=problem.value_of(problem.sunk),
            status="feasible",
            budget=doses.busiest_step,
            averted=without.infected_behind.value,
            method=search.best.method if search.best and method.name == "auto" else method.name,
            guarantee=method.guarantee,
            seconds=0.0,
            stopped=stopped,
            outcome=Outcome(outbreak, doses, play(outbreak, doses)),
            unchecked=Outcome(outbreak, Doses.of(), outbreak.unchecked),
            evaluation=evaluation_of(planned, outbreak, without),
        )

    def compare(self, plan: Plan) -> pd.DataFrame:
        problem, baselines = self.problem, Baselines(self.problem, self.training)
        reported = DEFAULT_SAMPLES if plan.evaluation is None else plan.evaluation.samples
        strategies = {"plan": Doses.from_schedule(problem.network, plan.schedule)}
        strategies |= {name: baselines.schedule(name)[1] for name in BASELINES}
        samples = self.options.get("samples") or reported
        tallies = self.sampler.tally([*strategies.values()], samples)
        doses = {name: len(schedule) for name, schedule in strategies.items()}
        return comparison_of(problem, dict(zip(strategies, tallies, strict=True)), doses)


def _seconds_to_close(training: Training, sampler: Sampler, samples: int) -> float:
    """About how long choosing, pruning and the last evaluation will take."""
    # An outbreak with no sources loads the compiled code, which must not be timed.
    training.block._replace(rules=training.rules._replace(sources=no_positions())).play(Doses.of())
    before = now()
    _ = training.unchecked
    a_sample = (now() - before) / training.block.samples
    choosing = _FINALISTS * _choosing_samples(training)
    return 0.1 + 2 * a_sample * (choosing + 2 * samples) / sampler.workers


def _choosing_samples(training: Training) -> int:
    return min(2 * training.block.samples, _MOST_CHOOSING_SAMPLES)


def _choose(search: SampledSearch, sampler: Sampler, clock: Clock) -> Entry | None:
    """The best on other samples, since the search has fitted itself to its own."""
    if search.best is None or clock.expired:
        return search.best
    others = [entry for entry in search.starts if entry is not search.best]
    finalists = [search.best, *sorted(others, key=lambda entry: entry.rank)][:_FINALISTS]
    earlier = [entry for entry in search.starts if entry.method == "warm-start"]
    finalists = earlier + [entry for entry in finalists if entry.method != "warm-start"]
    if len(finalists) == 1:
        return finalists[0]
    samples = _choosing_samples(search.training)
    tallies = sampler.tally([entry.doses for entry in finalists], samples, CHOOSING, clock)
    winner = min(range(len(finalists)), key=lambda number: tallies[number].lost.value)
    behind = tallies[winner].lost_behind
    worth = _WORTH_A_CHANGE * (tallies[0].lost.value - search.problem.sunk)
    keep_earlier = earlier and (behind.interval[1] >= 0 or -behind.value < worth)
    return finalists[0 if keep_earlier else winner]


def _pruned(search: SampledSearch, clock: Clock) -> Doses:
    training = search.training
    baseline = search.best is not None and search.best.method in BASELINES
    if not baseline or training.block.samples >= _SAMPLES_TO_PRUNE_BASELINES:
        return prune(training, search.doses, clock)
    # A few samples miss the doses that seldom help, without which the baseline would do better.
    if clock.expired or training.rules.vaccine_speed[0]:
        return search.doses
    return near_infection(training, search.doses)
