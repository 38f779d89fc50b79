"""Who is who: the scenario's selections, together with what was recorded in the field."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...errors import InputError, name_some
from ...model.arrays import Ints, no_positions
from ...wording import counted
from ..settings import NetworkSettings, OutbreakSettings
from .known_days import CaseDays, Days, States, read_case_days, read_dose_days
from .people import People
from .selections import select

_GROUPS = ("sources", "targets", "immune", "ineligible", "vaccinated")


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
    case_days: CaseDays
    dosed_on: Days
    # Those with a recorded dose, and those of them who had it on the days of step 1.
    recorded_doses: Ints
    recorded_in_step_1: Ints
    must_save: Ints | None

    def as_parts(self) -> list[object]:
        """For a fingerprint. Symptoms, isolations and `must_save` are in it only if given."""
        days, fields = self.case_days, vars(self) | {"case_days": self.case_days.onset}
        fields |= {name: len(fields[name]) for name in ("recorded_doses", "recorded_in_step_1")}
        parts = [part for part in fields.values() if part is not None]
        if days.symptom_onset or days.isolated_on:
            parts += [days.symptom_onset, days.isolated_on]
        return [sorted(part.items()) if isinstance(part, dict) else part for part in parts]


def read_roles(
    people: People,
    network: NetworkSettings,
    outbreak: OutbreakSettings,
    today: date,
    step_days: int,
) -> Roles:
    """`today` is the date of step 1."""
    notes = people.scanner.notes
    chosen = {group: _group(people, network.id, outbreak, group) for group in _GROUPS}
    immune = chosen["immune"]
    if len(both := np.intersect1d(chosen["sources"], immune)):
        raise InputError(
            f"outbreak: {name_some(people.ids[both].tolist())} cannot be both a source and "
            "immune. Change one selection; doses that can fail belong under `vaccinated`."
        )
    ever, states = _recorded(people, network, today)
    cases = _positions([at for at, state in states.items() if state.either_onset])
    dosed_on = {at: state.dosed_on for at, state in states.items() if state.dosed_on}
    refused = _positions([at for at, state in ever.items() if state.refused_on])
    if len(cases) or dosed_on or len(refused):
        notes.append(
            f"On record: {counted(len(dosed_on), 'dose')}, {counted(len(refused), 'refusal')} "
            f"and {counted(len(cases), 'case')}."
        )
    if barred := [at for at, state in ever.items() if state.ineligible_on and not state.dosed_on]:
        notes.append(f"On record as ineligible for a dose: {len(barred):,}.")
    dose_days = {at: state.dosed_on for at, state in ever.items() if state.dosed_on}
    in_step_1 = [at for at, day in dose_days.items() if 0 <= (day - today).days < step_days]
    if len(over := np.intersect1d(cases, immune)):
        notes.append(f"Recorded cases among the immune, taken to be over it: {len(over):,}.")
    sources = np.union1d(chosen["sources"], np.setdiff1d(cases, immune))
    dosed = np.union1d(chosen["vaccinated"], np.setdiff1d(_positions(list(dosed_on)), immune))
    if len(dosed_cases := np.intersect1d(sources, dosed)):
        notes.append(f"Cases with a recorded dose, kept as sources: {len(dosed_cases):,}.")
    others = np.concatenate([sources, dosed, immune])
    refused = np.setdiff1d(refused, others)
    # Whatever day a scenario plans for, nobody is sent to those whom the team is done with.
    seen = [at for at, s in ever.items() if s.dosed_on or s.either_onset or s.refused_on]
    done = _positions([*seen, *barred])
    return Roles(
        sources=sources,
        targets=chosen["targets"],
        immune=immune,
        ineligible=np.union1d(chosen["ineligible"], np.setdiff1d(done, others)),
        vaccinated=np.setdiff1d(dosed, sources),
        vaccinated_cases=dosed_cases,
        refused=refused,
        case_days=read_case_days(people, outbreak, sources, immune, states),
        dosed_on=read_dose_days(people, outbreak, dosed, others, dosed_on),
        recorded_doses=_positions(list(dose_days)),
        recorded_in_step_1=_positions(in_step_1),
        must_save=outbreak.must_save and _group(people, network.id, outbreak, "must_save"),
    )


def _group(people: People, id_property: str, outbreak: OutbreakSettings, group: str) -> Ints:
    if (selection := getattr(outbreak, group)) is None:
        return no_positions()
    return select(people, id_property, selection, f"outbreak.{group}").astype(np.int32)


def _recorded(people: People, network: NetworkSettings, today: date) -> tuple[States, States]:
    """What all these people's records come to, and those up to `today`."""
    # Not at the top: storing records reads people's ids through this package.
    from ..records.book import read_book, states_in
    from ..records.entries import ISOLATED, NEGATIVE

    book = read_book(people.scanner.tx, network)
    places = dict(zip(book.facts, people.find(list(book.facts)).tolist(), strict=True))
    ours = {person: facts for person, facts in book.facts.items() if places[person] >= 0}
    days = (day for facts in ours.values() for it, day in facts if it not in (ISOLATED, NEGATIVE))
    if later := sum(day > today for day in days):
        people.scanner.notes.append(
            f"Records dated after step 1, which is {today}: {later:,}. Those people get no dose, "
            'but their doses and cases are not in the forecast until start_date = "today".'
        )
    ever, so_far = (
        {places[person]: state for person, state in states_in(ours, until).items()}
        for until in (None, today)
    )
    return ever, so_far


def _positions(listed: list[int]) -> Ints:
    return np.array(sorted(listed), np.int32)
