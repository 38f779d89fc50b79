"""Who is who: the scenario's selections, together with what was recorded in the field."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError, name_some
from ...model.arrays import Ints, no_positions
from ...readers.wording import counted
from ..settings import NetworkSettings, OutbreakSettings
from .people import People
from .selections import select

if TYPE_CHECKING:
    from ..records import PersonState

_GROUPS = ("sources", "targets", "immune", "ineligible", "vaccinated")

Days = dict[int, date]


@dataclass(frozen=True)
class Roles:
    """Sorted positions among the people, and dates by position."""

    sources: Ints
    targets: Ints
    immune: Ints
    ineligible: Ints
    vaccinated: Ints
    vaccinated_cases: Ints
    refused: Ints
    onset: Days
    dosed_on: Days
    recorded_doses: int

    def as_parts(self) -> list[object]:
        """For a fingerprint."""
        return [sorted(v.items()) if isinstance(v, dict) else v for v in vars(self).values()]


def read_roles(
    people: People, network: NetworkSettings, outbreak: OutbreakSettings, today: date
) -> Roles:
    """`today` is the date of step 1. What was recorded for a later day has not happened yet."""
    notes = people.scanner.notes
    chosen = {group: _group(people, network.id, outbreak, group) for group in _GROUPS}
    immune = chosen["immune"]
    if len(both := np.intersect1d(chosen["sources"], immune)):
        raise InputError(
            f"outbreak: {name_some(people.ids[both].tolist())} cannot be both a source and "
            "immune. Change one selection; doses that can fail belong under `vaccinated`."
        )
    states = _recorded(people, network, today)
    onset = {at: state.onset for at, state in states.items() if state.onset}
    dosed_on = {at: state.dosed_on for at, state in states.items() if state.dosed_on}
    refused = _positions([at for at, state in states.items() if state.refused_on])
    if onset or dosed_on or len(refused):
        notes.append(
            f"On record: {counted(len(dosed_on), 'dose')}, {counted(len(refused), 'refusal')} "
            f"and {counted(len(onset), 'case')}."
        )
    if given_today := sum(day == today for day in dosed_on.values()):
        notes.append(f"Doses recorded for {today}, with step 1 on top of them: {given_today:,}.")
    cases = _positions(list(onset))
    if len(over := np.intersect1d(cases, immune)):
        notes.append(f"Recorded cases among the immune, taken to be over it: {len(over):,}.")
    sources = np.union1d(chosen["sources"], np.setdiff1d(cases, immune))
    dosed = np.union1d(chosen["vaccinated"], np.setdiff1d(_positions(list(dosed_on)), immune))
    if len(dosed_cases := np.intersect1d(sources, dosed)):
        notes.append(f"Cases with a recorded dose, kept as sources: {len(dosed_cases):,}.")
    refused = np.setdiff1d(refused, np.concatenate([sources, dosed, immune]))
    return Roles(
        sources=sources,
        targets=chosen["targets"],
        immune=immune,
        ineligible=np.union1d(chosen["ineligible"], refused),
        vaccinated=np.setdiff1d(dosed, sources),
        vaccinated_cases=dosed_cases,
        refused=refused,
        onset=_of(sources, onset),
        dosed_on=_of(dosed, dosed_on),
        recorded_doses=len(dosed_on),
    )


def _group(people: People, id_property: str, outbreak: OutbreakSettings, group: str) -> Ints:
    if (selection := getattr(outbreak, group)) is None:
        return no_positions()
    return select(people, id_property, selection, f"outbreak.{group}").astype(np.int32)


def _recorded(people: People, network: NetworkSettings, today: date) -> dict[int, "PersonState"]:
    # Not at the top: storing records reads people's ids through this package.
    from ..records.book import read_book, states_in

    book = read_book(people.scanner.tx, network)
    places = dict(zip(book.facts, people.find(list(book.facts)).tolist(), strict=True))
    ours = {person: facts for person, facts in book.facts.items() if places[person] >= 0}
    if later := sum(day > today for facts in ours.values() for _, day in facts):
        people.scanner.notes.append(
            f"Records left out for being after step 1, which is {today}: {later:,}. "
            'To count them, set start_date = "today".'
        )
    return {places[person]: state for person, state in states_in(ours, today).items()}


def _positions(listed: list[int]) -> Ints:
    return np.array(sorted(listed), np.int32)


def _of(group: Ints, days: Days) -> Days:
    return {at: days[at] for at in group.tolist() if at in days}
