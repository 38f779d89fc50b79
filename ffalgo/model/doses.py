"""A schedule as solvers handle it: positions and steps in two arrays."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, name_some
from .arrays import NEVER, Ints, Mask
from .budget import Budget
from .kinds import whole_number
from .network import Network
from .settings import Schedule


@dataclass(frozen=True, eq=False)
class Doses:
    """Sorted by step, with nobody twice."""

    nodes: Ints
    steps: Ints

    @classmethod
    def of(cls, nodes: ArrayLike = (), steps: ArrayLike = ()) -> "Doses":
        """Sort doses. Someone listed twice keeps the earlier step."""
        who, when = np.broadcast_arrays(np.asarray(nodes, np.int32), np.asarray(steps, np.int32))
        order = np.lexsort((who, when))
        _, first = np.unique(who[order], return_index=True)
        kept = order[np.sort(first)]
        return cls(who[kept], when[kept])

    @classmethod
    def from_schedule(cls, network: Network, schedule: Schedule) -> "Doses":
        """Read a caller's schedule strictly: ids must be known and listed once."""
        ids, steps = split_schedule(schedule, "schedule")
        nodes = network.locate(ids, "schedule")
        listed, counts = np.unique(nodes, return_counts=True)
        if (counts > 1).any():
            repeated = name_some(network.ids_at(listed[counts > 1]))
            raise InputError(f"schedule: {repeated} listed twice. One dose a person is enough.")
        return cls.of(nodes, steps)

    def to_schedule(self, network: Network) -> list[tuple[Hashable, int]]:
        return list(zip(network.ids_at(self.nodes), self.steps.tolist(), strict=True))

    def where(self, kept: Mask) -> "Doses":
        return Doses(self.nodes[kept], self.steps[kept])

    def plus(self, other: "Doses") -> "Doses":
        return Doses.of(np.append(self.nodes, other.nodes), np.append(self.steps, other.steps))

    def within(self, budget: Budget) -> "Doses":
        """As many of each step's doses as the budget allows, while the stock lasts."""
        return self.where(self.places < budget.at_each(self.steps)).first(budget.stock)

    def first(self, count: int) -> "Doses":
        return self if len(self) <= count else Doses(self.nodes[:count], self.steps[:count])

    @property
    def places(self) -> Ints:
        """For each dose, how many come before it in its step."""
        return np.arange(len(self)) - np.searchsorted(self.steps, self.steps)

    @property
    def busiest_step(self) -> int:
        """The most doses in one step."""
        return int(np.unique(self.steps, return_counts=True)[1].max(initial=0))

    def __len__(self) -> int:
        return len(self.nodes)


class Settled(list[tuple[Hashable, int]]):
    """A `warm_start` that was planned for these very data and settings, and so stands as it is.

    A search against the clock can be luckier a second time, which is no reason for a new list.
    """


def split_schedule(schedule: Schedule, setting: str) -> tuple[list[Hashable], list[int]]:
    try:
        entries = schedule.items() if isinstance(schedule, Mapping) else schedule
        pairs = [(node, step) for node, step in entries]
    except (TypeError, ValueError):
        raise InputError(f"{setting} must be a list of (id, step) pairs.") from None
    steps = [
        step
        if type(step) is int and step >= 1
        else whole_number(step, f"{setting}: the step of {node!r}", 1)
        for node, step in pairs
    ]
    if max(steps, default=0) >= NEVER:
        raise InputError(f"{setting}: steps must be below {NEVER:,}.")
    return [node for node, _ in pairs], steps
