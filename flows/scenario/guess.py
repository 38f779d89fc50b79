"""What `ffalgo init` makes of a database: the cases, the day to plan for, and the model."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np

from ffalgo.model.arrays import Floats
from ffalgo.model.dates import SECONDS_A_DAY
from ffalgo.model.disease import Disease
from ffalgo.store.connection import Database
from ffalgo.store.inspection import Survey, case_times, day_of
from ffalgo.store.selection_keys import Condition

from .case_properties import CaseProperties, Onset, marked_immune

_CONTACT_DAYS = 14
# The longest of these that leaves few enough sources for a plan to matter.
_CASE_DAYS = (14, 7, 3)
_FEW_SOURCES, _FEW_SOURCES_SHARE = 10, 0.1
# With this share of people ill in the end, a plan for the day after has hardly anyone to protect.
_NEARLY_ALL = 0.9
# Such an outbreak is planned for the day by which this share of its cases had fallen ill.
_EARLY_SHARE = 0.1


@dataclass
class Guess:
    """Conditions for the cases, the first day of contacts, and what was narrowed, in sentences.

    `start` is the day to plan for, if the cases are too old for that to be today.
    """

    sources: dict[str, Any]
    disease: Disease | None = None
    earlier_cases: dict[str, Any] | None = None
    immune: dict[str, Any] = field(default_factory=dict)
    onset: Onset | None = None
    isolation: str | None = None
    since: date | None = None
    start: date | None = None
    adaptive: bool = False
    notes: list[str] = field(default_factory=list)


def guess_outbreak(database: Database, found: Survey, disease: Disease | None = None) -> Guess:
    """The cases, where a property plainly marks them. With dates, the recent ones and contacts."""
    cases = CaseProperties.among(found.properties)
    guess, last_case = Guess(cases.marked, disease), None
    onset = cases.onset if cases.marked else None
    if onset:
        marked = {name: Condition.model_validate(each) for name, each in cases.marked.items()}
        times = case_times(database, found.label, marked, onset.name)
        if times is None:
            guess.notes.append(
                f"Not every {onset.name!r} is a date such as 2024-03-01, so the onsets are not "
                f"used. Correct them, and add {onset.key} under [outbreak]."
            )
        else:
            guess.onset = onset
            guess.notes.append(_how_read(onset))
            last_case = _choose_days(guess, onset.name, times, found.people)
    # A case is often isolated before the diagnosis, and a run refuses an isolation before onset.
    if cases.marked and not (onset and onset.stands_in):
        guess.isolation = cases.isolation
    _narrow_contacts(guess, found, last_case)
    # It is only offered, because a run refuses a case who is also marked immune.
    guess.immune = marked_immune(found.properties)
    for name in guess.immune:
        guess.notes.append(
            f"{name!r} seems to say who is immune. To use it, see immune in the file."
        )
    has_dates = onset or guess.isolation or found.has_dates or found.has_durations
    # Only the dated model can plan for groups that are too large for their pairs.
    guess.adaptive = bool(disease or has_dates or (found.imported and found.imported.lacks_pairs))
    return guess


def _how_read(onset: Onset) -> str:
    if onset.stands_in:
        return f"No property has the first day of symptoms, so {onset.name!r} stands in for it."
    day = "contagious day" if onset.key == "onset" else "day of symptoms"
    return f"Took {onset.name!r} as each case's first {day}."


def _choose_days(guess: Guess, when: str, times: Floats, people: int) -> date | None:
    """Set the day to plan for, and the cases that count on it. Gives the last day of a case."""
    known = np.sort(times[~np.isnan(times)])
    if undated := len(times) - len(known):
        guess.notes.append(
            f"Cases with no {when}: {undated:,}. So all cases are sources, recent or not."
        )
    if not len(known):
        return None
    last = day_of(known[-1])
    if (date.today() - last).days > _days_until_over(guess.disease):
        if not undated and len(known) > _NEARLY_ALL * people:
            return _replay(guess, when, known, people)
        guess.start = last + timedelta(days=1)
        guess.notes.append(
            f"The last case is of {last}, so the plan is for {guess.start}: see start_date."
        )
    # A disease tells who is over it. The example disease is no ground for that.
    if not undated and guess.disease is None:
        _keep_recent(guess, when, known, people)
    return None if undated else last


def _days_until_over(disease: Disease | None) -> int:
    """After the last case, for how many days the next one may still be to come."""
    if disease is None:
        return max(_CASE_DAYS)
    longest = disease.incubation_mean + 2 * disease.incubation_sd + len(disease.contagiousness)
    return max(math.ceil(longest), *_CASE_DAYS)


def _replay(guess: Guess, when: str, times: Floats, people: int) -> date:
    last = day_of(times[math.ceil(_EARLY_SHARE * len(times)) - 1])
    guess.start = last + timedelta(days=1)
    guess.sources = {**guess.sources, when: {"below": guess.start}}
    early = sum(day_of(time) <= last for time in times)
    guess.notes.append(
        f"This outbreak is over: {len(times):,} of {people:,} people were ill by "
        f"{day_of(times[-1])}. So the plan is for an early day of it, {guess.start}, and knows "
        f"only the {early:,} cases before that day. For another day, change the date in both "
        "start_date and sources."
    )
    return last


def _keep_recent(guess: Guess, when: str, times: Floats, people: int) -> None:
    last, ages = day_of(times[-1]), times[-1] // SECONDS_A_DAY - times // SECONDS_A_DAY
    few = max(_FEW_SOURCES, _FEW_SOURCES_SHARE * people)
    days = next((days for days in _CASE_DAYS if (ages < days).sum() <= few), _CASE_DAYS[-1])
    if (recent := int((ages < days).sum())) < len(ages):
        first, marked = last - timedelta(days=days - 1), guess.sources
        guess.sources = {**marked, when: {"at_least": first}}
        guess.earlier_cases = {**marked, when: {"below": first}}
        guess.notes.append(
            f"Sources are the {recent:,} of {len(ages):,} cases with {when} in the {days} days "
            f"to {last}. Earlier cases count as immune: check that they are over it."
        )


def _narrow_contacts(guess: Guess, found: Survey, last_case: date | None) -> None:
    if (span := found.contact_days) is None:
        return
    # Those who met a case long ago may be falling ill only now.
    days = max(_CONTACT_DAYS, _days_until_over(guess.disease))
    start = min(span.last, last_case or span.last) - timedelta(days=days - 1)
    if span.strays:
        guess.notes.append(
            f"Check the contacts dated {', '.join(map(str, span.strays[:3]))}: the others run "
            f"from {span.first} to {span.last}. That date did not decide which contacts count."
        )
    if start > span.first:
        guess.since = start
        guess.notes.append(
            f"Contacts run from {span.first} to {span.last}. Those from {start} count."
        )
