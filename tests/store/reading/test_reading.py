"""People and contacts from graphs in the shapes that users have."""

import random

import numpy as np
import pytest

from ffalgo.errors import InputError
from ffalgo.store.faults import OutOfMemoryError
from ffalgo.store.reading import locate_people, read_network, read_selection, scanner, selected
from ffalgo.store.settings import NetworkSettings, OutbreakSettings


def read(database, edge_properties=(), **settings):
    return read_network(database, NetworkSettings(**settings), edge_properties=edge_properties)


def pairs(network):
    arcs = zip(
        network.ids_at(network.arcs.tails()), network.ids_at(network.arcs.heads), strict=True
    )
    return {(a, b) for a, b in arcs if network.directed or str(a) < str(b)}


def store(database, ids, contacts):
    database.write("UNWIND $ids AS id CREATE (:Person {id: id})", ids=list(ids))
    database.write(
        "UNWIND $contacts AS c MATCH (a:Person {id: c[0]}), (b:Person {id: c[1]}) "
        "CREATE (a)-[r:CONTACT]->(b) SET r = coalesce(c[2], {})",
        contacts=[list(contact) for contact in contacts],
    )


def fingerprints(database, sources=("a",), edge_properties=()):
    outbreak = OutbreakSettings(sources=list(sources))
    found = read_selection(database, NetworkSettings(), outbreak, edge_properties=edge_properties)
    return found.network_fingerprint, found.fingerprint


def test_mirrors_parallels_and_loops_count_once_and_loners_stay(database):
    store(database, "dcba", ["ab", "ba", "ab", "cb", "cc"])
    network = read(database)
    assert network.ids.tolist() == ["a", "b", "c", "d"]
    assert pairs(network) == {("a", "b"), ("b", "c")}
    assert pairs(read(database, directed=True)) == {("a", "b"), ("b", "a"), ("c", "b")}


def test_names_are_only_ever_names(database):
    database.write(
        "CREATE (a:`Staff `` member` {`badge no`: 10})-[:`MET (AT) WORK`]->"
        "(b:`Staff `` member` {`badge no`: 9})-[:`x``]->() //`]->"
        "(:`Staff `` member` {`badge no`: 7}),"
        "(a)-[:`MET (AT) WORK`]->(:Visitor {`badge no`: 1})"
    )
    network = read(
        database,
        label="Staff ` member",
        id="badge no",
        relationship=["MET (AT) WORK", "x`]->() //"],
    )
    assert network.ids.tolist() == [7, 9, 10]
    assert pairs(network) == {(10, 9), (7, 9)}


def test_numbers_sort_before_text_and_whole_floats_are_numbers(database):
    store(database, ["7", 12.0, 7, "é", "B"], [(7, "7")])
    assert read(database).ids.tolist() == [7, 12, "7", "B", "é"]


def test_the_order_of_the_store_does_not_show(database):
    rng = random.Random(1)
    people = [f"p{i}" for i in range(30)]
    contacts = [(*rng.sample(people, 2), {"duration": rng.random()}) for _ in range(200)]
    seen = set()
    for _ in range(2):
        database.write("MATCH (n) DETACH DELETE n")
        store(database, rng.sample(people, 30), rng.sample(contacts, 200))
        durations = read(database, ["duration"]).arc_values("duration", "sum")
        seen.add((fingerprints(database, ["p1"], ["duration"]), durations.tobytes()))
    assert len(seen) == 1


def test_fingerprints_follow_contacts_and_selections_but_not_other_properties(database):
    store(database, "abc", ["ab"])
    network, whole = fingerprints(database)
    assert fingerprints(database, ["b"])[0] == network
    assert fingerprints(database, ["b"])[1] != whole
    database.write("MATCH (p:Person) SET p.ff_x_status = 'saved', p.age = 3")
    assert fingerprints(database) == (network, whole)
    store(database, [], ["bc"])
    assert fingerprints(database)[0] != network


def test_filters_on_people_and_contacts(database):
    store(
        database,
        "abcd",
        [("a", "b", {"kind": "home"}), ("b", "c", {"kind": "bus"}), ("a", "d", {"kind": "home"})],
    )
    database.write("MATCH (p:Person {id: 'd'}) SET p.moved = date('2024-01-01')")
    settings = {"where": {"moved": {"set": False}}, "contact_where": {"kind": ["home", "work"]}}
    network = read(database, **settings)
    assert (network.ids.tolist(), pairs(network)) == (["a", "b", "c"], {("a", "b")})
    ids, elements = locate_people(database, NetworkSettings(**settings))
    stored = database.read("MATCH (p) WHERE p.id <> 'd' RETURN p.id AS id, elementId(p) AS element")
    assert dict(zip(ids, elements, strict=True)) == {row["id"]: row["element"] for row in stored}


def test_durations_add_up_over_parallel_contacts_but_not_over_mirrors(database):
    ten = {"duration": 600}
    store(database, "abcd", [("a", "b", ten), ("b", "a", ten), ("b", "c", ten), ("b", "c", ten)])
    database.write(
        "MATCH (c {id: 'c'}), (d {id: 'd'}) "
        "CREATE (c)-[:CONTACT {duration: duration('PT15M')}]->(d)"
    )
    network = read(database, ["duration"], min_duration="15m")
    assert pairs(network) == {("b", "c"), ("c", "d")}
    assert network.arc_values("duration", "sum").tolist() == [1200, 1200, 900, 900]


