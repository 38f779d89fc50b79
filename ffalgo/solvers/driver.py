"""From a problem to a plan: run a method, then prune, replay and describe what it found."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

import numpy as np

from ..arrays import NEVER, Ints, no_positions, positions_of
from ..doses import Doses, split_schedule
from ..methods import Method
from ..options import Options, Progress
from ..outcome import Outcome
from ..plan import Plan, Status, Stopped
from ..problem import Problem
from ..simulation import replay
from .bounds import quick_bound
from .clock import Clock
from .fit import choose_method
from .pruning import prune
from .search import Search

DEFAULT_SECONDS = 10.0
_OPEN_ENDED = ("auto", "local-search")
# Held back from the time limit for pruning and replaying the result.
_CLOSING_SECONDS_PER_ARC = 6e-8


def plan_for(problem: Problem, options: Options, started: float) -> Plan:
    method = choose_method(problem, options.get("method", "auto"))
    hopeless = _hopeless_targets(problem)
    search = Search(
        problem.without_targets(hopeless) if len(hopeless) else problem,
        _clock(problem, method, options, started),
        seed=int(options.get("seed") or 0),
        iterations=int(options.get("iterations") or 0) or None,
        threads=int(options.get("threads") or 0) or None,
        earlier=earlier_doses(problem, options),
    )
    stopped: Stopped = "finished"
    try:
        with reporting(search, options.get("progress"), started):
            _run(search, method)
    except KeyboardInterrupt:
        stopped = "interrupted"
    if stopped == "finished" and not search.proven:
        if search.clock.expired:
            stopped = "time-limit"
        elif search.iterations and method.name in (*_OPEN_ENDED, "exact"):
            stopped = "iteration-limit"
    plan = _describe(problem, search, method, hopeless, stopped)
    return replace(plan, seconds=time.perf_counter() - started)


def earlier_doses(problem: Problem, options: Options) -> Doses | None:
    """The part of `warm_start` that could still be given."""
    if (schedule := options.get("warm_start")) is None:
        return None
    ids, steps = split_schedule(schedule, "warm_start")
    nodes = problem.network.find(ids)
    known = Doses.of(nodes[nodes >= 0], np.array(steps, np.int32)[nodes >= 0])
    usable = known.where(problem.outbreak.eligible[known.nodes])
    return usable if len(usable) else None


def _run(search: Search, method: Method) -> None:
    if not search.problem.at_stake.any():
        search.tighten(search.offer(Doses.of(), method.name).cost)
        return
    search.tighten(quick_bound(search.problem, search.clock.share(0.1)))
    module, function = method.solver.split(":")
    getattr(import_module(f".{module}", __package__), function)(search)


def _hopeless_targets(problem: Problem) -> Ints:
    """Targets that no budget would save."""
    if not problem.must_save_all or problem.outbreak.eligible[problem.targets].all():
        return no_positions()
    return positions_of(problem.targets & (problem.outbreak.play(problem.all_out) < NEVER))


def _clock(problem: Problem, method: Method, options: Options, started: float) -> Clock:
    limit = options.get("time_limit")
    if limit is None:
        open_ended = method.name in _OPEN_ENDED and not options.get("iterations")
        limit = DEFAULT_SECONDS if open_ended else math.inf
    closing = 0.01 + _CLOSING_SECONDS_PER_ARC * len(problem.network.arcs.heads)
    return Clock.lasting(limit - min(closing, limit / 4) - (time.perf_counter() - started))


@contextmanager
def reporting(
    search: Search, report: Callable[[Progress], object] | None, started: float
) -> Iterator[None]:
    if report is None:
        yield
        return
    over = threading.Event()

    def tell() -> None:
        cost, value_of = search.cost, search.problem.value_of
        value = value_of(cost) if cost < math.inf else None
        report(Progress(time.perf_counter() - started, value, value_of(search.bound)))

    def keep_telling() -> None:
        while not over.wait(0.25):
            tell()

    reporter = threading.Thread(target=keep_telling, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        over.set()
        reporter.join()
    tell()


def _describe(
    problem: Problem, search: Search, method: Method, hopeless: Ints, stopped: Stopped
) -> Plan:
    outbreak = problem.outbreak
    doses = prune(search.problem, search.doses)
    outcome = replay(outbreak, doses)
    unchecked = Outcome(outbreak, Doses.of(), outbreak.unchecked)
    fell = outcome.fell & problem.targets
    lost = float(problem.weights.sum(where=fell))
    cost = {"min_budget": doses.busiest_step, "min_doses": len(doses)}.get(problem.objective, lost)

    status: Status
    over_budget = problem.budget.first_excess(doses.steps) is not None
    if len(hopeless) or search.infeasible:
        status = "infeasible"
    elif problem.must_save_all and lost:
        status = "unknown"
    elif over_budget:
        status = "over-budget"
    else:
        status = "optimal" if search.proven else "feasible"

    found_by = search.best.method if search.best else "none"
    return Plan(
        objective=problem.objective,
        model=outbreak.model,
        schedule=doses.to_schedule(problem.network),
        value=problem.value_of(cost),
        bound=problem.value_of(cost if status == "optimal" else search.bound),
        status=status,
        budget=doses.busiest_step,
        averted=unchecked.num_infected - outcome.num_infected,
        method=found_by if method.name == "auto" else method.name,
        guarantee=_guarantee(method, status, stopped),
        seconds=0.0,
        stopped=stopped,
        outcome=outcome,
        unchecked=unchecked,
        unsavable=problem.network.ids_at(positions_of(fell) if search.infeasible else hopeless),
    )


def _guarantee(method: Method, status: Status, stopped: Stopped) -> str:
    if method.name in ("auto", "exact"):
        return "proven optimal" if status == "optimal" else "within the bound"
    return method.guarantee if stopped == "finished" else "none: stopped before the end"
