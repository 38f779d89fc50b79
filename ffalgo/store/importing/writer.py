"""The import itself. Every batch can be repeated, so running it again finishes it."""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import neo4j
import numpy as np

from ...errors import DatabaseError, InputError
from ...model.network import Network
from ..batches import in_batches
from ..connection import Database
from ..faults import QueryError
from ..import_record import FORMAT, ImportRecord, by_setting
from ..queries import load
from ..stored_ids import StoredIds
from .import_data import ImportData
from .merging import merged
from .values import Changes, Tally, changed_values, changes_by_property

if TYPE_CHECKING:
    from ...readers.contacts.contacts import Contacts

log = logging.getLogger(__name__)

BATCH_SIZE = 25_000
_SECONDS_BETWEEN_REPORTS = 10


@dataclass(frozen=True)
class ImportReceipt:
    people: int
    contacts: int  # distinct pairs
    new_people: int
    new_contacts: int
    extended_contacts: int  # pairs already stored, which this import added to
    repeats: int  # single contacts that another file had already given, with the same time
    seconds: float
    # Among the people who were stored already:
    changed_values: dict[str, Changes] = field(default_factory=dict)  # by property
    kept_values: int = 0  # stored values for which the file has a blank
    dry_run: bool = False  # if so, these are what an import would do
    groups: dict[str, str] = field(default_factory=dict)  # the people's property for each setting
    lacks_pairs: bool = False  # whether the groups make too many pairs to store


def import_contacts(
    database: Database,
    contacts: "Contacts",
    *,
    label: str = "Person",
    relationship: str = "CONTACT",
    clear: Sequence["Contacts"] = (),
    dry_run: bool = False,
) -> ImportReceipt:
    """Add a file's people and contacts. A file that is already stored changes nothing.

    A blank leaves the stored value alone, unless it is a cell of one of the tables in `clear`.
    """
    imported = ImportData.from_contacts(contacts, clear)
    return import_data(database, imported, label, relationship, dry_run=dry_run)


def import_data(
    database: Database, imported: ImportData, label: str, relationship: str, *, dry_run: bool
) -> ImportReceipt:
    return _Import(database, imported, label, relationship, dry_run).run()


def adopt_loaded(
    database: Database, imported: ImportData, label: str, relationship: str, *, started: float
) -> ImportReceipt:
    """Add the constraints and the record to a database that holds just these people and pairs."""
    job = _Import(database, imported, label, relationship)
    with job.recorded():
        job.tally.update(people=len(imported.ids), new=len(imported.tails))
    return job.receipt(started)


def import_network(
    database: Database, network: Network, *, label: str = "Person", relationship: str = "CONTACT"
) -> ImportReceipt:
    """Add a network, with its ids as text, its node properties and numeric edge properties."""
    return _Import(database, ImportData.from_network(network), label, relationship).run()


def update_people(
    database: Database,
    people: "Contacts",
    stored: StoredIds,
    *,
    add: bool = False,
    clear: Sequence["Contacts"] = (),
    dry_run: bool = False,
) -> ImportReceipt:
    """Set the values of people tables. An id that is not `stored` is refused, unless `add`."""
    imported = ImportData.from_contacts(people, clear)
    unknown = [person for person in imported.ids if person not in stored.by_text]
    if unknown and not add:
        raise InputError(
            f"Nothing was written, as {stored.describe_unknown(unknown)} Mend the table, or give "
            "--add-people if these people are new."
        )
    if not unknown:  # the user's own people may have numbers as ids
        ids = np.array([stored.by_text[person] for person in imported.ids], object)
        imported = replace(imported, ids=ids)
    job = _Import(database, imported, stored.people.label, None, dry_run)
    return job.run(adds_people=bool(unknown))


