"""What the driver asks of each kind of planner."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..methods import Method
from ..model.clock import Clock
from ..model.plan import Plan, Stopped
from ..model.problem import Problem
from ..model.settings import Options
from .search import Search


class Planner(ABC):
    """One way of judging schedules. Its methods are the rows of `METHODS` that name it."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.options = options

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
        """A row for the plan and one for each baseline, all judged alike."""
