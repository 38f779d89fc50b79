"""What `priority` and `teams` cost: the same outbreaks, played again without each of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.plan import Cost, SupplyCosts
from ..model.supply import UNLIMITED, Supply
from ..spread.dated.strategy import Strategy
from ..spread.sampled.tally import Tally


class WhatIfs(NamedTuple):
    """`free` ignores the priority. In `shared`, whose list of today is given, teams pool doses."""

    supply: Supply
    free: Strategy | None = None
    shared: Strategy | None = None
    shared_today: Ints | None = None

    @classmethod
    def of(cls, supply: Supply, under: Callable[[Supply], tuple[Ints, Strategy]]) -> "WhatIfs":
        free = under(replace(supply, priority=None))[1] if supply.priority else None
        teams = supply.teams
        if teams is None or len(teams.names) < 2 or set(teams.supplies) == {UNLIMITED}:
            return cls(supply, free)
        unlimited = replace(teams, supplies=(UNLIMITED,) * len(teams.names))
        today, shared = under(replace(supply, teams=unlimited))
        return cls(supply, free, shared, today)

    @property
    def strategies(self) -> list[Strategy]:
        return [each for each in (self.free, self.shared) if each is not None]

    def costs(self, planned: Tally, tallies: Sequence[Tally]) -> SupplyCosts | None:
        """`tallies` are those of `strategies`, on the outbreaks of `planned`."""
        if not tallies:
            return None
        costs, priority, teams = SupplyCosts(), self.supply.priority, self.supply.teams
        if priority is not None:
            spared = (tallies[0].cases - planned.cases)[priority.goes_first].sum()
            spared_first = float(spared / planned.infected.count)
            costs = replace(costs, priority=_cost(tallies[0]), spared_first=spared_first)
        if teams is not None and self.shared_today is not None:
            spare = [own.today for own in teams.supplies] - teams.counts(self.shared_today)
            by_team = {teams.names[team]: int(spare[team]) for team in np.flatnonzero(spare)}
            costs = replace(costs, teams=_cost(tallies[-1]), spare_today=by_team)
        return costs


def _cost(without_the_rule: Tally) -> Cost:
    behind = without_the_rule.lost_behind
    low, high = behind.interval
    return Cost(0 - behind.value, 0 - high, 0 - low)
