"""A first scenario for a database, as commented TOML."""

import re
import tomllib
from datetime import date
from typing import Any, NamedTuple

from ffalgo.store.case_headings import is_test_result
from ffalgo.store.connection import Database
from ffalgo.store.group_guess import Places
from ffalgo.store.inspection import MOST_VALUES, Property, Survey
from ffalgo.store.settings import NetworkSettings

from .guess import Guess
from .starter_disease import example_disease, named_disease, weights_found, weights_lines
from .toml_text import toml, toml_key

_NAMING = re.compile(r"name|phone|ward|room|class\b|group|household", re.IGNORECASE)


class Starter(NamedTuple):
    text: str
    settings: list[str]  # those of contact, such as household


def starter_scenario(database: Database, name: str, found: Survey, guess: Guess) -> Starter:
    network = [*_network(found, guess.since), *_places(found)]
    selected = NetworkSettings(**tomllib.loads("\n".join(network))["network"])
    by_setting = found.has_settings or found.groups.plain
    weights = weights_found(database, selected, guess.disease) if by_setting else {}
    if guess.disease:
        uncertainty = named_disease(guess.disease, weights)
    elif guess.adaptive:
        uncertainty = example_disease(database, selected, weights)
    else:
        uncertainty = ["[uncertainty]", *weights_lines(weights)] if weights else []
    if guess.adaptive and found.imported and found.imported.dated is False:
        uncertainty.append(
            '# time_unit = "seconds"  # what the numbers for the contacts\' times count'
        )
    head = [
        "# A first scenario, from what `ffalgo init` saw in the database. Check its guesses.",
        "# `ffalgo run FILE --dry-run` shows who is selected and the plan, and writes nothing.",
        *(f"# {' '.join(note.split())}" for note in guess.notes),
        f"name = {toml(name)}",
    ]
    words = _words(found.machine) if found.machine else []
    tables = filter(
        None, (head, network, _outbreak(found, guess), _plan(guess), uncertainty, words)
    )
    return Starter("\n\n".join(map("\n".join, tables)) + "\n", list(weights))


def _words(machine: str) -> list[str]:
    return [
        "[words]  # for what is shown; no stored name changes",
        f"person = {toml(machine)}",
        'dose = "patch"',
        'infection = "compromise"',
    ]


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
        '# step_length = "1h"  # for steps that are not days',
    ]


def _network(found: Survey, since: date | None) -> list[str]:
    others = f"; other labels: {_listed(found.other_labels)}" if found.other_labels else ""
    lines = [
        "[network]",
        f"label = {toml(found.label)}  # {found.people:,} nodes{others}",
        f"id = {toml(found.id.name)}",
    ]
    if unnamed := found.people - found.id.count:
        condition = toml({found.id.name: {"set": True}})
        lines.append(f"where = {condition}  # leaves out the {unnamed:,} with no id")
    if len(found.relationships) == 1:
        lines.append(f"relationship = {toml(found.relationships[0])}")
    elif found.relationships:
        lines.append(f"relationship = {toml(found.relationships)}  # keep those that are contacts")
    plain, doubtful = found.groups
    if plain:
        lines.append(f"groups = {_groups(plain)}  # the members of each group are in contact")
    if doubtful:
        lines.append(f"# If people meet there too, write groups = {_groups(plain | doubtful)}")
    directed = bool(found.imported and found.imported.directed)
    lines.append(f"directed = {toml(directed)}  # true: infection only follows the arrows")
    if found.contact_date:
        lines.append(f"contact_date = {toml(found.contact_date)}  # when each contact took place")
    names = [each.name for each in found.properties]
    if shown := [name for name in names if _NAMING.search(name) or is_test_result(name)]:
        lines.append(f"# show = {toml(shown[:4])}  # properties to list beside an id")
    if found.has_durations or found.places:
        lines.append('# min_duration = "15m"  # only pairs in contact for this long in all')
    if since and found.contact_days and (own := found.contact_days.own):
        lines.append(f"contact_where = {toml({own: {'at_least': since}})}  # recent contacts")
    elif since:
        lines.append(f"since = {since}  # recent contacts; for daily runs, last_days = 14 instead")
    elif found.places or (found.imported and found.imported.dated):
        lines.append("# since = 2024-03-01  # only contacts within these dates; or last_days = 14")
        lines.append("# until = 2024-03-14")
    elif found.imported and found.imported.dated is not None:
        lines.append("# since = 0  # only contacts within these times, numbered as in the file")
        lines.append("# until = 86400")
    return lines


def _groups(places: Places) -> str:
    return toml(list(places) if list(places) == list(places.values()) else places)


def _places(found: Survey) -> list[str]:
    if (places := found.places) is None:
        return []
    return [
        "",
        "[network.places]  # two visits to one place that overlap in time are a contact",
        f"label = {toml(places.label)}",
        f"relationship = {toml(places.relationship)}",
        f"start = {toml(places.start)}",
        f"end = {toml(places.end)}",
        '# min_overlap = "15m"  # ignore shorter overlaps',
    ]


def _outbreak(found: Survey, guess: Guess) -> list[str]:
    sources, earlier = selection_in(guess.sources), selection_in(guess.earlier_cases)
    lines = [
        "[outbreak]",
        f"sources = {sources}  # the cases"
        if sources
        else f"sources = {toml([found.example])}  # an example: put the real cases here",
        '# Choose people by id, ["a", "b"]; from a file, { file = "ids.txt" }; or by property,',
        '# { status = "sick" }, { age = { at_least = 65 } } or { dosed_on = { set = true } }.',
        "# targets = []  # those to save; everyone if left out",
        f"immune = {earlier}  # earlier cases"
        if earlier
        else f"# immune = {selection_in(guess.immune) or '[]'}  # cannot be infected",
        "# vaccinated = []  # have had a dose already",
        "# ineligible = []  # cannot be given a dose",
        '# weights = "priority"  # a property that says how much saving each person counts',
    ]
    if guess.isolation:
        lines.insert(2, f"isolated_on = {toml(guess.isolation)}  # from then they infect nobody")
    if onset := guess.onset:
        day = "contagious day" if onset.key == "onset" else "day of symptoms"
        lines.insert(2, f"{onset.key} = {toml(onset.name)}  # taken for their first {day}")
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
    return f"#   {toml_key(each.name)} (on {each.count:,}): {values}"


def _listed(values: list[Any]) -> str:
    shown = ", ".join(toml(value)[:40] for value in values[:MOST_VALUES])
    return shown if len(values) <= MOST_VALUES else f"{shown}, ..."


def selection_in(conditions: dict[str, Any] | None) -> str | None:
    if not conditions:
        return None
    reserved = conditions.keys() & {"ids", "file", "query", "where"}
    return toml({"where": conditions} if reserved else conditions)
