"""A large import into the empty local database, by Neo4j's own bulk importer.

The importer makes a new database aside, which then takes the place of the empty one.
"""

import logging
import re
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...wording import counted
from ..address import Address
from ..connection import Database, connect
from ..local import LocalServer, java
from ..queries import escape, load
from .bulk_files import LIST_SEPARATOR, BulkFile, NotForBulkError, write_bulk_file
from .import_data import ImportData
from .writer import ImportReceipt, adopt_loaded

log = logging.getLogger(__name__)

# People and pairs together. Fewer do not repay starting the importer and restarting Neo4j.
LEAST_ROWS = 250_000
# About the least that so many rows take in a file.
_LEAST_BYTES = 8 * LEAST_ROWS
_STAGES = {"2": "Loading the contacts.", "3": "Linking the contacts to the people."}


def may_come_first(files: Sequence[Path]) -> bool:
    """Whether these files may make the local database, so that it should not be started yet."""
    return LocalServer().is_new and sum(file.stat().st_size for file in files) >= _LEAST_BYTES


def import_in_bulk(imported: ImportData, label: str, relationship: str) -> ImportReceipt | None:
    """None if this is not the way for these data or this database. Nothing has then changed."""
    rows = len(imported.ids) + len(imported.tails)
    if rows < LEAST_ROWS or not len(imported.tails) or Address.from_environment():
        return None
    for name in (label, relationship):
        escape(name)
    job = _BulkImport(imported, label, relationship)
    try:
        return LocalServer().fill(job)
    except NotForBulkError as reason:
        log.info("Storing in batches, which is slower, because %s.", reason)
        return None


class _BulkImport:
    def __init__(self, imported: ImportData, label: str, relationship: str) -> None:
        self._imported, self._label, self._relationship = imported, label, relationship
        self._started = time.perf_counter()
        self._files: dict[str, BulkFile] = {}
        self._stages = dict(_STAGES)

    def is_vacant(self, address: Address) -> bool:
        with connect(address) as database:
            return (
                not database.read(load("read/size"))[0]["nodes"]
                and not database.read(load("read/own_schema"), label=self._label)[0]["indexes"]
                and _is_only_client(database)
            )

    def build(self, folder: Path, home: Path, java_options: list[str]) -> None:
        people = counted(len(self._imported.ids), "person", "people")
        pairs = counted(len(self._imported.tails), "pair")
        log.info("Loading %s and %s into the empty database.", people, pairs)
        self._write_files(home)
        # The importer reads a file's name as a pattern, so the user's folders stay out of it.
        nodes, links = (file.path.relative_to(folder).as_posix() for file in self._files.values())
        options = [
            f"--nodes={_prefix(self._label)}{nodes}",
            f"--relationships={_prefix(self._relationship)}{links}",
            "--id-type=actual",
            f"--array-delimiter=U+{ord(LIST_SEPARATOR):04X}",
            f"--multiline-fields={any(f.has_line_breaks for f in self._files.values())}".lower(),
            f"--max-off-heap-memory={java.memory_megabytes()}m",
            f"--report-file={home / 'report'}",
            "--bad-tolerance=0",
        ]
        said = java.admin_log(folder)
        command = ("database", "import", "full", *options, "--", "neo4j")
        if not java.admin(
            folder, *command, home=home, options=java_options, meanwhile=lambda: self._report(said)
        ):
            raise NotForBulkError(f"Neo4j's bulk importer failed (see {said})")

    def finish(self, address: Address) -> ImportReceipt:
        log.info("Indexing the people's ids.")
        with connect(address) as database:
            for kind, file in self._files.items():
                for stand_in, name in file.stand_ins.items():
                    log.info("Naming a property of the %s.", kind)
                    query = load(f"write/bulk_rename_{kind}", stand_in=stand_in, name=name)
                    with database.session() as session:
                        session.run(query).consume()
            names = self._label, self._relationship
            return adopt_loaded(database, self._imported, *names, started=self._started)

    def _write_files(self, home: Path) -> None:
        imported = self._imported
        people, pairs = len(imported.ids), len(imported.tails)
        try:
            values, totals = imported.people_table(), imported.pair_table(slice(0, pairs))
        except (pa.ArrowException, UnicodeError):
            raise NotForBulkError("a column has values of several types") from None
        nodes = {":ID": np.arange(people)}
        links = {":START_ID": imported.tails, ":END_ID": imported.heads}
        if not _prefix(self._label):
            nodes[":LABEL"] = pa.repeat(self._label, people)
        if not _prefix(self._relationship):
            links[":TYPE"] = pa.repeat(self._relationship, pairs)
        self._files = {
            "people": write_bulk_file(home / "people.csv", pa.table(nodes), values),
            "pairs": write_bulk_file(home / "pairs.csv", pa.table(links), totals),
        }
        if not all(_can_be_a_name(n) for f in self._files.values() for n in f.stand_ins.values()):
            raise NotForBulkError("a column's name cannot be written in a query")

    def _report(self, said: Path) -> None:
        for stage in re.findall(r"^\((\d)/\d\)", said.read_text("utf-8", "replace"), re.MULTILINE):
            if words := self._stages.pop(stage, None):
                log.info(words)


def _prefix(name: str) -> str:
    """A plain label or type is given once, before its file. Any other must be on every row."""
    return f"{name}=" if re.fullmatch(r"\w+", name, re.ASCII) else ""


def _can_be_a_name(name: str) -> bool:
    try:
        return bool(escape(name))
    except InputError:
        return False


def _is_only_client(database: Database) -> bool:
    # A connection that was closed a moment ago may still be listed.
    for _ in range(5):
        if database.read(load("read/clients"))[0]["clients"] == 1:
            return True
        time.sleep(0.2)
    return False
