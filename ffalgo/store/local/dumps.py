"""Putting a new database in place of the local one, so that no failure loses the data before it."""

import hashlib
import secrets
import shutil
from pathlib import Path
from typing import BinaryIO, Protocol, TypeVar

from ...errors import InputError
from ..address import Address
from . import java

_DATABASE = ("databases/neo4j", "transactions/neo4j")

Result_co = TypeVar("Result_co", covariant=True)


class Filling(Protocol[Result_co]):
    """The steps of making a database to take the place of an empty one."""

    def is_vacant(self, address: Address) -> bool:
        """Whether the running database can go with no loss to anyone."""

    def build(self, folder: Path, home: Path, java_options: list[str]) -> None:
        """Make the database under `home`, with the tools of the server in `folder`."""

    def finish(self, address: Address) -> Result_co:
        """Complete the new database, which now runs. If this fails, the old one is put back."""


class Replacement:
    """The new data is made aside. The old data stays until the new has been seen to open."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._data = folder / "data"
        self._loading = self._aside = folder / "loading"
        self._before = folder / "data-before-load"

    @property
    def under_way(self) -> bool:
        return self._before.exists()

    @property
    def replaces_a_database(self) -> bool:
        return (self._before / "databases").exists()

    def begin(self) -> Path:
        """A home for the new data. It is a new one, as a killed command's tool may still write."""
        self.tidy()
        self._aside = self._loading / secrets.token_hex(3)
        (self._aside / "conf").mkdir(parents=True)
        (self._aside / "conf" / "neo4j.conf").touch()
        return self._aside

    def commits(self) -> list[bytes]:
        """Digests of the present database's transaction logs, which any write changes."""
        digests = []
        for log in sorted((self._data / _DATABASE[1]).glob("neostore.transaction.db.*")):
            with log.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").digest())
        return digests

    def unpack(self, dump: Path) -> None:
        self.begin()
        with dump.open("rb") as archive:
            self._admin(dump, "load", "--from-stdin", "neo4j", stdin=archive)
        # A dump of Neo4j 4 needs this, and any other is left as it is.
        self._admin(dump, "migrate", "--force-btree-indexes-to-range", "neo4j")

    def swap(self) -> None:
        """The server must be stopped. Its users and password carry over."""

        def replaced(folder: str, names: list[str]) -> list[str]:
            inside = Path(folder).relative_to(self._data)
            return [name for name in names if (inside / name).as_posix() in _DATABASE]

        new = self._aside / "new"
        shutil.copytree(self._data, new, ignore=replaced)
        for part in _DATABASE:
            (new / part).parent.mkdir(exist_ok=True)
            (self._aside / "data" / part).rename(new / part)
        self._data.rename(self._before)
        new.rename(self._data)

    def commit(self) -> None:
        self._before.rename(self._aside / "old")

    def undo(self) -> None:
        shutil.rmtree(self._data, ignore_errors=True)
        self._before.rename(self._data)

    def tidy(self) -> None:
        shutil.rmtree(self._loading, ignore_errors=True)

    def _admin(self, dump: Path, *arguments: str, stdin: BinaryIO | None = None) -> None:
        if not java.admin(self._folder, "database", *arguments, home=self._aside, stdin=stdin):
            said = java.admin_log(self._folder).read_text("utf-8", "replace")
            raise InputError(
                f"{dump} could not be loaded, and nothing has changed. {_likely_cause(said)} "
                f"Neo4j's own words are in {java.admin_log(self._folder)}."
            )


def _likely_cause(said: str) -> str:
    if "No space left" in said:
        return "The disk is full."
    if "block" in said.lower().split() or "enterprise" in said.lower():
        return (
            "Its format needs Neo4j Enterprise. Dump it in the format `aligned`, or set "
            "NEO4J_URI to use that server."
        )
    return "It must be a whole file from `neo4j-admin database dump`, of Neo4j 4.4 or 5."
