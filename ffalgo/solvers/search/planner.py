"""From a question to a plan, by the same steps for every model."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any, ClassVar

import pandas as pd

from ...methods import Method
from ...model.clock import Clock
from ...model.doses import Doses
from ...model.evaluation import Evaluation
from ...model.plan import Plan, Stopped
from ...model.question import Question
from ...model.settings import Progress
from ...model.working_time import not_counted, now
from ...spread.sampled.sampler import DEFAULT_SAMPLES
from ..structure.fit import SEARCHES, choose_method
from .search import Search


class Planner(ABC):
    """One way of judging schedules. Its methods are the rows of `METHODS` with its `name`.

    `purpose` ends the sentence "This method cannot plan …".
    """

    name: ClassVar[str]
    purpose: ClassVar[str]

    def __init__(self, question: Question) -> None:
        self.question, self.problem, self.settings = question, question.problem, question.search

    def plan(self, started: float) -> Plan:
        """The time limit runs from the moment `started`."""
        settings, method = self.settings, self.method_named(self.settings.method)
        with not_counted():
            solver = resolve_name(f"ffalgo.{method.solver}")
        limit = settings.time_limit or (math.inf if settings.iterations else method.seconds)
        clock = Clock.lasting(limit - (now() - started))
        search = self.begin(method, clock)
        stopped: Stopped = "finished"
        try:
            with _reporting(partial(self.standing, search), settings.progress, started):
                self.run(solver)
        except KeyboardInterrupt:
            stopped = "interrupted"
        if stopped == "finished" and not search.proven:
            if search.clock.expired:
                stopped = "time-limit"
            elif search.iterations and method.name in SEARCHES:
                stopped = "iteration-limit"
        return replace(
            self.conclude(method, clock, stopped),
            seconds=now() - started,
            outbreak_model=self.question.model,
            outbreak_model_reason=self.question.model_reason,
            # A plan can be pickled, and the caller's `progress` function may not be.
            _question=replace(self.question, search=replace(settings, progress=None)),
        )

    def method_named(self, name: str) -> Method:
        return choose_method(self.problem, name, self.name, self.purpose)

    def standing(self, search: Search) -> tuple[float | None, float]:
        """The value of the best plan so far, if there is one, and the bound."""
        cost, value_of = search.cost, search.problem.value_of
        return value_of(cost) if cost < math.inf else None, value_of(search.bound)

    def clock_for_samples(self, clock: Clock) -> Clock:
        """Samples that the caller asked for are all drawn. The default number gives way to time."""
        return Clock() if self.settings.samples else clock

    def samples_to_compare(self, plan: Plan) -> int:
        reported = DEFAULT_SAMPLES if plan.evaluation is None else plan.evaluation.samples
        return self.settings.samples or reported

    @abstractmethod
    def begin(self, method: Method, clock: Clock) -> Search:
        """The search that `method` works on. It leaves part of `clock` for `conclude`."""

    @abstractmethod
    def run(self, solver: Callable[[Any], None]) -> None:
        """Hand the search to a method's solver. Ctrl-C may end this at any point."""

    @abstractmethod
    def conclude(self, method: Method, clock: Clock, stopped: Stopped) -> Plan:
        """Replay the best schedule of the search, and describe it."""

    @abstractmethod
    def compare(self, plan: Plan) -> pd.DataFrame:
        """A row for the plan and one for each usual rule, all judged alike."""

    def evaluate(self, doses: Doses, firm_steps: int, clock: Clock) -> Evaluation:
        """What a schedule comes to in sampled outbreaks. The certain model has none."""
        raise TypeError(f"The {self.name} model samples no outbreaks.")


@contextmanager
def _reporting(
    standing: Callable[[], tuple[float | None, float]],
    report: Callable[[Progress], object] | None,
    started: float,
) -> Iterator[None]:
    if report is None:
        yield
        return
    over = threading.Event()

    def tell() -> None:
        report(Progress(now() - started, *standing()))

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
