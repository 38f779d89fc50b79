"""A guess at which nodes of a database are people, and how they meet."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from neo4j.time import Date, DateTime

from ..errors import InputError
from ..model.arrays import Floats
from ..model.contact_settings import RISK_LEVEL, SETTING, kind_of
from ..model.dates import SECONDS_A_DAY, date_numbered
from ..model.observed_days import ObservedDays
from ..readers.cells.headings import group_of, is_last_contact
from .connection import Database
from .group_guess import GuessedGroups, Places, as_membership, guess_groups, imported_rosters
from .import_record import ImportRecord, find_import
from .queries import load
from .reading.conditions import as_seconds, satisfying
from .reading.scanner import Scanner, integers, objects, scan
from .selection_keys import Conditions
from .settings import PlaceSettings

SAMPLE = 500
MOST_VALUES = 12
MOST_PROPERTIES = 30

_PERSON = re.compile(r"person|people|patient|individual|user|employee|student|resident", re.I)
_MACHINE = re.compile(r"(computer|machine|device|workstation|endpoint|laptop)s?$", re.I)
_START = re.compile(r"start|begin|from|arriv|enter|entry|(check|time)_?in|^in$", re.I)
_END = re.compile(r"end|finish|stop|until|depart|leave|left|exit|out|(^|_)to$", re.I)
_ID = re.compile(r"(id|key|code|number|no)$", re.I)
_CASE = re.compile(
    r"sick|ill|infect|positive|case|confirm|onset|diagnos|sympt|s[ií]ntom|d[eé]but|isol|aisla"
    r"|compromis|hacked|breached|malware|ransomware|contaminated|affected",
    re.I,
)
_WHEN = re.compile(r"date|time|day|when|(^|_)(on|at)$", re.I)


@dataclass(frozen=True)
class Property:
    name: str
    count: int  # the people who have it
    examined: int  # those of them whose values were looked at
    different: int
    commonest: list[Any]

    @property
    def is_switch(self) -> bool:
        """Whether it is true or false, and true for someone."""
        return all(type(value) is bool for value in self.commonest) and any(self.commonest)

    @property
    def is_date(self) -> bool:
        """Also if a few of its values are mistyped."""
        return 2 * sum(map(_is_date, self.commonest)) > len(self.commonest)


@dataclass(frozen=True)
class Span:
    """The first and last day of contacts. `own` is their property, unless a window can read it.

    `strays` are days far from all the others. They are probably mistyped, and are not in the span.
    """

    first: date
    last: date
    own: str | None
    strays: list[date]


@dataclass(frozen=True)
class Survey:
    label: str
    people: int
    id: Property
    properties: list[Property]
    relationships: list[str]  # from person to person
    imported: ImportRecord | None
    has_durations: bool
    places: PlaceSettings | None
    example: int | str  # the id of someone with a contact, where there is one
    other_labels: list[str]
    contact_days: Span | None
    contact_date: str | None  # the user's own property for it
    groups: GuessedGroups
    has_settings: bool  # whether anything may say where people meet, but for groups

    @property
    def machine(self) -> str | None:
        """What the label calls its nodes, if they are computers and not people."""
        return found[1].lower() if (found := _MACHINE.search(self.label)) else None

    @property
    def has_dates(self) -> bool:
        return bool(self.contact_date or self.places or (self.imported and self.imported.dated))


@dataclass(frozen=True)
class _Ties:
    relationships: list[str]
    has_durations: bool
    places: PlaceSettings | None
    dates: list[str]  # the relationships' properties that hold one
    memberships: Places
    rosters: list[ImportRecord]


def survey(database: Database, label: str | None = None) -> Survey:
    """Look at the people with `label`, or else at the label most likely to be people."""
    return scan(database, lambda scanner: _survey(scanner, label))


def case_times(database: Database, label: str, cases: Conditions, when: str) -> Floats | None:
    """Each case's property `when` in seconds since 1970, or NaN. None if not all are dates."""

    def read(scanner: Scanner) -> Floats | None:
        count = scanner.count_nodes(label, "--label")
        nodes = integers(scanner.columns(load("read/nodes", label=label), count)[0])
        chosen = satisfying(scanner, cases, lambda name: scanner.node_values(nodes, name), "cases")
        return _seconds(scanner.node_values(nodes[chosen], when))

    return scan(database, read)


