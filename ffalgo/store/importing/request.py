"""One `ffalgo import`: its files, how to read them, and what it may change."""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ...errors import FfalgoError
from ...readers.contacts.contacts import Contacts
from ...readers.options import ReadOptions
from ...readers.reading import read_contacts, read_people_tables
from ..connection import Database, connect
from ..settings import NetworkSettings
from ..stored_ids import StoredIds
from .bulk import import_in_bulk
from .import_data import ImportData
from .writer import ImportReceipt, import_data, update_people

log = logging.getLogger(__name__)

# Reading more than this takes seconds.
_SLOW_BYTES = 5_000_000


@dataclass(frozen=True, repr=False)
class Files:
    """The files of an import, read and checked."""

    contacts: Contacts
    clear: list[Contacts]  # the tables whose blanks clear a value
    stored: StoredIds | None  # for people with no contacts file

    @cached_property
    def data(self) -> ImportData:
        return ImportData.from_contacts(self.contacts, self.clear)


class ImportRequest:
    """What to import. An option may name a person, and slots keep Prefect from storing it."""

    __slots__ = (
        "_read_ahead",
        "add_people",
        "clear_blanks",
        "files",
        "label",
        "options",
        "people",
        "relationship",
    )

    def __init__(
        self,
        file: Path | Sequence[Path] | None,
        options: ReadOptions | None = None,
        *,
        people: Path | Sequence[Path] | None = None,
        label: str = "Person",
        relationship: str = "CONTACT",
        add_people: bool = False,
        clear_blanks: bool = False,
    ) -> None:
        self.files = _paths(file)
        self.options = options or ReadOptions()
        self.people = _paths(people)
        self.label = label
        self.relationship = relationship
        self.add_people = add_people
        self.clear_blanks = clear_blanks
        self._read_ahead: Files | None = None

    def read_ahead(self) -> None:
        """Use a wait to do the work of the next `read`, which is the one to report a mistake."""
        with suppress(FfalgoError, OSError):
            if self.files:
                self._read_ahead = self.read()
                _ = self._read_ahead.data

    def read(self, database: Database | None = None) -> Files:
        if ahead := self._read_ahead:
            self._read_ahead = None
            return ahead
        paths = [path for path in self.files + self.people if path.is_file()]
        if sum(path.stat().st_size for path in paths) >= _SLOW_BYTES:
            log.info("Reading and checking the files.")
        stored, options = None, self.options
        if self.files:
            contacts = read_contacts(self.files, options, people=self.people)
            # Beside a contacts file, these describe that file.
            options = replace(options, separator=None, header=None, sheet=None)
        else:
            with _open(database) as opened:
                stored = StoredIds.read(opened, NetworkSettings(label=self.label))
            contacts = read_people_tables(self.people, options, known=list(stored.by_text))
        clear = [contacts] if self.clear_blanks else []
        if clear and self.people and len(self.files + self.people) > 1:
            # Once tables are joined, a blank may only mean that one of them lacks the person.
            known = contacts.ids.tolist()
            clear = [read_people_tables(table, options, known=known) for table in self.people]
        return Files(contacts, clear, stored)

    def store(
        self, database: Database | None, files: Files, *, dry_run: bool = False
    ) -> ImportReceipt:
        """With no `database`, it connects as the commands do, and may use the bulk importer."""
        names = self.label, self.relationship
        may_restart = database is None and files.stored is None and not dry_run
        if may_restart and (receipt := import_in_bulk(files.data, *names)):
            return receipt
        with _open(database) as opened:
            if files.stored is None:
                return import_data(opened, files.data, *names, dry_run=dry_run)
            return update_people(
                opened,
                files.contacts,
                files.stored,
                add=self.add_people,
                clear=files.clear,
                dry_run=dry_run,
            )


def _open(database: Database | None) -> AbstractContextManager[Database]:
    return connect() if database is None else nullcontext(database)


def _paths(given: Path | Sequence[Path] | None) -> list[Path]:
    return [Path(given)] if isinstance(given, str | Path) else list(given or ())
