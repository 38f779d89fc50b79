"""Contacts through shared places, in the shape of Neo4j's contact-tracing example."""

import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import combinations

import pytest

from ffalgo.errors import InputError, TooLargeError
from ffalgo.model import overlaps
from ffalgo.store.reading import read_network
from ffalgo.store.settings import NetworkSettings

DAWN = datetime(2020, 5, 1, tzinfo=UTC)


def visit(database, visits, spell=lambda minute: DAWN + timedelta(minutes=minute)):
    rows = [
        [person, place, *(None if minute is None else spell(minute) for minute in minutes)]
        for person, place, *minutes in visits
    ]
    database.write(
        "UNWIND $rows AS row MERGE (p:Person {id: row[0]}) MERGE (q:Place {name: row[1]}) "
        "CREATE (p)-[:VISITS {starttime: row[2], endtime: row[3]}]->(q)",
        rows=rows,
    )


def minutes_together(database, places=None, **settings):
    settings = NetworkSettings(places=places or {}, **settings)
    network = read_network(database, settings, edge_properties=["duration"])
    ends = network.ids_at(network.arcs.tails()), network.ids_at(network.arcs.heads)
    arcs = zip(*ends, network.arc_values("duration", "sum") / 60, strict=True)
    return {a + b: minutes for a, b, minutes in arcs if a < b or network.directed}


def test_overlaps_equal_a_count_of_shared_minutes(database):
    rng = random.Random(0)
    visits = [
        (rng.choice("abcdefghij"), rng.choice("xyz"), start := rng.randrange(300), start + length)
        for length in rng.choices(range(40), k=120)
    ]
    visit(database, visits)
    present = defaultdict(set)
    for person, place, start, end in visits:
        for minute in range(start, end):
            present[place, minute].add(person)
    expected = defaultdict(int)
    for crowd in present.values():
        for a, b in combinations(sorted(crowd), 2):
            expected[a + b] += 1
    assert minutes_together(database) == expected
    long = {pair: minutes for pair, minutes in expected.items() if minutes >= 60}
    assert 0 < len(long) < len(expected)
    assert minutes_together(database, min_duration="1h") == long


def test_minimum_overlap_window_filter_and_direction(database):
    visit(
        database,
        [
            ("a", "cafe", 0, 60),
            ("b", "cafe", 45, 90),  # exactly the minimum with a
            ("c", "cafe", 50, 55),  # within both, but briefly
            ("d", "cafe", 90, 200),  # arrives as b leaves
            ("e", "park", 0, 60),  # at the same time, elsewhere
            ("f", "park", 10, 30),
            ("g", "park", 0, None),
            ("h", "park", 50, 5),
        ],
    )
    assert minutes_together(database) == {"ab": 15, "ac": 5, "bc": 5, "ef": 20}
    assert minutes_together(database, {"min_overlap": "15m"}) == {"ab": 15, "ef": 20}
    assert minutes_together(database, since="2020-05-01T00:56") == {"ab": 4}
    park = {"where": {"name": "park"}}
    assert minutes_together(database, park, directed=True) == {"ef": 20, "fe": 20}


@pytest.mark.parametrize(
    "spell",
    [
        lambda minute: f"2020-05-01 10:{minute:02}",
        lambda minute: f"2020-05-01T{10 + minute % 3}:{minute:02}:00+0{minute % 3}:00",
        lambda minute: datetime(2020, 5, 1, 10, minute),
        lambda minute: 1_600_000_000 + 60 * minute,
        lambda minute: 1_600_000_000_000 + 60_000 * minute,
    ],
    ids=["text", "zones", "local", "seconds", "milliseconds"],
)
def test_times_as_users_store_them(database, spell):
    visit(database, [("a", "x", 0, 31), ("b", "x", 20, 50)], spell)
    assert minutes_together(database) == {"ab": 11}


def test_stays_by_date_take_in_their_last_day(database):
    visit(database, [("a", "ward", 1, 3), ("b", "ward", 3, 3)], lambda day: f"2020-05-0{day}")
    assert minutes_together(database) == {"ab": 24 * 60}


def test_mistakes_and_crowds_are_refused(database, monkeypatch):
    visit(database, [(person, "x", 0, 10) for person in "abcd"])
    with pytest.raises(InputError, match="Did you mean 'starttime'"):
        minutes_together(database, {"start": "start_time"})
    monkeypatch.setattr(overlaps, "MAX_OVERLAPS", 5)
    with pytest.raises(TooLargeError, match="overlap 6 times"):
        minutes_together(database)
