"""How many doses each step allows, and how many there are in all."""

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

    def supply(self, last_step: int) -> Ints:
        """The most doses that can have been given by each step, from step 0 to `last_step`."""
        given: Ints = np.minimum(self.until(last_step).cumsum(), self.stock)
        return given

    def earliest(self, last_step: int) -> Ints:
        """Like `until`, with the stock spent as early as it can be.

        A dose given sooner never saves fewer. So among schedules fixed in advance, one of the
        best within the stock keeps to these, unless doses must wait for the frontier.
        """
        return np.diff(self.supply(last_step), prepend=0)

    def allows(self, steps: Ints) -> bool:
        return len(steps) <= self.stock and self.first_excess(steps) is None

    def first_excess(self, steps: Ints) -> tuple[int, int] | None:
        """The first step with more doses than allowed, and how many it has."""
        used, counts = np.unique(steps, return_counts=True)
        over = np.flatnonzero(counts > self.at_each(used))
        return (int(used[over[0]]), int(counts[over[0]])) if len(over) else None


UNLIMITED = Budget((NEVER,))


def check_stock(doses: int, stock: int | None) -> None:
    """Refuse a caller's schedule that has more doses than `stock`, if that is given."""
    if stock is not None and doses > whole_number(stock, "stock", 0):
        counted = "1 dose" if doses == 1 else f"{doses:,} doses"
        raise InputError(f"schedule: it has {counted} in all, but the stock is {int(stock):,}.")
