"""Storing, undoing and removing records.

A batch is written in transactions of any size, and then made to count by one small one. Undoing
is the same backwards, so readers see all of a batch or none.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from ...errors import DatabaseError, InputError, name_some
from ..batches import in_batches, until_none_left
from ..connection import Database
from ..faults import QueryError
from ..queries import load
from ..settings import NetworkSettings
from ..stored_ids import StoredIds
from .book import FORMAT, Batch, Book, Fact, PersonState, keys_of, list_batches, read_book
from .entries import CASE, GIVEN, NOT_FOUND, OUTCOMES, REFUSED, Entry, check_entries

BATCH_SIZE = 5_000
_ATTEMPTS = 20


@dataclass(frozen=True, repr=False)
class RecordReceipt:
    batch: int | None  # None if nothing was written
    counts: dict[str, int]  # of what is new, by outcome
    repeats: int  # entries that were recorded already
    notes: tuple[str, ...]  # these can name people


def store_records(
    database: Database,
    people: NetworkSettings,
    entries: Iterable[tuple[Hashable, str, date | None]],
    *,
    origin: str,
    today: date | None = None,
    dry_run: bool = False,
    place: Callable[[int], str] = lambda row: f"Entry {row + 1}",
) -> RecordReceipt:
    """Store those of (id, outcome, date) that are new, as one batch: all of them or none.

    `origin` says in the list of batches where they came from, and `place` says in an error where
    the entry at a position stands. Of `people`, only the label and the id property matter.
    """
    today = today or date.today()
    given, notes = _identified(database, people, [Entry(*entry) for entry in entries], place)
    check_entries(given, today, place)
    for _ in range(_ATTEMPTS):
        book = database.read_transaction(lambda tx: read_book(tx, people))
        new = _new_facts(book, given, today)
        tally = Counter(outcome for facts in new.values() for outcome, _ in facts)
        counts = {outcome: tally[outcome] for outcome in OUTCOMES}
        number = None
        if new and not dry_run:
            number = _write(database, people, book, new, origin, counts)
            if number is None:
                continue  # another batch came first, and may hold the same
        remarks = (*notes, *_disagreements(book, new))
        return RecordReceipt(number, counts, len(given) - tally.total(), remarks)
    raise DatabaseError("Others keep recording at the same time. Nothing was stored: try again.")


def undo_batch(
    database: Database,
    people: NetworkSettings,
    number: int | None = None,
    *,
    origin: str | None = None,
    dry_run: bool = False,
) -> Batch:
    """Take back the batch with this number, or else the latest, or the latest from `origin`."""
    batches = [batch for batch in list_batches(database, people) if not batch.undone]
    if not batches:
        raise InputError("Nothing is recorded for these people, so there is nothing to undo.")
    fitting = [b for b in batches if number in (None, b.number) and origin in (None, b.origin)]
    if not fitting:
        wanted = ("" if number is None else f" {number}") + (f" from {origin}" if origin else "")
        raise InputError(
            f"There is no batch{wanted} to undo. `ffalgo record --list` shows the batches."
        )
    if not dry_run:
        database.write(load("write/record_undo"), number=fitting[-1].number, **keys_of(people))
        _sweep(database, people)
    return fitting[-1]


def purge_records(database: Database, people: NetworkSettings) -> int:
    """Remove these people's records for good, and say how many there were. Safe to repeat."""
    batches = list_batches(database, people)
    keys = keys_of(people)
    database.write(load("write/record_purge_begin"), **keys)
    for label in ("FirefighterRecordBatch", "FirefighterRecord", "FirefighterRecordBook"):
        _drain(database, load("write/record_purge", label=label), **keys)
    if not database.read(load("read/count_nodes", label="FirefighterRecordBook"))[0]["count"]:
        for name in ("firefighter_record", "firefighter_record_book"):
            database.write(load("schema/drop_constraint", name=name))
    return sum(sum(batch.counts.values()) for batch in batches if not batch.undone)


