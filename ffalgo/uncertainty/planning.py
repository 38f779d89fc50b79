"""From a problem with uncertainty to a plan, whose value comes from outbreaks it has not seen."""

import math
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import mask_of, no_positions
from ..doses import Doses
from ..errors import InputError, MethodError, suggest
from ..methods import BASELINES, method_names
from ..options import Options
from ..outcome import Outcome
from ..plan import Plan, Stopped
from ..problem import Problem
from ..solvers.clock import Clock, now
from ..solvers.driver import DEFAULT_SECONDS, earlier_doses, reporting
from ..solvers.search import Entry
from .coins import CHOOSING
from .evaluation import evaluation_of
from .pruning import near_infection, prune
from .rules import read_rules, read_samples, with_model_of
from .sampling import DEFAULT_SAMPLES, Sampler
from .search import SampledSearch
from .tally import Tally
from .training import Training

_SEARCHES = ("auto", "local-search")
METHODS = (*_SEARCHES, "greedy", *BASELINES)
_FINALISTS = 4
_MOST_CHOOSING_SAMPLES = 16_384
_SAMPLES_TO_PRUNE_BASELINES = 2048
# As shares of the loss that doses could prevent: what a dose for someone new must save, and what
# a new schedule must save, to be worth a change to `warm_start`.
_NEWCOMER_TOLL = 0.001
_WORTH_A_CHANGE = 0.01
_SECONDS_AFTER_INTERRUPT = 1.0


def prepare(problem: Problem, options: Options) -> tuple[Problem, Training, Sampler]:
    """Check the keywords, and set up the samples to plan on and those to report from."""
    if problem.frontier_only:
        raise InputError(
            "frontier_only cannot be used with uncertainty: who has an infected contact differs "
            "between sampled outbreaks, and the schedule is fixed in advance. Leave it out."
        )
    rules = read_rules(problem.outbreak, options)
    problem = replace(problem, outbreak=with_model_of(rules, problem.outbreak))
    seed, threads = int(options.get("seed") or 0), int(options.get("threads") or 0) or None
    training = Training(rules, problem.weights, problem.outbreak.eligible, problem.budget, seed)
    weights = None if (problem.weights == 1).all() else problem.weights
    return problem, training, Sampler(rules, seed, threads, weights)


def value_of(problem: Problem, lost: float) -> float:
    """A mean loss as the objective reports it."""
    return float(problem.weights.sum()) - lost if problem.objective == "max_save" else lost


def plan_under_uncertainty(problem: Problem, options: Options, started: float) -> Plan:
    method = _method(options.get("method", "auto"))
    samples = read_samples(options.get("samples"))
    limit = options.get("time_limit") or (
        math.inf if options.get("iterations") else DEFAULT_SECONDS
    )
    clock = Clock.lasting(limit - (time.perf_counter() - started))
    problem, training, sampler = prepare(problem, options)
    closing = _seconds_to_close(training, sampler, samples or DEFAULT_SAMPLES)
    earlier = earlier_doses(problem, options)
    if method not in _SEARCHES:
        earlier = None
    if earlier is not None:
        earlier = earlier.within(problem.budget)
        toll = _NEWCOMER_TOLL * (training.loss(earlier) - training.sunk)
        tolls = np.where(mask_of(earlier.nodes, len(problem.weights)), 0.0, toll)
        training = replace(training, tolls=tolls)

    searching = Clock.lasting(max(0.95 * clock.remaining - closing, 0.4 * clock.remaining))
    search = SampledSearch(problem, training, searching, options)
    stopped: Stopped = "finished"
    try:
        with reporting(search, options.get("progress"), started):
            if earlier is not None:
                search.start_from(earlier, "warm-start")
            search.run(method)
        if not search.proven and searching.expired:
            stopped = "time-limit"
        elif not search.proven and search.iterations and method in _SEARCHES:
            stopped = "iteration-limit"
        search.best = _choose(search, sampler, clock.share(0.4))
        doses = _pruned(search, clock.share(0.3))
    except KeyboardInterrupt:
        stopped, doses = "interrupted", search.doses

    schedules, tallies = [doses, Doses.of()], None
    if stopped != "interrupted":
        # Samples that the caller asked for are all drawn. The default gives way to the time limit.
        last = Clock() if samples else clock.share(0.8)
        with suppress(KeyboardInterrupt):
            tallies = sampler.tally(schedules, samples or DEFAULT_SAMPLES, clock=last)
    if tallies is None:
        stopped, last = "interrupted", Clock.lasting(_SECONDS_AFTER_INTERRUPT)
        tallies = sampler.tally(schedules, samples or DEFAULT_SAMPLES, clock=last)
    planned, without = tallies
    found_by = search.best.method if search.best and method == "auto" else method
    plan = _describe(problem, doses, planned, without, found_by, stopped)
    return replace(plan, seconds=time.perf_counter() - started)


def _method(name: str) -> str:
    if name in METHODS:
        return name
    if name not in method_names():
        raise MethodError(f"Unknown method {name!r}. {suggest(str(name), METHODS)}")
    raise MethodError(
        f"Method {name!r} does not fit: it needs every contact to transmit and every dose to "
        f"work. These plan under uncertainty: {', '.join(METHODS)}."
    )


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


def _describe(
    problem: Problem, doses: Doses, planned: Tally, without: Tally, method: str, stopped: Stopped
) -> Plan:
    outbreak = problem.outbreak
    return Plan(
        objective=problem.objective,
        model=outbreak.model,
        schedule=doses.to_schedule(problem.network),
        value=value_of(problem, planned.lost.value),
        bound=problem.value_of(problem.sunk),
        status="feasible",
        budget=doses.busiest_step,
        averted=without.infected_behind.value,
        method=method,
        guarantee="none: the value is an estimate from sampled outbreaks",
        seconds=0.0,
        stopped=stopped,
        outcome=Outcome(outbreak, doses, outbreak.play(doses)),
        unchecked=Outcome(outbreak, Doses.of(), outbreak.unchecked),
        evaluation=evaluation_of(planned, outbreak, without),
    )
