"""From a problem to a plan, the same way for every kind of planner."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from ..model.clock import Clock
from ..model.plan import Plan, Stopped
from ..model.problem import Problem
from ..model.settings import Options, Progress, dates_given, uncertainty_given
from ..model.working_time import not_counted, now
from .fit import choose_method
from .planner import Planner
from .search import Search

_SEARCHES = ("auto", "exact", "local-search")


class PlannerKind(NamedTuple):
    """`planner` is `module:Class` in this package. `purpose` ends "It plans …"."""

    name: str
    applies: Callable[[Options], object]
    planner: str
    purpose: str


# The first that applies is used.
PLANNERS = (
    PlannerKind(
        "adaptive",
        lambda options: options.get("adaptive"),
        "adaptive.planner:AdaptivePlanner",
        "day by day",
    ),
    PlannerKind("dated", dates_given, "adaptive.fixed:FixedPlanner", "under uncertainty"),
    PlannerKind(
        "sampled", uncertainty_given, "sampled.planner:SampledPlanner", "under uncertainty"
    ),
    PlannerKind("certain", lambda _: True, "certain:CertainPlanner", "for a certain outbreak"),
)


def plan_for(problem: Problem, options: Options, started: float) -> Plan:
    kind = _kind_for(options)
    method = choose_method(problem, options.get("method", "auto"), kind.name, kind.purpose)
    limit = options.get("time_limit") or (math.inf if options.get("iterations") else method.seconds)
    clock = Clock.lasting(limit - (now() - started))
    planner: Planner = planner_for(problem, options)
    search = planner.begin(method, clock)
    stopped: Stopped = "finished"
    try:
        with _reporting(search, options.get("progress"), started):
            planner.run(_load(method.solver))
    except KeyboardInterrupt:
        stopped = "interrupted"
    if stopped == "finished" and not search.proven:
        if search.clock.expired:
            stopped = "time-limit"
        elif search.iterations and method.name in _SEARCHES:
            stopped = "iteration-limit"
    plan = planner.conclude(method, clock, stopped)
    return replace(plan, seconds=now() - started)


def planner_for(problem: Problem, options: Options) -> Any:
    return _load(_kind_for(options).planner)(problem, options)


def _kind_for(options: Options) -> PlannerKind:
    return next(kind for kind in PLANNERS if kind.applies(options))


def _load(path: str) -> Any:
    module, name = path.split(":")
    with not_counted():
        return getattr(import_module(f".{module}", __package__), name)


@contextmanager
def _reporting(
    search: Search, report: Callable[[Progress], object] | None, started: float
) -> Iterator[None]:
    if report is None:
        yield
        return
    over = threading.Event()

    def tell() -> None:
        cost, value_of = search.cost, search.problem.value_of
        value = value_of(cost) if cost < math.inf else None
        report(Progress(now() - started, value, value_of(search.bound)))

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
