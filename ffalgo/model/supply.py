"""How many doses each step allows, how many there are in all, whose they are, and who is first."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..wording import counted
from .arrays import NEVER, Ints, Mask, mask_of, positions_of
from .kinds import whole_number


@dataclass(frozen=True, eq=False)
class Teams:
    """A team doses only its own people, within its own entry of `supplies`."""

    names: tuple[str, ...]
    of_person: Ints
    supplies: tuple["Supply", ...]

    def counts(self, people: Ints) -> Ints:
        return np.bincount(self.of_person[people], minlength=len(self.names))


@dataclass(frozen=True, eq=False)
class Priority:
    """Tier 0 goes first. People who are in none of the named tiers have the tier after them."""

    names: tuple[str, ...]
    tier_of: Ints

    @property
    def goes_first(self) -> Mask:
        return self.tier_of < len(self.names)


@dataclass(frozen=True)
class Supply:
    """`by_step` is the budget of steps 1, 2, …; the last entry repeats.

    `stock` is the most doses in all. With `teams`, both are the limits of all teams together.
    """

    by_step: tuple[int, ...]
    stock: int = NEVER
    teams: Teams | None = None
    priority: Priority | None = None

    @classmethod
    def of(cls, budget: object, stock: object = None) -> "Supply":
        if isinstance(budget, Mapping) or isinstance(stock, Mapping):
            raise InputError(
                f"{'budget' if isinstance(budget, Mapping) else 'stock'} is given by team, but "
                "teams is not set. Set teams to the property that holds each person's team, in an "
                "adaptive plan, or give one number."
            )
        listed = isinstance(budget, Iterable) and not isinstance(budget, str | set)
        entries = list(budget) if listed else [budget]  # type: ignore[call-overload]
        if not entries:
            raise InputError("budget is an empty list. Give the doses for step 1 at least.")
        by_step = tuple(min(whole_number(entry, "budget", 0), NEVER) for entry in entries)
        return cls(by_step, NEVER if stock is None else min(whole_number(stock, "stock", 0), NEVER))

    def at(self, step: int) -> int:
        return self.by_step[min(step, len(self.by_step)) - 1]

    @property
    def today(self) -> int:
        """How many doses step 1 can give."""
        of_teams = sum(each.today for each in self.teams.supplies) if self.teams else NEVER
        return min(self.by_step[0], self.stock, of_teams)

    @property
    def has_rules(self) -> bool:
        """Whether it also says who may have a dose, and not only how many."""
        return self.teams is not None or self.priority is not None

    def left_at(self, step: int, dosed: Ints) -> "Supply":
        """The supply from `step` on, which becomes step 1, after these people had their doses."""
        left = self._less(step, len(dosed))
        if self.teams is None:
            return left
        given = zip(self.teams.supplies, self.teams.counts(dosed).tolist(), strict=True)
        supplies = tuple(supply._less(step, count) for supply, count in given)
        return replace(left, teams=replace(self.teams, supplies=supplies))

    def _less(self, step: int, given: int) -> "Supply":
        stock = self.stock - given if self.stock < NEVER else NEVER
        return replace(self, by_step=self.by_step[step - 1 :] or self.by_step[-1:], stock=stock)

    def queue(self, wanted: Ints, waiting: Mask) -> Ints:
        """`wanted`, by tier. Those who go first, and are `waiting`, are added if it lacks them."""
        if self.priority is None:
            return wanted
        left_out = waiting & self.priority.goes_first & ~mask_of(wanted, len(waiting))
        people = np.append(wanted, positions_of(left_out))
        return people[np.argsort(self.priority.tier_of[people], kind="stable")]

    def take(self, wanted: Ints, waiting: Mask) -> Ints:
        """The list of step 1: as many from the front of the `queue` as the limits allow."""
        people = self.queue(wanted, waiting)
        if self.teams is not None:
            places = np.array([supply.today for supply in self.teams.supplies])
            team = self.teams.of_person[people]
            people = people[earlier_alike(team) < places[team]]
        return people[: self.today]

    def at_each(self, steps: Ints) -> Ints:
        return np.take(self.by_step, np.minimum(steps, len(self.by_step)) - 1)

    def until(self, last_step: int) -> Ints:
        """Doses indexed by step, from step 0 (none) to `last_step`."""
        doses = np.full(last_step + 1, self.by_step[-1], np.int64)
        doses[0] = 0
        doses[1 : len(self.by_step) + 1] = self.by_step[:last_step]
        return doses

    def given_by(self, last_step: int) -> Ints:
        """The most doses that can have been given by each step, from step 0 to `last_step`."""
        given: Ints = np.minimum(self.until(last_step).cumsum(), self.stock)
        return given

    def earliest(self, last_step: int) -> Ints:
        """Like `until`, with the stock spent as early as it can be.

        A dose given sooner never saves fewer. So among schedules fixed in advance, one of the
        best within the stock keeps to these, unless doses must wait for the frontier.
        """
        return np.diff(self.given_by(last_step), prepend=0)

    def allows(self, steps: Ints) -> bool:
        return len(steps) <= self.stock and self.first_excess(steps) is None

    def check(self, steps: Ints, team: str | None = None) -> None:
        """Refuse a caller's schedule, whose doses are at these steps, if it exceeds the supply."""
        of = "" if team is None else f" for the team {team!r}"
        if excess := self.first_excess(steps):
            step, count = excess
            raise InputError(
                f"schedule: step {step} has {counted(count, 'dose')}{of}, but the budget is "
                f"{self.at(step)}. Move the doses over the budget to another step, or drop them."
            )
        if len(steps) > self.stock:
            in_all = counted(len(steps), "dose") + of
            raise InputError(f"schedule: it has {in_all} in all, but the stock is {self.stock:,}.")

    def first_excess(self, steps: Ints) -> tuple[int, int] | None:
        """The first step with more doses than allowed, and how many it has."""
        used, counts = np.unique(steps, return_counts=True)
        over = np.flatnonzero(counts > self.at_each(used))
        return (int(used[over[0]]), int(counts[over[0]])) if len(over) else None


def earlier_alike(values: Ints) -> Ints:
    """For each entry, how many earlier ones have its value."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), np.int64)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts


UNLIMITED = Supply((NEVER,))
