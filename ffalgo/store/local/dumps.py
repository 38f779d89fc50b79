"""Putting a dump in place of the local database, so that no failure loses the data before it."""

import shutil
from pathlib import Path
from typing import BinaryIO

from ...errors import InputError
from . import java

_DATABASE = ("databases/neo4j", "transactions/neo4j")


class Replacement:
    """The dump is unpacked aside. The old data stays until the new has been seen to open."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._data = folder / "data"
        self._aside = folder / "loading"
        self._before = folder / "data-before-load"

    @property
    def under_way(self) -> bool:
        return self._before.exists()

    def unpack(self, dump: Path) -> None:
        self.tidy()
        (self._aside / "conf").mkdir(parents=True)
        (self._aside / "conf" / "neo4j.conf").touch()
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
        shutil.rmtree(self._aside, ignore_errors=True)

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
