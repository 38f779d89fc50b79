"""Reading `teams` and `priority` into a `Supply`, and holding a caller's schedule to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, TooLargeError, name_some, suggest
from .arrays import NEVER, Ints, Mask, mask_of, positions_of
from .doses import Doses
from .kinds import whole_number
from .network import Network
from .outbreak import Outbreak, select
from .settings import Options
from .supply import UNLIMITED, Priority, Supply, Teams
from .supply_kinds import (
    Stock,
    Tier,
    by_team_name,
    stock_in_all,
    summed_by_step,
    team_name,
    tier_name,
)

MOST_TEAMS = 1000


def supply_of(outbreak: Outbreak, budget: object, options: Options) -> Supply:
    stock, teams, priority = options.get("stock"), options.get("teams"), options.get("priority")
    for name, given in (("teams", teams), ("priority", priority)):
        if given is not None and not options.get("adaptive"):
            raise InputError(
                f"{name} is for adaptive plans, which choose the doses again each day. Set "
                f"adaptive, with the objective max_save or min_burn, or leave {name} out."
            )
    if budget is None:
        return UNLIMITED
    supply = Supply.of(budget, stock) if teams is None else _by_team(outbreak, teams, budget, stock)
    return replace(supply, priority=_priority(outbreak.network, priority) if priority else None)


def check_rules(supply: Supply, doses: Doses, outbreak: Outbreak) -> None:
    """Refuse a schedule that exceeds a team's limits, or whose step 1 passes someone over."""
    has_places = np.ones(len(outbreak.eligible), np.bool_)
    today, teams = doses.nodes[doses.steps == 1], supply.teams
    team_of = teams.of_person if teams else np.zeros(len(has_places), np.int32)
    if teams is not None:
        for team, (name, own) in enumerate(zip(teams.names, teams.supplies, strict=True)):
            own.check(doses.steps[team_of[doses.nodes] == team], name)
        has_places = (teams.counts(today) < [own.today for own in teams.supplies])[team_of]
    if supply.priority is None or not len(today):
        return
    tier_of, last_served = supply.priority.tier_of, np.zeros(team_of.max() + 1, np.int32)
    np.maximum.at(last_served, team_of[today], tier_of[today])
    # Someone whose team has no place left holds up only that team's people.
    passed_by = np.where(has_places, last_served.max(), last_served[team_of])
    waiting = outbreak.eligible & ~mask_of(today, len(tier_of))
    if len(skipped := positions_of(waiting & (tier_of < passed_by))):
        raise InputError(
            f"schedule: at step 1, {name_some(outbreak.network.ids_at(skipped))} would wait while "
            "someone of a later priority group gets a dose. Put them first, or list them as "
            "ineligible if they cannot be dosed."
        )


def _by_team(outbreak: Outbreak, teams: Any, budget: object, stock: Stock | None) -> Supply:
    team_of, found = _teams_of_people(outbreak.network, teams)
    if len(without := positions_of(outbreak.eligible & (team_of < 0))):
        where = f" in {teams!r}" if isinstance(teams, str) else ""
        raise InputError(
            f"teams: no team is given{where} for {name_some(outbreak.network.ids_at(without))}. "
            "Give a team to everyone who can be dosed, or list these people as ineligible."
        )
    if len(found) > MOST_TEAMS:
        raise TooLargeError(
            f"teams: there are {len(found):,} different teams, and the limit is {MOST_TEAMS:,}. "
            "Name the property that holds each person's team, such as their village."
        )
    needed = [found[team] for team in np.unique(team_of[outbreak.eligible])]
    budgets, stocks = (
        _shares(budget, "budget", found, needed),
        _shares(stock, "stock", found, needed),
    )
    names = tuple(found or ["none"])
    supplies = tuple(
        _own(
            name,
            budgets.get(name, 0 if budgets else NEVER),
            stocks.get(name, 0 if stocks else None),
        )
        for name in names
    )
    if budgets:
        budget = summed_by_step([supply.by_step for supply in supplies])
    together = Supply.of(budget, stock_in_all(stock))
    # Those with no team cannot be dosed, so it does not matter which they are counted in.
    return replace(together, teams=Teams(names, team_of.clip(min=0), supplies))


def _teams_of_people(network: Network, teams: Any) -> tuple[Ints, list[str]]:
    """Each person's place among the sorted names, or -1."""
    if isinstance(teams, str):
        values = network.node_column(teams).to_numpy(object)
    else:
        given, values = dict(teams.items()), np.full(network.num_nodes, None)
        values[network.locate(given, "teams")] = np.fromiter(given.values(), object, len(given))
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        raise InputError("teams: someone has a list of teams. Give each person one team.") from None
    named = pd.Series([*map(team_name, distinct), None], dtype=object)
    places, names = pd.factorize(named, sort=True)
    return places[codes].astype(np.int32), names.tolist()


def _shares(given: object, setting: str, found: list[str], needed: list[str]) -> dict[str, Any]:
    """By team. It is empty for a limit that the teams share."""
    if not isinstance(given, Mapping):
        return {}
    shares = by_team_name(given, setting)
    if unknown := [name for name in shares if name not in found]:
        raise InputError(
            f"{setting}: nobody is in the team {unknown[0]!r}. {suggest(unknown[0], found)}"
        )
    if missing := [name for name in needed if name not in shares]:
        raise InputError(
            f"{setting} does not name the team {name_some(missing)}. Add it, with 0 if it "
            "has no doses. If the name is misspelt in people's data, correct it there."
        )
    return shares


def _own(team: object, budget: object, stock: object) -> Supply:
    try:
        if isinstance(budget, Mapping):
            whole_number(budget, "budget", 0)
        return Supply.of(budget, stock)
    except InputError as error:
        raise InputError(f"The team {team!r}: {error}") from None


def _priority(network: Network, selections: Iterable[Any]) -> Priority:
    tiers = [_tier(network, selection) for selection in selections]
    tier_of = np.full(network.num_nodes, len(tiers), np.int32)
    # Someone who is in several selections belongs to the first.
    for number, (_, people) in reversed(list(enumerate(tiers))):
        tier_of[people] = number
    return Priority(tuple(name for name, _ in tiers), tier_of)


def _tier(network: Network, selection: Any) -> tuple[str, Ints]:
    if isinstance(selection, Tier):
        return selection.name, select(network, selection.ids, "priority")
    if not isinstance(selection, Mapping):
        return "", select(network, selection, "priority")
    chosen: Mask = np.ones(network.num_nodes, np.bool_)
    wanted = {name: each if isinstance(each, list) else [each] for name, each in selection.items()}
    for name, values in wanted.items():
        column = network.node_column(name)
        if not (matches := column.isin(values).to_numpy(np.bool_)).any():
            known = name_some(column.dropna().unique().tolist(), 10)
            raise InputError(
                f"priority: nobody has {name} = {values[0]!r}. The values are {known}."
            )
        chosen &= matches
    return tier_name(wanted), positions_of(chosen)
