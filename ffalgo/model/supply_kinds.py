"""The kinds of value that say whose the doses are, and who goes first."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..errors import InputError
from .kinds import Kind, whole_number

_Limit = TypeVar("_Limit")

ByStep: TypeAlias = int | Sequence[int]
Budget: TypeAlias = ByStep | Mapping[Any, ByStep]
Stock: TypeAlias = int | Mapping[Any, int]


class Tier(NamedTuple):
    """One selection of `priority`. `name` says how its people were chosen, and may be empty."""

    name: str
    ids: Sequence[Hashable]


def tier_name(wanted: Mapping[str, Sequence[object]]) -> str:
    """Such as "role: nurse or doctor"."""
    return ", ".join(f"{name}: {' or '.join(map(str, each))}" for name, each in wanted.items())


def team_name(value: object) -> str | None:
    """As text, so that the team 2 of a spreadsheet is the team "2" of a scenario."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).lower() if isinstance(value, bool) else str(value).strip()
    return text if text and value is not None and value == value else None


def by_team_name(limits: Mapping[Any, _Limit], setting: str) -> dict[str, _Limit]:
    named = {team_name(team) or "": limit for team, limit in limits.items()}
    if len(named) < len(limits) or not named:
        raise InputError(f"{setting} must name each team once, as in North = 6, South = 4.")
    return named


def summed_by_step(budgets: Sequence[Sequence[int]]) -> list[int]:
    """The last entry of each budget repeats."""
    steps = range(max(map(len, budgets)))
    return [sum(budget[min(step, len(budget) - 1)] for budget in budgets) for step in steps]


def stock_in_all(stock: Stock | None) -> int | None:
    return sum(stock.values()) if isinstance(stock, Mapping) else stock


def parse_doses(text: str, flag: str) -> Budget:
    """Numbers with commas. With teams, a name stands before its first: North=0,5,South=3."""
    teams: dict[str, list[int]] = {}
    numbers: list[int] = []
    for part in text.strip("[] ").split(","):
        team, has_name, number = (each.strip() for each in part.rpartition("="))
        if has_name and team not in teams and (teams or not numbers):
            numbers = teams[team] = []
        elif has_name:
            number = part
        try:
            numbers.append(int(number))
        except ValueError:
            several = ", several such as 0,0,5" * (flag == "--budget")
            raise InputError(
                f"{flag} must be a whole number{several}, or one for each team such as "
                f"North=6,South=4, not {text!r}."
            ) from None
        if numbers[-1] < 0:
            raise InputError(f"{flag} must be 0 or more, not {numbers[-1]}.")
    return {team: _single(each) for team, each in teams.items()} or _single(numbers)


def _single(numbers: list[int]) -> ByStep:
    return numbers[0] if len(numbers) == 1 else numbers


def _stock(value: object, name: str) -> Stock:
    if not isinstance(value, Mapping):
        return whole_number(value, name, 0)
    return {
        team: whole_number(each, f"{name} of the team {team!r}", 0)
        for team, each in by_team_name(value, name).items()
    }


def _teams(value: object, name: str) -> object:
    if not (isinstance(value, str) or hasattr(value, "items")):
        raise InputError(f"{name} must name the property that holds each person's team.")
    return value


def _priority(value: object, name: str) -> list[Any]:
    """A set has no order, and a list of ids could be one group or many."""
    is_list = isinstance(value, Iterable) and not isinstance(value, Mapping | str)
    groups: list[Any] = list(value) if is_list else [value]  # type: ignore[call-overload]
    if isinstance(value, set) or any(
        isinstance(each, str) or not isinstance(each, Iterable) for each in groups
    ):
        raise InputError(
            f'{name} must be a list of groups, the first to be dosed first: [["ann", "bo"], '
            '["cy"]], or [{"role": "nurse"}]. For one group of ids, put brackets round it.'
        )
    return [each if isinstance(each, Mapping | Tier) else list(each) for each in groups]


STOCK = Kind(_stock, parse=parse_doses)
TEAMS = Kind(_teams)
PRIORITY = Kind(_priority, list[str], by_person="tiers")
