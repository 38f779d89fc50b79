"""The import itself. Every batch can be repeated, so running it again finishes it."""

import logging
import time
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import neo4j
import numpy as np

from ...errors import DatabaseError, InputError
from ...model.network import Network
from ..batches import in_batches
from ..connection import Database
from ..faults import QueryError
from ..import_record import FORMAT, ImportRecord
from ..queries import load
from .import_data import ImportData
from .merging import merged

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


def import_contacts(
    database: Database,
    contacts: "Contacts",
    *,
    label: str = "Person",
    relationship: str = "CONTACT",
) -> ImportReceipt:
    """Add a file's people and contacts. A file that is already stored changes nothing."""
    return _Import(database, ImportData.from_contacts(contacts), label, relationship).run()


def import_network(
    database: Database, network: Network, *, label: str = "Person", relationship: str = "CONTACT"
) -> ImportReceipt:
    """Add a network, with its ids as text, its node properties and numeric edge properties."""
    return _Import(database, ImportData.from_network(network), label, relationship).run()


class _Import:
    def __init__(
        self, database: Database, imported: ImportData, label: str, relationship: str
    ) -> None:
        self.database = database
        self.imported = imported
        self.names = {"label": label, "relationship": relationship}
        self.nodes = np.full(len(imported.ids), -1, np.int64)  # each person's internal id
        self.tally: Counter[str] = Counter()
        self.reported = time.monotonic()

    def run(self) -> ImportReceipt:
        started = time.perf_counter()
        self._prepare()
        self.database.write_transaction(self._begin)
        in_batches(len(self.imported.ids), self._write_people, BATCH_SIZE)
        in_batches(len(self.imported.tails), self._write_pairs, BATCH_SIZE)
        self.database.write(
            self._query("write/import_end"), token=self.imported.token, **self.names
        )
        return ImportReceipt(
            people=len(self.imported.ids),
            contacts=len(self.imported.tails),
            new_people=self.tally["people"],
            new_contacts=self.tally["new"],
            extended_contacts=self.tally["extended"],
            repeats=self.tally["repeats"],
            seconds=time.perf_counter() - started,
        )

    def _query(self, name: str) -> str:
        return load(name, **self.names)

    def _prepare(self) -> None:
        label = self.names["label"]
        self._query("write/import_turn")  # refuses a bad name before anything is written
        if self.database.read(self._query("read/import_numeric_id"))[0]["found"]:
            raise InputError(
                f"The {label!r} nodes in this database have numbers as ids, and imported ids are "
                "text, so people would appear twice. Import under another name with --label."
            )
        for schema in ("schema/import_people", "schema/import_record"):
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
        record = ImportRecord.from_properties(result.single(strict=True)[0])
        stored = f"The {self.names['relationship']!r} contacts already stored"
        apart = "or keep this file apart with --relationship NAME."
        if record.directed != imported.directed and len(imported.tails):
            kind = "directed" if record.directed else "undirected"
            raise InputError(f"{stored} are {kind}, and these are not. Add --{kind}, {apart}")
        if imported.dated not in (None, record.dated):
            kind = "dates" if record.dated else "plain numbers"
            raise InputError(
                f"{stored} have {kind} as times, and these do not. Convert the times, {apart}"
            )

    def _take_turn(self, tx: neo4j.Transaction) -> int:
        return int(tx.run(self._query("write/import_turn"), self.names).single(strict=True)[0])

    def _write_people(self, rows: slice) -> None:
        people = {
            "ids": self.imported.ids[rows].tolist(),
            "properties": self.imported.people_at(rows),
        }

        def write(tx: neo4j.Transaction) -> int:
            self._take_turn(tx)
            result = tx.run(self._query("write/import_people"), people)
            found, nodes = result.single(strict=True)
            self.nodes[rows][found] = nodes
            return result.consume().counters.nodes_created

        self.tally["people"] += self.database.write_transaction(write)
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

        self.tally.update(self.database.write_transaction(write))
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
        if changes:
            tx.run(self._query("write/import_merged_pairs"), pairs=changes).consume()
        return rows

    def _report(self, done: int, total: int, what: str) -> None:
        if time.monotonic() - self.reported >= _SECONDS_BETWEEN_REPORTS:
            self.reported = time.monotonic()
            log.info("Stored %s of %s %s.", f"{done:,}", f"{total:,}", what)
