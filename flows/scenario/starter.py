"""A first scenario for a database, as commented TOML."""

import json
import re
from typing import Any

from ffalgo.store.inspection import MOST_VALUES, Property, Survey

_CASE_VALUES = ("sick", "ill", "infected", "infectious", "positive", "case", "confirmed")
_CASE_NAME = re.compile(
    r"(is_?|date_?(of_?)?)?"
    r"(sick|ill|infected|infection|positive|case|confirmed|onset|diagnosed|diagnosis)"
    r"_?(on|at|date|time|since)?",
    re.IGNORECASE,
)


def starter_scenario(name: str, found: Survey) -> str:
    lines = [
        "# A first scenario, from what `ffalgo init` saw in the database. Check its guesses.",
        "# `ffalgo run FILE --dry-run` shows who is selected and the plan, and writes nothing.",
        f"name = {_toml(name)}",
        "",
        *_network(found),
        *_places(found),
        "",
        *_outbreak(found),
        "",
        "[plan]",
        'objective = "max-save"  # or min-burn; with targets also min-budget, min-doses',
        'model = "non-spreading"  # a dose protects only the person who gets it',
        "budget = 3  # doses a step, or a list by step such as [0, 5, 20]",
        "time_limit = 10  # seconds",
        '# start_date = "today"  # to have steps written as dates too',
    ]
    return "\n".join(lines) + "\n"


def guess_sources(found: Survey) -> str | None:
    """A selection of the cases as TOML, where a property plainly marks them."""
    for each in found.properties:
        words = [value for value in each.commonest if str(value).strip().lower() in _CASE_VALUES]
        if words and each.different <= MOST_VALUES:
            return _table(each.name, _toml(words[0] if len(words) == 1 else words))
    for each in found.properties:
        if _CASE_NAME.fullmatch(each.name):
            if each.is_date:
                return _table(each.name, "{ set = true }")
            if any(str(value).lower() in ("true", "yes", "1") for value in each.commonest):
                return _table(each.name, "true")
    return None


def _network(found: Survey) -> list[str]:
    others = f"; other labels: {_listed(found.other_labels)}" if found.other_labels else ""
    lines = [
        "[network]",
        f"label = {_toml(found.label)}  # {found.people:,} nodes{others}",
        f"id = {_toml(found.id.name)}",
    ]
    if unnamed := found.people - found.id.count:
        condition = _table(found.id.name, "{ set = true }")
        lines.append(f"where = {condition}  # leaves out the {unnamed:,} with no id")
    if len(found.relationships) == 1:
        lines.append(f"relationship = {_toml(found.relationships[0])}")
    elif found.relationships:
        lines.append(f"relationship = {_toml(found.relationships)}  # keep those that are contacts")
    directed = bool(found.imported and found.imported.directed)
    lines.append(f"directed = {_toml(directed)}  # true: infection only follows the arrows")
    if found.has_durations or found.places:
        lines.append('# min_duration = "15m"  # only pairs in contact for this long in all')
    if found.places or (found.imported and found.imported.dated):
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


def _outbreak(found: Survey) -> list[str]:
    sources = guess_sources(found)
    lines = [
        "[outbreak]",
        f"sources = {sources}  # infected at step 0"
        if sources
        else f"sources = {_toml([found.example])}  # an example: put the real cases here",
        '# Choose people by id, ["a", "b"]; from a file, { file = "ids.txt" }; or by property,',
        '# { status = "sick" }, { age = { at_least = 65 } } or { dosed_on = { set = true } }.',
        "# targets = []  # those to save; everyone if left out",
        "# immune = []  # cannot be infected",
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


def _table(key: str, value: str) -> str:
    table = f"{{ {_key(key)} = {value} }}"
    return f"{{ where = {table} }}" if key in ("ids", "file", "query", "where") else table


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too, but for the delete character."""
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