def test_an_edge_property_can_differ_by_direction_and_stays_missing_where_it_is(database):
    store(database, "abc", [("a", "b", {"p": 0.25}), ("b", "a", {"p": "0.5"}), ("b", "c", None)])
    chances = read(database, ["p"], directed=True).arc_values("p", "chance")
    np.testing.assert_array_equal(chances, [0.25, 0.5, np.nan])


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        ("", {"label": "person"}, "no node has the label 'person'. Did you mean 'Person'"),
        ("", {"relationship": "CONTACTS"}, "type 'CONTACTS'. Did you mean 'CONTACT'"),
        ("", {"id": "ID"}, "has the property 'ID'. Did you mean 'id'"),
        ("", {"where": {"id": "z"}}, "none of the 2 'Person' nodes meets"),
        ("", {"min_duration": 60}, "no contact has a `duration`"),
        ("", {"since": "2024-01-01"}, "need contacts imported with their times"),
        ("CREATE (:Person)", {}, "'id' is missing on 1 of the 3"),
        ("CREATE (:Person {id: 'a'})", {}, "share the 'id' 'a'"),
        ("CREATE (:Person {id: [1]})", {}, "text or whole numbers"),
        (
            "MATCH (p {id: 'a'}) CREATE (p)-[:AT]->(:Place)",
            {"relationship": "AT"},
            "network.places",
        ),
    ],
)
def test_mistakes_are_named(database, change, settings, message):
    store(database, "ab", ["ab"])
    if change:
        database.write(change)
    with pytest.raises(InputError, match=message):
        read(database, **settings)


def test_people_added_and_deleted_during_the_reading(database, monkeypatch):
    store(database, "abcd", ["ab", "bc", "cd"])
    read_contacts = selected.read_contacts

    def after_changes(*arguments):
        database.write("MATCH (p {id: 'c'}) DETACH DELETE p")
        store(database, "xyz", ["ax", "xy", "zd", "ad"])
        return read_contacts(*arguments)

    monkeypatch.setattr(selected, "read_contacts", after_changes)
    assert pairs(read(database)) == {("a", "b"), ("a", "d")}


def test_someone_replaced_during_the_scan_is_neither_missing_nor_repeated(database, monkeypatch):
    store(database, "ab", ["ab"])
    database.write("CREATE (:Person {id: 'a', old: true}), (:Person {old: true})")
    columns = scanner.Scanner.columns

    def then_delete(self, query, rows):
        found = columns(self, query, rows)
        database.write("MATCH (p {old: true}) DELETE p")
        return found

    monkeypatch.setattr(scanner.Scanner, "columns", then_delete)
    assert read(database).ids.tolist() == ["a", "b"]


def test_short_of_memory_it_reads_the_same_in_parts(database, monkeypatch):
    contacts = [(i, (7 * i + 1) % 100, {"duration": i}) for i in range(100)]
    store(database, range(100), contacts)
    whole = fingerprints(database, [1], ["duration"])
    columns, refusals = scanner.Scanner.columns, [OutOfMemoryError()]

    def refuse_once(self, query, rows):
        if refusals:
            raise refusals.pop()
        return columns(self, query, rows)

    monkeypatch.setattr(scanner, "LIST_SIZE", 256)
    monkeypatch.setattr(scanner, "SMALLEST_LIST", 64)
    monkeypatch.setattr(scanner.Scanner, "columns", refuse_once)
    assert fingerprints(database, [1], ["duration"]) == whole
    assert not refusals


def test_contacts_from_the_users_query(database):
    database.write(
        "UNWIND [['a', 1], ['b', 1], ['c', 2], ['d', 2]] AS row CREATE (:Person {id: row[0], "
        "home: row[1]})"
    )
    database.write("CREATE (:Pet {id: 'rex', home: 1})")
    query = "MATCH (a), (b) WHERE a.home = b.home AND a.id < b.id RETURN "
    assert pairs(read(database, query=query + "a, b")) == {("a", "b"), ("c", "d")}
    named = query + "duration({minutes: a.home}) AS duration, a.id AS target, b.id AS source;"
    assert pairs(read(database, query=named, directed=True, min_duration="2m")) == {("d", "c")}


def test_contact_where_filters_the_relationships_beside_a_query(database):
    store(database, "abcd", [("a", "b", {"metres": 1}), ("b", "c", {"metres": 9})])
    settings = {"query": "RETURN 'c', 'd'", "contact_where": {"metres": {"below": 2}}}
    assert pairs(read(database, relationship="CONTACT", **settings)) == {("a", "b"), ("c", "d")}
    with pytest.raises(ValueError, match="only the query gives contacts"):
        read(database, **settings)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("MATCH (a)-->(b) SET a.id = 'z' RETURN a, b", "must only read"),
        ("MATCH (a)-->(b) CALL db.createLabel('X') RETURN a, b", "must only read"),
        ("MATCH (a)-->(b) RETURN a", "two people or ids a row"),
        ("MATCH (a)-->(b) RETRUN a, b", "refused the query: Invalid input 'RETRUN'"),
        ("MATCH (a)-->(b) RETURN a.name, b.name", "ids look like 'a', 'b'"),
        ("MATCH (a)-[r]->(b) RETURN r, b", "not a person or an id"),
    ],
)
def test_a_bad_query_is_named_and_changes_nothing(database, query, message):
    store(database, "ab", ["ab"])
    with pytest.raises(InputError, match=message):
        read(database, query=query)
    assert read(database).ids.tolist() == ["a", "b"]