def day_of(seconds: float) -> date:
    return date_numbered(int(seconds // SECONDS_A_DAY))


def _seconds(values: Any) -> Floats | None:
    try:
        return as_seconds(values, "dates")
    except InputError:
        return None


def _contact_days(
    scanner: Scanner, label: str, ties: _Ties, imported: ImportRecord | None
) -> Span | None:
    """Only where one setting narrows every kind of contact, and drops none for lacking a date."""
    kinds: str | list[str] = ties.relationships
    if imported and imported.dated and not ties.places:
        name, own = "times", None
    elif ties.places and not ties.relationships:
        kinds, name, own = ties.places.relationship, ties.places.start, None
    elif ties.dates and not (ties.places or imported):
        name = own = ties.dates[0]
    else:
        return None
    query = load("read/contact_span", label=label, relationships=kinds, property=name)
    rows = scanner.tx.run(query).values()
    if not rows or any(time is None for time, _ in rows):
        return None
    times, contacts = zip(*rows, strict=True)
    seconds = np.array(times, np.float64) if name == "times" else _seconds(objects(times))
    if seconds is None or np.isnan(seconds).any():
        return None
    days, places = np.unique((seconds // SECONDS_A_DAY).astype(np.int64), return_inverse=True)
    observed = ObservedDays.of(days, np.bincount(places, contacts).astype(np.int64))
    first, last = map(date_numbered, observed.days[[0, -1]])
    return Span(first, last, own, [*map(date_numbered, observed.strays)])


def _survey(scanner: Scanner, wanted: str | None) -> Survey:
    label, ties, properties = _choose_label(scanner, wanted)
    people = scanner.count_nodes(label, "--label")
    key = _choose_id(label, properties)
    kinds = ties.relationships or (ties.places.relationship if ties.places else [])
    example = None
    if kinds:
        query = load("read/example_person", label=label, relationships=kinds, id=key.name)
        example = scanner.tx.run(query).single()
    records = [find_import(scanner.tx, label, name) for name in ties.relationships]
    imported = records[0] if records and records.count(records[0]) == len(records) else None
    # Computers that share an office do not infect each other for that.
    is_measured = bool((imported and imported.dated) or _MACHINE.search(label))
    return Survey(
        label=label,
        people=people,
        id=key,
        properties=[found for found in properties if found is not key],
        relationships=ties.relationships,
        imported=imported,
        has_durations=ties.has_durations,
        places=ties.places,
        example=example[0] if example else key.commonest[0],
        other_labels=[name for name in scanner.known["labels"] if name != label],
        contact_days=_contact_days(scanner, label, ties, imported),
        contact_date=ties.dates[0] if ties.dates else None,
        groups=_groups(ties, properties, measured=is_measured),
        has_settings=len(ties.relationships) > 1
        or any(kind_of(name) not in (None, "other") for name in ties.relationships)
        or not {SETTING, RISK_LEVEL}.isdisjoint(scanner.known["properties"]),
    )


def _groups(ties: _Ties, properties: list[Property], *, measured: bool = False) -> GuessedGroups:
    return guess_groups(
        ties.rosters,
        ties.memberships,
        [each.name for each in properties if each.different < each.examined and not each.is_date],
        has_contacts=bool(ties.relationships or ties.places),
        measured=bool(measured or ties.has_durations or ties.dates or ties.places),
    )


def _choose_label(scanner: Scanner, wanted: str | None) -> tuple[str, _Ties, list[Property]]:
    if wanted is not None:
        scanner.count_nodes(wanted, "--label")
    labels = [wanted] if wanted else scanner.known["labels"]
    if not labels:
        raise InputError("The database is empty. Load contacts with `ffalgo import FILE` first.")

    def likelihood(label: str) -> tuple[bool, bool, int, int]:
        # Visits point from the visitor to the place, and nothing else tells the two apart.
        counts = scanner.tx.run(load("read/label_counts", label=label)).single(strict=True)
        named = bool(_PERSON.fullmatch(label.removesuffix("s"))), bool(_PERSON.search(label))
        return *named, counts["outgoing"], counts["nodes"]

    seen = {}
    for label in sorted(labels, key=likelihood, reverse=True):
        seen[label] = ties = _ties(scanner, label)
        if ties.relationships or ties.places or ties.memberships:
            return label, ties, _properties(scanner, label)
    for label, ties in seen.items() if any(map(group_of, scanner.known["properties"])) else ():
        if _groups(ties, properties := _properties(scanner, label)).plain:
            return label, ties, properties
    raise InputError(
        f"No contacts found among {', '.join(map(repr, labels[:10]))} nodes: no relationship joins "
        "two of them, or has a start and an end time, and they share no group such as a household. "
        "Write a scenario with a contact query of your own under [network]."
    )


def _ties(scanner: Scanner, label: str) -> _Ties:
    relationships, has_durations, places = [], False, None
    dates: set[str] = set()
    memberships: Places = {}
    for relationship in scanner.known["types"]:
        query = load("read/sample_links", label=label, relationship=relationship)
        sample = list(scanner.tx.run(query, limit=SAMPLE))
        among = [properties for labels, properties, _ in sample if label in labels]
        if among:
            relationships.append(relationship)
            has_durations |= any("duration" in properties for properties in among)
            dates |= {name for each in among for name in each if _is_date(each[name])}
        elif visits := _as_visits(relationship, sample):
            places = places or visits
        else:
            shared = (
                name for labels, _, is_shared in sample if is_shared for name in sorted(labels)
            )
            memberships |= as_membership(relationship, shared)
    named = [name for name in sorted(dates) if _WHEN.search(name) and not _END.search(name)]
    # A date of last contact is not the only day on which two people met.
    named = [name for name in named if not is_last_contact(name)]
    rosters = imported_rosters(scanner, label)
    # A roster that was too large for its pairs has memberships alone.
    relationships += [name for name in rosters if name not in relationships]
    return _Ties(relationships, has_durations, places, named, memberships, [*rosters.values()])


def _as_visits(relationship: str, sample: list[Any]) -> PlaceSettings | None:
    labels = Counter(name for others, *_ in sample for name in sorted(others))
    times = {
        name: value
        for _, properties, _ in sample
        for name, value in sorted(properties.items())
        if _is_date(value) or type(value) in (int, float)
    }
    start = next((name for name in times if _START.search(name)), None)
    end = next((name for name in times if name != start and _END.search(name)), None)
    if start is None or end is None or not labels:
        return None
    place = labels.most_common(1)[0][0]
    return PlaceSettings(label=place, relationship=relationship, start=start, end=end)


def _is_date(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\d{4}-\d\d-\d\d", value))
    return isinstance(value, Date | DateTime)


def _properties(scanner: Scanner, label: str) -> list[Property]:
    rows = scanner.tx.run(load("read/property_names", label=label)).values()
    counted = [(name, count) for name, count in rows if not name.startswith("ff_")]
    counted.sort(
        key=lambda each: not any(fits(each[0]) for fits in (_ID.search, _CASE.search, group_of))
    )
    found = []
    for name, count in counted[:MOST_PROPERTIES]:
        query = load("read/property_values", label=label, property=name)
        # Each different value takes the server's memory. Where they are few, look at everyone,
        # because a sample would miss the few who are cases.
        for sample in sorted({min(count, scanner.list_size // 4), count}):
            result = scanner.tx.run(query, sample=sample, limit=MOST_VALUES)
            different, commonest = result.single(strict=True)
            if different > MOST_VALUES:
                break
        if commonest:
            found.append(Property(name, count, sample, different, commonest))
    return sorted(found, key=lambda each: each.name)


def _choose_id(label: str, properties: list[Property]) -> Property:
    usable = [
        each
        for each in properties
        if each.different == each.examined
        and all(type(value) in (int, str) for value in each.commonest)
        and not each.is_date
    ]
    if not usable:
        raise InputError(
            f"No property tells the {label!r} nodes apart. Give each an id of its own, "
            "or choose other nodes with --label."
        )
    return max(
        usable,
        key=lambda each: (each.count, each.name.lower() == "id", bool(_ID.search(each.name))),
    )
