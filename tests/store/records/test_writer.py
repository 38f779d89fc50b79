"""Storing records, reading what they come to, and taking them back."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from ffalgo.errors import DatabaseError, InputError
from ffalgo.store.connection import Database
from ffalgo.store.inspection import survey
from ffalgo.store.records import (
    PersonState,
    list_batches,
    purge_records,
    read_states,
    store_records,
    undo_batch,
    writer,
)
from ffalgo.store.settings import NetworkSettings
from tests.flows import village

PEOPLE = NetworkSettings()
MON, TUE, WED = (date(2024, 3, day) for day in (4, 5, 6))


@pytest.fixture
def db(database):
    village.store(database)
    return database


def record(database, *entries, people=PEOPLE, today=WED, **options):
    return store_records(database, people, entries, origin="test", today=today, **options)


def states(database, people=PEOPLE, **options):
    return database.read_transaction(lambda tx: read_states(tx, people, **options))


def count(database, label):
    return database.read(f"MATCH (n:{label}) RETURN count(n) AS n")[0]["n"]


def test_what_records_come_to_and_undoing_them(db):
    record(db, ("bob", "refused", MON), ("cat", "not found", MON), ("fay", "case", TUE))
    monday = states(db)
    assert monday == {
        "bob": PersonState(refused_on=MON),
        "cat": PersonState(not_found_on=MON),
        "fay": PersonState(onset=TUE),
    }
    later = [("bob", "given", WED), ("cat", "refused", WED), ("fay", "case", MON)]
    receipt = record(db, *later, ("gus", "given", WED))
    assert (receipt.batch, list(receipt.counts.values())) == (2, [2, 1, 0, 1, 0, 0, 0])
    assert "the earliest counts: 'fay'" in receipt.notes[0]
    assert states(db) == {
        "bob": PersonState(dosed_on=WED),
        "cat": PersonState(refused_on=WED),
        "fay": PersonState(onset=MON),
        "gus": PersonState(dosed_on=WED),
    }
    assert states(db, until=TUE) == monday | {"fay": PersonState(onset=MON)}
    assert undo_batch(db, PEOPLE).number == 2
    assert states(db) == monday
    assert count(db, "FirefighterRecord") == 3
    with pytest.raises(InputError, match="no batch 2"):
        undo_batch(db, PEOPLE, 2)

    assert record(db, *later).batch == 3
    undo_batch(db, PEOPLE, 1)
    assert states(db, until=TUE) == {"fay": PersonState(onset=MON)}
    assert [batch.undone for batch in list_batches(db, PEOPLE)] == [True, True, False]


@pytest.mark.no_constraints
def test_a_repeat_changes_nothing_even_on_a_later_day(db):
    entries = [("bob", "given", None), ("cat", "not found", None), ("fay", "case", MON)]
    assert record(db, *entries, entries[0], today=MON).repeats == 1
    before = village.snapshot(db)
    again = record(db, *entries, today=WED)
    assert (again.batch, again.repeats) == (None, 3)
    assert record(db, ("dan", "given", None), dry_run=True).counts["given"] == 1
    assert village.snapshot(db) == before
    assert states(db)["bob"].dosed_on == MON


@pytest.mark.parametrize("day", [MON, None], ids=["dated", "undated"])
@pytest.mark.parametrize("news", [[], [("fay", "given", TUE)]], ids=["only repeats", "and more"])
def test_a_record_stands_while_any_batch_that_held_it_stands(db, day, news):
    record(db, ("bob", "given", MON), ("cat", "refused", MON))
    second = record(db, ("bob", "given", day), *news)
    assert (second.batch, second.counts["given"], second.repeats) == (2, len(news), 1)
    undone = undo_batch(db, PEOPLE, 1)
    assert (undone.removed["refused"], undone.removed["given"], undone.kept_by) == (1, 0, [2])
    assert states(db) == {"bob": PersonState(dosed_on=MON)} | {
        person: PersonState(dosed_on=TUE) for person, *_ in news
    }
    assert undo_batch(db, PEOPLE).removed["given"] == 1 + len(news)
    assert states(db) == {}


def test_another_sheet_with_the_same_rows_holds_them_too_and_they_count_once(db):
    for origin in ("monday.csv", "tuesday.csv", "wednesday.csv"):
        store_records(db, PEOPLE, [("bob", "given", MON)], origin=origin)
    assert undo_batch(db, PEOPLE, origin="monday.csv").kept_by == [2, 3]
    assert purge_records(db, PEOPLE) == 1


@pytest.mark.no_constraints
def test_one_unknown_id_stops_it_all(db):
    before = village.snapshot(db)
    with pytest.raises(InputError, match=r"Entry 2: .*'gsu' \(nearest: 'gus'"):
        record(db, ("bob", "given", MON), ("gsu", "given", MON))
    assert village.snapshot(db) == before


def test_ids_as_spreadsheets_return_them_and_other_people_apart(db):
    ids = ["007", "=a", "'b", "b", "Zoë", 12, 13.0, "01", "001"]
    db.write("UNWIND $ids AS id CREATE (:`Lab staff` {badge: id})", ids=ids)
    staff = NetworkSettings(label="Lab staff", id="badge")
    typed = ["7", "'=a", "'b", "ZOË", "12", 13]
    receipt = record(db, *((person, "given", MON) for person in typed), people=staff)
    assert list(states(db, staff)) == ["'b", "007", "12", "13", "=a", "Zoë"]
    assert receipt.notes == ("Took '7' for '007', 'ZOË' for 'Zoë'.",)
    with pytest.raises(InputError, match=r"nearest: '0+1', '0+1'"):
        record(db, ("1", "given", MON), people=staff)
    assert states(db) == {}
    assert purge_records(db, PEOPLE) == 0
    assert len(states(db, staff)) == 6


@pytest.mark.no_constraints
def test_the_users_graph_is_untouched_and_a_purge_leaves_nothing(db, monkeypatch):
    monkeypatch.setattr(writer, "BATCH_SIZE", 3)
    before, guess = village.snapshot(db), survey(db)
    record(db, *((person, "given", MON) for person in village.PEOPLE))
    nodes, links, *_ = village.snapshot(db)
    assert [node for node in nodes if node in before[0]] == before[0]
    assert links == before[1]
    assert survey(db) == guess
    assert purge_records(db, PEOPLE) == 8
    assert village.snapshot(db) == before


@pytest.mark.parametrize("killed", [False, True])
def test_a_batch_that_is_cut_off_never_counts(db, monkeypatch, killed):
    record(db, ("ann", "case", MON))
    entries = [(person, "given", TUE) for person in village.PEOPLE]
    write = Database.write

    def cut_off(self, query, /, **parameters):
        if any(row[0] == "zed" for row in parameters.get("rows", ())):
            assert count(db, "FirefighterRecord") == 6
            assert states(db) == {"ann": PersonState(onset=MON)}
            raise KeyboardInterrupt
        return write(self, query, **parameters)

    monkeypatch.setattr(writer, "BATCH_SIZE", 3)
    with monkeypatch.context() as patch:
        patch.setattr(Database, "write", cut_off)
        if killed:
            patch.setattr(writer, "_sweep", lambda *_, **__: None)
        with pytest.raises(KeyboardInterrupt):
            record(db, *entries)
    assert states(db) == {"ann": PersonState(onset=MON)}
    assert count(db, "FirefighterRecord") == (6 if killed else 1)

    db.write("MATCH (b:FirefighterRecordBatch) SET b.checked_at = datetime() - duration('PT2H')")
    assert record(db, *entries).counts["given"] == 8
    assert count(db, "FirefighterRecordBatch") == 2
    undo_batch(db, PEOPLE)
    assert count(db, "FirefighterRecord") == 1


def test_the_same_entries_at_once_make_one_batch(db):
    entries = [("bob", "given", MON), ("cat", "refused", MON)]
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda _: record(db, *entries), range(3)))
    assert sorted(receipt.repeats for receipt in receipts) == [0, 2, 2]
    undo_batch(db, PEOPLE)
    assert count(db, "FirefighterRecord") == 0


def test_the_format_rises_only_with_a_record_that_format_1_cannot_hold(db):
    def stored():
        (row,) = db.read(
            "MATCH (book:FirefighterRecordBook), (batch:FirefighterRecordBatch) "
            "RETURN book.format AS format, max(size(batch.ff_counts)) AS counts"
        )
        return row["format"], row["counts"]

    record(db, ("bob", "given", MON), ("fay", "case", MON))
    record(db, ("cat", "negative", MON), dry_run=True)
    assert stored() == (1, 4)
    before = states(db)
    news = [("cat", "negative", MON), ("dan", "ineligible", MON), ("fay", "isolated", TUE)]
    assert record(db, *news, ("gus", "symptoms", MON)).counts["case"] == 1
    record(db, ("eve", "given", MON))
    assert stored() == (2, 7)
    undo_batch(db, PEOPLE)
    assert list(undo_batch(db, PEOPLE).removed.values()) == [0, 0, 0, 1, 1, 1, 1]
    assert states(db) == before


def test_of_two_kinds_of_onset_the_earlier_counts_and_on_one_day_the_symptoms(db):
    record(db, ("ann", "case", MON), ("bob", "case", TUE))
    receipt = record(db, ("ann", "symptoms", TUE), ("bob", "symptoms", TUE))
    assert "and a first day of symptoms: 'ann', 'bob'." in receipt.notes[0]
    assert states(db) == {"ann": PersonState(onset=MON), "bob": PersonState(symptom_onset=TUE)}
    assert record(db, ("bob", "case", None)).repeats == 1


def test_an_isolation_before_the_onset_is_refused_but_the_isolated_may_fall_ill(db):
    with pytest.raises(InputError, match=r"Entry 2: 'ann' is isolated on 2024-03-04, before"):
        record(db, ("ann", "symptoms", TUE), ("ann", "isolated", MON))
    assert "not recorded as a case: 'ann'" in record(db, ("ann", "isolated", MON)).notes[0]
    grown = record(db, ("ann", "isolated", MON), ("ann", "symptoms", TUE))
    assert "that isolation does not count: 'ann'" in grown.notes[0]
    assert record(db, ("ann", "isolated", TUE)).notes == ()


@pytest.mark.no_constraints
def test_a_newer_format_is_refused(db):
    record(db, ("bob", "given", MON))
    db.write("MATCH (book:FirefighterRecordBook) SET book.format = 3")
    before = village.snapshot(db)
    for use in (
        lambda: states(db),
        lambda: record(db, ("cat", "given", MON)),
        lambda: undo_batch(db, PEOPLE),
        lambda: purge_records(db, PEOPLE),
    ):
        with pytest.raises(DatabaseError, match="Upgrade ffalgo"):
            use()
    assert village.snapshot(db) == before
