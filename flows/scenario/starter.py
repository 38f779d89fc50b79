"""A first scenario for a database, as commented TOML."""

import json
import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from ffalgo.store.connection import Database
from ffalgo.store.inspection import MOST_VALUES, Property, Survey, case_times, day_of
from ffalgo.store.settings import Condition

_CASE_VALUES = ("sick", "ill", "infected", "infectious", "positive", "case", "confirmed")
_CASE_NAME = re.compile(
    r"(is_?|date_?(of_?)?)?"
    r"(sick|ill|infected|infection|positive|case|confirmed|onset|diagnosed|diagnosis)"
    r"_?(on|at|date|time|since)?",
    re.IGNORECASE,
)
# From the best sign of when a case is contagious.
_CASE_DATES = ("onset|symptom", "confirm|diagnos|positive|infect|sick|report|notif")

_CONTACT_DAYS = 14
# The longest of these that leaves few enough sources for a plan to matter.
_CASE_DAYS = (14, 7, 3)
_FEW_SOURCES, _FEW_SOURCES_SHARE = 10, 0.1


@dataclass(frozen=True)
class Guess:
    """Selections as TOML, the first day of contacts, and what was narrowed, in sentences."""

    sources: str | None
    earlier_cases: str | None
    since: date | None
    notes: list[str]


def guess_outbreak(database: Database, found: Survey) -> Guess:
    """The cases, where a property plainly marks them. With dates, the recent ones and contacts."""
    marked, when = _marked_as_cases(found), _case_date(found)
    sources, earlier, last_case, notes = marked, None, None, []
    conditions = {name: Condition.model_validate(each) for name, each in marked.items()}
    times = case_times(database, found.label, conditions, when) if marked and when else None
    if when and times is not None and (undated := int(np.isnan(times).sum())):
        notes.append(f"Cases with no {when}: {undated:,}. So all cases are sources, recent or not.")
    elif when and times is not None and len(times):
        last_case = day_of(times.max())
        ages = times.max() // 86_400 - times // 86_400
        few = max(_FEW_SOURCES, _FEW_SOURCES_SHARE * found.people)
        days = next((days for days in _CASE_DAYS if (ages < days).sum() <= few), _CASE_DAYS[-1])
        if (recent := int((ages < days).sum())) < len(ages):
            first = last_case - timedelta(days=days - 1)
            sources = {**marked, when: {"at_least": first}}
            earlier = {**marked, when: {"below": first}}
            notes.append(
                f"Sources are the {recent:,} of {len(ages):,} cases with {when} in the {days} days "
                f"to {last_case}. Earlier cases count as immune: check that they are over it."
            )
    since = None
    if span := found.contact_days:
        start = min(span.last, last_case or span.last) - timedelta(days=_CONTACT_DAYS - 1)
        if start > span.first:
            since = start
            notes.append(
                f"Contacts run from {span.first} to {span.last}. Those from {since} count."
            )
    return Guess(_selection(sources), _selection(earlier), since, notes)


def starter_scenario(name: str, found: Survey, guess: Guess) -> str:
    lines = [
        "# A first scenario, from what `ffalgo init` saw in the database. Check its guesses.",
        "# `ffalgo run FILE --dry-run` shows who is selected and the plan, and writes nothing.",
        *(f"# {' '.join(note.split())}" for note in guess.notes),
        f"name = {_toml(name)}",
        "",
        *_network(found, guess.since),
        *_places(found),
        "",
        *_outbreak(found, guess),
        "",
        "[plan]",
        'objective = "max-save"  # or min-burn; with targets also min-budget, min-doses',
        'model = "non-spreading"  # a dose protects only the person who gets it',
        "budget = 3  # doses a step, or a list by step such as [0, 5, 20]",
        "time_limit = 10  # seconds",
        '# start_date = "today"  # to have steps written as dates too',
    ]
    return "\n".join(lines) + "\n"


def _marked_as_cases(found: Survey) -> dict[str, Any]:
    for each in found.properties:
        words = [value for value in each.commonest if str(value).strip().lower() in _CASE_VALUES]
        if words and each.different <= MOST_VALUES:
            return {each.name: words[0] if len(words) == 1 else words}
    for each in found.properties:
        if _CASE_NAME.fullmatch(each.name):
            if each.is_date:
                return {each.name: {"set": True}}
            if any(str(value).lower() in ("true", "yes", "1") for value in each.commonest):
                return {each.name: True}
    return {}


