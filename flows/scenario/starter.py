"""A first scenario for a database, as commented TOML."""

import json
import re
import tomllib
from datetime import date
from typing import Any

from ffalgo.store.connection import Database
from ffalgo.store.inspection import MOST_VALUES, Property, Survey
from ffalgo.store.settings import NetworkSettings

from .guess import EXAMPLE_R0, Guess, has_room_for_r0

_NAMING = re.compile(r"name|phone|ward|room|class|group|household", re.IGNORECASE)
_DISEASE = [
    "incubation = 3  # days from infection to onset",
    "infectious_steps = 5  # days that a case is contagious",
    "report_delay = 1  # days from onset until a case is known",
    "reported = 0.8  # the share of cases that ever become known",
    "efficacy = 0.9  # the chance that a dose works",
    "protection_delay = 0  # days until it does",
    "uptake = 0.8  # the share who accept a dose",
]


def starter_scenario(database: Database, name: str, found: Survey, guess: Guess) -> str:
    network = [*_network(found, guess.since), *_places(found)]
    lines = [
        "# A first scenario, from what `ffalgo init` saw in the database. Check its guesses.",
        "# `ffalgo run FILE --dry-run` shows who is selected and the plan, and writes nothing.",
        *(f"# {' '.join(note.split())}" for note in guess.notes),
        f"name = {_toml(name)}",
        "",
        *network,
        "",
        *_outbreak(found, guess),
        "",
        *_plan(guess),
    ]
    if guess.adaptive:
        settings = NetworkSettings(**tomllib.loads("\n".join(network))["network"])
        lines += _uncertainty(found, by_r0=has_room_for_r0(database, settings))
    return "\n".join(lines) + "\n"


def _plan(guess: Guess) -> list[str]:
    limits = [
        "budget = 3  # doses a step, or a list by step such as [0, 5, 20]",
        "# stock = 100  # doses in all",
        "time_limit = 10  # seconds",
    ]
    if guess.adaptive:
        return [
            "[plan]",
            "adaptive = true  # today's doses, for a team that plans again tomorrow",
            *limits,
            f'start_date = {guess.start}  # the date of step 1; for daily runs, "today"'
            if guess.start
            else 'start_date = "today"  # the date of step 1; a step is a day',
        ]
    return [
        "[plan]",
        'objective = "max-save"  # or min-burn; with targets also min-budget, min-doses',
        'model = "non-spreading"  # a dose protects only the person who gets it',
        *limits,
        '# start_date = "today"  # to have steps written as dates too',
    ]


def _uncertainty(found: Survey, *, by_r0: bool) -> list[str]:
    lines = [
        "",
        "[uncertainty]  # EXAMPLES, of no real disease or vaccine: replace each with your own",
        f"r0 = {EXAMPLE_R0}  # how many an early case infects"
        if by_r0
        else "transmission = 0.2  # the chance that a day's contact transmits",
        *_DISEASE,
    ]
    if found.imported and found.imported.dated is False:
        lines.append('# time_unit = "seconds"  # what the numbers for the contacts\' times count')
    return lines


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
    if found.contact_date:
        lines.append(f"contact_date = {_toml(found.contact_date)}  # when each contact took place")
    if shown := [each.name for each in found.properties if _NAMING.search(each.name)]:
        lines.append(f"# show = {_toml(shown[:4])}  # properties to list beside an id")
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
    sources, earlier = selection_in(guess.sources), selection_in(guess.earlier_cases)
    lines = [
        "[outbreak]",
        f"sources = {sources}  # infected at step 0"
        if sources
        else f"sources = {_toml([found.example])}  # an example: put the real cases here",
        '# Choose people by id, ["a", "b"]; from a file, { file = "ids.txt" }; or by property,',
        '# { status = "sick" }, { age = { at_least = 65 } } or { dosed_on = { set = true } }.',
        "# targets = []  # those to save; everyone if left out",
        f"immune = {earlier}  # earlier cases"
        if earlier
        else "# immune = []  # cannot be infected",
        "# vaccinated = []  # have had a dose already",
        "# ineligible = []  # cannot be given a dose",
        '# weights = "priority"  # a property that says how much saving each person counts',
    ]
    if guess.onset:
        lines.insert(2, f"onset = {_toml(guess.onset)}  # taken for their first contagious day")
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


def selection_in(conditions: dict[str, Any] | None) -> str | None:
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
