import pytest
from neo4j import Transaction

import ffalgo
from ffalgo.store import history
from ffalgo.store.faults import OutOfMemoryError
from ffalgo.store.lock import Lock, LockError, hold_lock
from ffalgo.store.publishing import writer
from ffalgo.store.publishing.outcomes import outcomes_of
from ffalgo.store.publishing.writer import Publication, publish
from ffalgo.store.reading import read_network
from ffalgo.store.settings import NetworkSettings
from tests.flows.village import LABELS, labels, runs, snapshot, store

BEST = [("bob", 1), ("gus", 2)]
IN_BATCHES = {"one_transaction_people": 0, "batch_people": 3}
either_way = pytest.mark.parametrize("how", [{}, IN_BATCHES], ids=["at once", "in batches"])


def prepared(database, schedule=BEST, source="ann", **settings):
    network = read_network(database, NetworkSettings(**settings))
    frame = ffalgo.simulate(network, [source], schedule).to_frame()
    return Publication(NetworkSettings(**settings), outcomes_of(network, frame), {}, [])


def published(database, publication, **how):
    with hold_lock(database, "village") as lock:
        history.close_interrupted(lock)
        return publish(lock, publication, **how)


def current(database):
    return database.read("MATCH (:FirefighterScenario)-[:CURRENT]->(r) RETURN r.id AS id")


@either_way
def test_no_stale_value_is_left(database, how):
    store(database)
    published(database, prepared(database, [("fay", 1), ("cat", 2)]), **how)
    receipt = published(database, prepared(database), **how)
    assert (receipt.labelled, receipt.batched) == (8, bool(how))
    assert labels(database) == LABELS
    assert current(database) == [{"id": runs(database)[-1]["id"]}]


@either_way
def test_people_who_come_go_and_leave_the_selection(database, how):
    store(database)
    published(database, prepared(database), **how)
    database.write("MATCH (p {id: 'zed'}) REMOVE p:Person SET p:Former")
    publication = prepared(database)
    database.write("MATCH (p {id: 'gus'}) DETACH DELETE p")
    database.write("CREATE (:Person {id: 'new'}), (:Person {id: 'newer'})")
    receipt = published(database, publication, **how)
    assert (receipt.people_added, receipt.people_deleted, receipt.people_left) == (2, 1, 1)
    assert labels(database) == {id: LABELS[id] for id in LABELS.keys() - {"zed", "gus"}}
    assert database.read("MATCH (p:Former) RETURN keys(p) AS keys") == [{"keys": ["id"]}]


def test_an_element_id_that_now_means_someone_else_is_not_trusted(database, monkeypatch):
    store(database)
    transact = Lock.transact

    def renaming_first(lock, work):
        database.write("MATCH (p {id: 'eve'}) SET p.id = 'other'")
        return transact(lock, work)

    publication = prepared(database)
    with hold_lock(database, "village") as lock:
        monkeypatch.setattr(Lock, "transact", renaming_first)
        assert publish(lock, publication).people_deleted == 1
    assert set(labels(database)) == LABELS.keys() - {"eve"}


@pytest.mark.no_constraints
def test_odd_names_and_integer_ids(database):
    database.write("CREATE (:`A ``b` {`my id`: 1})-[:`x y`]->(:`A ``b` {`my id`: 2})")
    before = snapshot(database)
    settings = {"label": "A `b", "id": "my id", "relationship": "x y"}
    published(database, prepared(database, [(2, 1)], 1, **settings))
    assert labels(database, key="my id") == {1: LABELS["ann"], 2: LABELS["bob"]}
    history.purge(database, "village")
    assert snapshot(database) == before


def test_batches_shrink_when_memory_runs_out(database, monkeypatch):
    store(database)
    publication, run = prepared(database), Transaction.run

    def with_little_memory(transaction, query, parameters=None, **more):
        if len((parameters or {}).get("places", ())) > 2:
            raise OutOfMemoryError("Too much.")
        return run(transaction, query, parameters, **more)

    monkeypatch.setattr(Transaction, "run", with_little_memory)
    assert published(database, publication).batched
    assert labels(database) == LABELS


def test_every_transaction_is_safe_to_repeat(database, monkeypatch):
    store(database)
    transact = Lock.transact
    monkeypatch.setattr(Lock, "transact", lambda *both: (transact(*both), transact(*both))[1])
    publication = prepared(database)
    with hold_lock(database, "village") as lock:
        assert publish(lock, publication, **IN_BATCHES) == publish(lock, publication, **IN_BATCHES)
    links = database.read("MATCH (:FirefighterRun)-[r]-() RETURN type(r) AS t ORDER BY t")
    expected = ["CURRENT", "HAS_DRAWING", "HAS_PART", "HAS_RUN", "VACCINATES", "VACCINATES"]
    assert [link["t"] for link in links] == expected
    assert labels(database) == LABELS


def test_a_run_that_loses_its_lock_halfway_is_repaired_by_the_next(database, monkeypatch):
    store(database)
    published(database, prepared(database, []))
    first, publication, write = current(database), prepared(database), Lock.write

    def robbed_after_one_batch(lock, query, **parameters):
        rows = write(lock, query, **parameters)
        if "reasons" in parameters:
            database.write("MATCH (lock:FirefighterLock) DELETE lock")
        return rows

    with monkeypatch.context() as patch:
        patch.setattr(Lock, "write", robbed_after_one_batch)
        with pytest.raises(LockError):
            published(database, publication, **IN_BATCHES)
    assert current(database) == first
    assert history.scenario_state(database, "village").publishing

    published(database, publication)
    assert [run["state"] for run in runs(database)] == ["complete", "interrupted", "complete"]
    assert not history.scenario_state(database, "village").publishing
    assert database.read("MATCH (p:FirefighterPart) RETURN count(p) AS n") == [{"n": 2}]
    assert labels(database) == LABELS


@either_way
def test_publishing_raises_the_format_of_an_older_scenario(database, how, monkeypatch):
    store(database)
    published(database, prepared(database, []))
    newer = writer.FORMAT + 1
    monkeypatch.setattr(writer, "FORMAT", newer)
    published(database, prepared(database), **how)
    stored = database.read("MATCH (s:FirefighterScenario) RETURN s.format AS format")
    assert stored == [{"format": newer}]
    assert [run["format"] for run in runs(database)] == [newer - 1, newer]


def test_failures_and_good_runs_are_kept_apart(database):
    store(database)
    for _ in range(3):
        published(database, prepared(database))
        with hold_lock(database, "village") as lock:
            history.record_failure(lock, "A test.")
    for keep, left in ((2**31 - 1, [1, 2, 3, 4, 5, 6]), (2, [3, 4, 5, 6]), (1, [5, 6])):
        with hold_lock(database, "village") as lock:
            history.prune(lock, keep)
        assert [run["number"] for run in runs(database)] == left
