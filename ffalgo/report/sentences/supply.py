"""Whose the doses are, and what `priority` and `teams` cost."""

from collections import Counter

from ...model.plan import Cost, Plan, SupplyCosts
from ...model.supply import Supply
from ...wording import counted, listed
from ..figures import Unit
from .numbers import about, between, number

_MOST_NAMED = 8
_LOST: dict[Unit, tuple[str, str]] = {
    "people": ("infection", "infections"),
    "targets": ("infection among the targets", "infections among the targets"),
    "weight": ("in weight", "in weight"),
}


def supply_notes(supply: Supply, plan: Plan, unit: Unit) -> list[str]:
    costs, notes = plan.supply_costs or SupplyCosts(), []
    if supply.teams is not None:
        today = Counter(plan.teams[person] for person, step in plan.schedule if step == 1)
        by_team = {name: today[name] for name in supply.teams.names}
        notes.append(f"The doses of step 1, by team: {_by_team(by_team)}.")
    if costs.teams is not None:
        notes.append(_of_teams(costs.teams, costs.spare_today, unit))
    if costs.priority is not None:
        notes.append(_of_priority(costs.priority, costs.spared_first or 0, unit))
    return notes


def _of_priority(cost: Cost, spared_first: float, unit: Unit) -> str:
    if cost.low > 0:
        result = f"The priority rule costs {_amount(cost, unit)}, against a free choice."
    elif cost.high < 0:
        gain = Cost(-cost.mean, -cost.high, -cost.low)
        result = f"The priority rule saves {_amount(gain, unit)}, against a free choice."
    else:
        result = (
            "The priority rule makes no clear difference against a free choice: it costs at most "
            f"{about(cost.high, *_LOST[unit])}."
        )
    if round(spared_first, 1) <= 0:
        return result
    return f"{result} In the priority groups, it prevents about {about(spared_first, 'infection')}."


def _of_teams(cost: Cost, spare: dict[str, int], unit: Unit) -> str:
    if cost.low <= 0:
        return "Moving doses between the teams would bring no clear gain."
    gain = f"If the teams shared their doses, that would save {_amount(cost, unit)}."
    needs = {name: -count for name, count in spare.items() if count < 0}
    givers = {name: count for name, count in spare.items() if count > 0}
    if not needs:
        return f"On later days, one team will have doses to spare that another needs. {gain}"
    needed = f"{_teams(needs)} could use {counted(sum(needs.values()), 'more dose')} today"
    if not givers:
        return f"Other teams have doses to spare in their stock, and {needed}. {gain}"
    spared = f"{'has' if len(givers) == 1 else 'have'} {counted(sum(givers.values()), 'dose')}"
    return f"T{_teams(givers)[1:]} {spared} to spare, and {needed}. {gain}"


def _amount(cost: Cost, unit: Unit) -> str:
    interval = between(cost.low, cost.high)
    known = f" (95% interval: {interval})" * (interval != number(cost.mean))
    return f"about {about(cost.mean, *_LOST[unit])} on average{known}"


def _teams(counts: dict[str, int]) -> str:
    names = [f'"{name}"' for name in counts]
    return f"the team{'s' * (len(names) > 1)} {listed(names[:_MOST_NAMED], len(names))}"


def _by_team(counts: dict[str, int]) -> str:
    named = [f'{count:,} for "{name}"' for name, count in counts.items()]
    return listed(named[:_MOST_NAMED], len(named))
