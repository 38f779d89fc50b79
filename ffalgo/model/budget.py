"""How many doses each step allows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .arrays import NEVER, Ints
from .kinds import whole_number


@dataclass(frozen=True)
class Budget:
    """Doses for steps 1, 2, …; the last entry repeats. `stock` is the most doses in all."""

    by_step: tuple[int, ...]
    stock: int = NEVER

    @classmethod
    def of(cls, budget: object, stock: int | None = None) -> "Budget":
        listed = isinstance(budget, Iterable) and not isinstance(budget, str | Mapping | set)
        entries = list(budget) if listed else [budget]  # type: ignore[call-overload]
        if not entries:
            raise InputError("budget is an empty list. Give the doses for step 1 at least.")
        by_step = tuple(min(whole_number(entry, "budget", 0), NEVER) for entry in entries)
        return cls(by_step, NEVER if stock is None else min(stock, NEVER))

    def at(self, step: int) -> int:
        return self.by_step[min(step, len(self.by_step)) - 1]

    def at_each(self, steps: Ints) -> Ints:
        return np.take(self.by_step, np.minimum(steps, len(self.by_step)) - 1)

    def until(self, last_step: int) -> Ints:
        """Doses indexed by step, from step 0 (none) to `last_step`."""
        doses = np.full(last_step + 1, self.by_step[-1], np.int64)
        doses[0] = 0
        doses[1 : len(self.by_step) + 1] = self.by_step[:last_step]
        return doses

    def first_excess(self, steps: Ints) -> tuple[int, int] | None:
        """The first step with more doses than allowed, and how many it has."""
        used, counts = np.unique(steps, return_counts=True)
        over = np.flatnonzero(counts > self.at_each(used))
        return (int(used[over[0]]), int(counts[over[0]])) if len(over) else None


UNLIMITED = Budget((NEVER,))