def _identified(
    database: Database, people: NetworkSettings, entries: list[Entry], place: Callable[[int], str]
) -> tuple[list[Entry], list[str]]:
    """The entries with each id as it is stored, and a note on those that were spelt otherwise."""
    stored = StoredIds.read(database, people)
    stored.require_anyone()
    typed = [str(entry.id) for entry in entries]
    found = {text: stored.meant_by(text) for text in dict.fromkeys(typed)}
    if unknown := [text for text, person in found.items() if person is None]:
        raise InputError(
            f"{place(typed.index(unknown[0]))}: {stored.describe_unknown(unknown)} Mend the id, "
            "or add the person with `ffalgo import --people FILE --add-people`. "
            "Nothing was recorded."
        )
    respelt = [
        f"{text!r} for {person!r}"
        for text, person in found.items()
        if person not in (text, text.removeprefix("'"))
    ]
    more = f", and {len(respelt) - 5:,} more like those" if len(respelt) > 5 else ""
    notes = [f"Took {', '.join(respelt[:5])}{more}."] if respelt else []
    return [e._replace(id=found[text]) for e, text in zip(entries, typed, strict=True)], notes


def _new_facts(book: Book, entries: list[Entry], today: date) -> dict[str, list[Fact]]:
    new: dict[str, list[Fact]] = {}
    for person, outcome, day in entries:
        days = [when for what, when in book.facts.get(str(person), ()) if what == outcome]
        # With no date, the same sheet may have come again on a later day.
        if not (day in days if day else days):
            own = new.setdefault(str(person), [])
            if (fact := (outcome, day or today)) not in own:
                own.append(fact)
    return new


def _disagreements(book: Book, new: dict[str, list[Fact]]) -> list[str]:
    """Where a new entry may be meant as a correction, which it is not."""
    twice, dosed = [], []
    for person, facts in new.items():
        known = PersonState.from_facts(book.facts.get(person, ()))
        for outcome, day in facts:
            if {GIVEN: known.dosed_on, CASE: known.onset}.get(outcome):
                twice.append(person)
            elif outcome in (REFUSED, NOT_FOUND) and known.dosed_on and known.dosed_on <= day:
                dosed.append(person)
    doubts = {
        "Recorded before with another date, and the earliest counts": twice,
        "Recorded before as given a dose, which still counts": dosed,
    }
    return [
        f"{doubt}: {name_some(people)}. If the earlier record is wrong, undo its batch."
        for doubt, people in doubts.items()
        if people
    ]


def _write(
    database: Database,
    people: NetworkSettings,
    book: Book,
    new: dict[str, list[Fact]],
    origin: str,
    counts: dict[str, int],
) -> int | None:
    """The new batch's number, or None if the records have changed since `book` was read."""
    for schema in ("schema/record_book", "schema/record_people"):
        try:
            database.write(load(schema))
        except QueryError as error:
            if not error.code.endswith("AlreadyExists"):  # someone else was quicker
                raise
    number: int = database.write(
        load("write/record_begin"),
        format=FORMAT,
        origin=origin.encode(errors="replace").decode(),  # a file's name may not be Unicode
        counts=list(counts.values()),
        **keys_of(people),
    )[0]["number"]
    keys = {"number": number, **keys_of(people)}
    rows = [
        [person, [outcome for outcome, _ in facts], [day.isoformat() for _, day in facts]]
        for person, facts in new.items()
    ]
    add = load("write/record_people")
    try:
        in_batches(len(rows), lambda part: database.write(add, rows=rows[part], **keys), BATCH_SIZE)
        counted = database.write(load("write/record_end"), epoch=book.epoch, **keys)
    finally:
        # What this leaves behind does not count, and the next sweep takes it.
        with suppress(DatabaseError):
            _sweep(database, people, give_up=number)
    return number if counted else None


def _sweep(database: Database, people: NetworkSettings, give_up: int | None = None) -> None:
    """Delete the entries of the batches that were undone, or never finished."""
    keys = keys_of(people)
    numbers = database.write(load("write/record_sweep_begin"), number=give_up, **keys)[0]["numbers"]
    if numbers:
        _drain(database, load("write/record_sweep"), numbers=numbers, **keys)
        database.write(load("write/record_sweep_end"), numbers=numbers, **keys)


def _drain(database: Database, query: str, **parameters: Any) -> None:
    """Repeat a query that deals with up to `$limit` nodes, until it finds no more."""
    until_none_left(
        lambda limit: database.write(query, limit=limit, **parameters)[0]["nodes"], BATCH_SIZE
    )
