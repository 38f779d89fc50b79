"""The doses that are recorded, and what they leave of a budget and a stock."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...model.arrays import Ints
from ...model.supply_kinds import Budget, ByStep, Stock, team_name
from .scanner import Values


@dataclass(frozen=True)
class DosesGiven:
    """By the team that the dosed person is in now, which is None for someone who has none."""

    in_all: Counter[str | None] = field(default_factory=Counter)
    in_step_1: Counter[str | None] = field(default_factory=Counter)

    @classmethod
    def of(cls, dosed: Ints, in_step_1: Ints, teams: Values | None) -> "DosesGiven":
        def by_team(people: Ints) -> Counter[str | None]:
            return Counter([None] * len(people) if teams is None else map(team_name, teams[people]))

        return cls(by_team(dosed), by_team(in_step_1))

    def left_of_stock(self, stock: Stock) -> Stock:
        if isinstance(stock, Mapping):
            return {team: max(own - self.in_all[team], 0) for team, own in stock.items()}
        return max(stock - self.in_all.total(), 0)

    def left_of_budget(self, budget: Budget | None) -> Budget | None:
        """Step 1 has only the doses that are not yet recorded for it."""
        if isinstance(budget, Mapping):
            return {team: _less(own, self.in_step_1[team]) for team, own in budget.items()}
        return None if budget is None else _less(budget, self.in_step_1.total())


def _less(budget: ByStep, given: int) -> ByStep:
    if not given:
        return budget
    first, *later = [budget] if isinstance(budget, int) else budget
    return [max(first - given, 0), *(later or [first])]