def _case_date(found: Survey) -> str | None:
    dated = [each.name for each in found.properties if each.is_date]
    fitting = (name for words in _CASE_DATES for name in dated if re.search(words, name, re.I))
    return next(fitting, None)


def _network(found: Survey, since: date | None) -> list[str]:
    others = f"; other labels: {_listed(found.other_labels)}" if found.other_labels else ""
    lines = [
        "[network]",
        f"label = {_toml(found.label)}  # {found.people:,} nodes{others}",
        f"id = {_toml(found.id.name)}",
    ]
    if unnamed := found.people - found.id.count:
        condition = _toml({found.id.name: {"set": True}})
        lines.append(f"where = {condition}  # leaves out the {unnamed:,} with no id")
    if len(found.relationships) == 1:
        lines.append(f"relationship = {_toml(found.relationships[0])}")
    elif found.relationships:
        lines.append(f"relationship = {_toml(found.relationships)}  # keep those that are contacts")
    directed = bool(found.imported and found.imported.directed)
    lines.append(f"directed = {_toml(directed)}  # true: infection only follows the arrows")
    if found.has_durations or found.places:
        lines.append('# min_duration = "15m"  # only pairs in contact for this long in all')
    if since and found.contact_days and (own := found.contact_days.own):
        lines.append(f"contact_where = {_toml({own: {'at_least': since}})}  # recent contacts")
    elif since:
        lines.append(f"since = {since}  # recent contacts; for daily runs, last_days = 14 instead")
    elif found.places or (found.imported and found.imported.dated):
        lines.append("# since = 2024-03-01  # only contacts within these dates; or last_days = 14")
        lines.append("# until = 2024-03-14")
    elif found.imported and found.imported.dated is not None:
        lines.append("# since = 0  # only contacts within these times, numbered as in the file")
        lines.append("# until = 86400")
    return lines


def _places(found: Survey) -> list[str]:
    if (places := found.places) is None:
        return []
    return [
        "",
        "[network.places]  # two visits to one place that overlap in time are a contact",
        f"label = {_toml(places.label)}",
        f"relationship = {_toml(places.relationship)}",
        f"start = {_toml(places.start)}",
        f"end = {_toml(places.end)}",
        '# min_overlap = "15m"  # ignore shorter overlaps',
    ]


def _outbreak(found: Survey, guess: Guess) -> list[str]:
    sources = guess.sources
    lines = [
        "[outbreak]",
        f"sources = {sources}  # infected at step 0"
        if sources
        else f"sources = {_toml([found.example])}  # an example: put the real cases here",
        '# Choose people by id, ["a", "b"]; from a file, { file = "ids.txt" }; or by property,',
        '# { status = "sick" }, { age = { at_least = 65 } } or { dosed_on = { set = true } }.',
        "# targets = []  # those to save; everyone if left out",
        f"immune = {guess.earlier_cases}  # earlier cases"
        if guess.earlier_cases
        else "# immune = []  # cannot be infected",
        "# vaccinated = []  # have had a dose already",
        "# ineligible = []  # cannot be given a dose",
        '# weights = "priority"  # a property that says how much saving each person counts',
    ]
    if found.properties:
        lines += ["#", "# The people's properties:", *map(_described, found.properties)]
    return lines


def _described(each: Property) -> str:
    if each.is_date:
        values = "dates"
    elif each.different <= MOST_VALUES:
        values = _listed(each.commonest)
    else:
        numeric = all(type(value) in (int, float) for value in each.commonest)
        more = "" if each.examined == each.count else " or more"
        values = "numbers" if numeric else f"{each.different:,}{more} different values"
    return f"#   {_key(each.name)} (on {each.count:,}): {values}"


def _listed(values: list[Any]) -> str:
    shown = ", ".join(_toml(value)[:40] for value in values[:MOST_VALUES])
    return shown if len(values) <= MOST_VALUES else f"{shown}, ..."


def _selection(conditions: dict[str, Any] | None) -> str | None:
    if not conditions:
        return None
    reserved = conditions.keys() & {"ids", "file", "query", "where"}
    return _toml({"where": conditions} if reserved else conditions)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too, but for the delete character."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