class _Import:
    """With no `relationship`, only people are written, and the record of imports is left alone."""

    def __init__(
        self,
        database: Database,
        imported: ImportData,
        label: str,
        relationship: str | None,
        dry_run: bool = False,
    ) -> None:
        self.database = database
        self.imported = imported
        self.with_contacts = relationship is not None
        self.names = {"label": label, "relationship": relationship or "CONTACT"}
        self.dry_run = dry_run
        self.transact = database.read_transaction if dry_run else database.write_transaction
        self.nodes = np.full(len(imported.ids), -1, np.int64)  # each person's internal id
        self.tally: Counter[str] = Counter()
        self.values: Tally = Counter()
        self.reported = time.monotonic()

    def run(self, *, adds_people: bool = True) -> ImportReceipt:
        started = time.perf_counter()
        people, pairs = len(self.imported.ids), len(self.imported.tails)
        self._query("write/import_turn")  # refuses a bad name before anything is written
        if adds_people:
            self._refuse_numeric_ids()
        if self.dry_run:
            has_pairs = self.with_contacts and self.transact(self._preview_begin)
            in_batches(people, self._write_people, BATCH_SIZE)
            if has_pairs:
                in_batches(pairs, self._write_pairs, BATCH_SIZE)
            else:
                self.tally["new"] = pairs
        elif self.with_contacts:
            with self.recorded():
                in_batches(people, self._write_people, BATCH_SIZE)
                in_batches(pairs, self._write_pairs, BATCH_SIZE)
        else:
            self._create("schema/import_people")
            in_batches(people, self._write_people, BATCH_SIZE)
        return self.receipt(started)

    @contextmanager
    def recorded(self) -> Iterator[None]:
        """The record of imports calls this one unfinished until the block has ended well."""
        self._create("schema/import_people", "schema/import_record")
        self.transact(self._begin)
        yield
        self.database.write(
            self._query("write/import_end"), token=self.imported.token, **self.names
        )

    def receipt(self, started: float) -> ImportReceipt:
        return ImportReceipt(
            people=len(self.imported.ids),
            contacts=len(self.imported.tails),
            new_people=self.tally["people"],
            new_contacts=self.tally["new"],
            extended_contacts=self.tally["extended"],
            repeats=self.tally["repeats"],
            seconds=time.perf_counter() - started,
            changed_values=changes_by_property(self.values),
            kept_values=sum(count for (how, _), count in self.values.items() if how == "kept"),
            dry_run=self.dry_run,
            groups=by_setting(self.imported.groups.properties),
            lacks_pairs=self.imported.lacks_pairs,
        )

    def _query(self, name: str) -> str:
        return load(name, **self.names)

    def _refuse_numeric_ids(self) -> None:
        label = self.names["label"]
        if self.database.read(self._query("read/import_numeric_id"))[0]["found"]:
            raise InputError(
                f"The {label!r} nodes in this database have numbers as ids, and imported ids are "
                "text, so people would appear twice. Import under another name with --label."
            )

    def _create(self, *schemas: str) -> None:
        label = self.names["label"]
        for schema in schemas:
            try:
                self.database.write(self._query(schema))
            except QueryError as error:
                if error.code.endswith("ConstraintCreationFailed"):
                    raise InputError(
                        f"Some {label!r} nodes in this database share an id. "
                        "Merge them, or import under another name with --label."
                    ) from None
                # The user's own index serves as well, and another import may have been quicker.
                if not error.code.endswith("AlreadyExists"):
                    raise

    def _begin(self, tx: neo4j.Transaction) -> None:
        imported = self.imported
        settings = {"directed": imported.directed, "dated": imported.dated, "token": imported.token}
        result = tx.run(self._query("write/import_begin"), self.names | settings, format=FORMAT)
        self._check_agreement(ImportRecord.from_properties(result.single(strict=True)[0]))
        if imported.groups.properties:
            tx.run(
                self._query("write/import_groups"),
                self.names,
                groups=imported.groups.properties,
                enclosing=imported.groups.enclosing,
                lacks_pairs=imported.lacks_pairs,
            ).consume()

    def _preview_begin(self, tx: neo4j.Transaction) -> bool:
        """Whether earlier imports have left contacts, with which this one must agree."""
        found = tx.run(self._query("read/import_preview"), self.names).single()
        if found is None:
            return False
        record = ImportRecord.from_properties(found["record"])
        if found["holds_contacts"]:
            self._check_agreement(record)
        return bool(found["holds_contacts"])

    def _check_agreement(self, record: ImportRecord) -> None:
        imported = self.imported
        stored = f"The {self.names['relationship']!r} contacts already stored"
        apart = "or keep this file apart with --relationship NAME."
        if record.directed != imported.directed and len(imported.tails):
            kind = "directed" if record.directed else "undirected"
            raise InputError(f"{stored} are {kind}, and these are not. Add --{kind}, {apart}")
        if record.dated is not None and imported.dated not in (None, record.dated):
            kind = "dates" if record.dated else "plain numbers"
            raise InputError(
                f"{stored} have {kind} as times, and these do not. Convert the times, {apart}"
            )

    def _take_turn(self, tx: neo4j.Transaction) -> int:
        return int(tx.run(self._query("write/import_turn"), self.names).single(strict=True)[0])

    def _write_people(self, rows: slice) -> None:
        ids, listed = self.imported.ids[rows].tolist(), self.imported.listed[rows]
        names = list(map(str, self.imported.people.columns))
        given = self.imported.people_at(rows)

        def write(tx: neo4j.Transaction) -> tuple[int, Tally]:
            if self.with_contacts and not self.dry_run:
                self._take_turn(tx)
            stored = {}
            if names or self.dry_run:
                query = self._query("read/import_stored_people")
                stored = dict(tx.run(query, ids=ids, names=names).single(strict=True)[0])
            values: Tally = Counter()
            properties = [
                changed_values(dict(zip(names, stored[person], strict=True)), new, values)
                if has_row and person in stored
                else new
                for person, new, has_row in zip(ids, given, listed, strict=True)
            ]
            if self.dry_run:
                return len(ids) - len(stored), values
            result = tx.run(self._query("write/import_people"), ids=ids, properties=properties)
            found, nodes = result.single(strict=True)
            self.nodes[rows][found] = nodes
            return result.consume().counters.nodes_created, values

        created, values = self.transact(write)
        self.tally["people"] += created
        self.values.update(values)
        self._report(rows.stop, len(self.imported.ids), "people")

    def _write_pairs(self, rows: slice) -> None:
        imported = self.imported
        batch = {
            "tails": imported.ids[imported.tails[rows]].tolist(),
            "heads": imported.ids[imported.heads[rows]].tolist(),
            "tail_nodes": self.nodes[imported.tails[rows]].tolist(),
            "head_nodes": self.nodes[imported.heads[rows]].tolist(),
            "properties": imported.pairs_at(rows),
        }

        def write(tx: neo4j.Transaction) -> Counter[str]:
            tally: Counter[str] = Counter()
            if self.dry_run:
                tally["new"] = len(batch["tails"]) - len(self._extend_stored(tx, batch, tally))
                return tally
            new = batch
            # While every stored contact is one that we made, no pair of this batch can exist.
            if self._take_turn(tx) != self.tally["new"]:
                stored = self._extend_stored(tx, batch, tally)
                absent = [row for row in range(len(batch["tails"])) if row not in stored]
                new = {name: [column[row] for row in absent] for name, column in batch.items()}
            result = tx.run(self._query("write/import_new_pairs"), new, label=self.names["label"])
            tally["new"] = result.consume().counters.relationships_created
            if tally["new"] < len(new["tails"]):
                raise DatabaseError(
                    "Some of these people were deleted while their contacts were being stored. "
                    "Run the import again to finish it."
                )
            return tally

        self.tally.update(self.transact(write))
        self._report(rows.stop, len(imported.tails), "pairs")

    def _extend_stored(
        self, tx: neo4j.Transaction, batch: dict[str, list[Any]], tally: Counter[str]
    ) -> set[int]:
        """Add to the pairs that are stored already, and return their rows."""
        found = tx.run(
            self._query("read/import_stored_pairs"),
            tails=batch["tails"],
            heads=batch["heads"],
            directed=self.imported.directed,
            token=self.imported.token,
            fills_in=self.imported.fills_in,
        ).single(strict=True)[0]
        rows: set[int] = set()
        changes = []
        for row, key, forward, stored in found:
            if row not in rows and stored is not None:
                properties, repeats = merged(stored, batch["properties"][row], forward=forward)
                tally["repeats"] += repeats
                if properties:
                    changes.append({"key": key, "properties": properties})
            rows.add(row)
        tally["extended"] = len(changes)
        if changes and not self.dry_run:
            tx.run(self._query("write/import_merged_pairs"), pairs=changes).consume()
        return rows

    def _report(self, done: int, total: int, what: str) -> None:
        if time.monotonic() - self.reported >= _SECONDS_BETWEEN_REPORTS:
            self.reported = time.monotonic()
            verb = "Compared" if self.dry_run else "Stored"
            log.info("%s %s of %s %s.", verb, f"{done:,}", f"{total:,}", what)
