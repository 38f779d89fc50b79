"""One `ffalgo import`: its files, how to read them, and what it may change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...readers.contacts.contacts import Contacts
from ...readers.options import ReadOptions
from ...readers.reading import read_contacts, read_people_tables
from ..connection import Database
from ..settings import NetworkSettings
from ..stored_ids import StoredIds
from .writer import ImportReceipt, import_contacts, update_people


@dataclass(frozen=True, repr=False)
class Files:
    """The files of an import, read and checked."""

    contacts: Contacts
    clear: list[Contacts]  # the tables whose blanks clear a value
    stored: StoredIds | None  # for people with no contacts file


class ImportRequest:
    """What to import. An option may name a person, and slots keep Prefect from storing it."""

    __slots__ = (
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

    def read(self, database: Database) -> Files:
        stored, options = None, self.options
        if self.files:
            contacts = read_contacts(self.files, options, people=self.people)
            # Beside a contacts file, these describe that file.
            options = replace(options, separator=None, header=None, sheet=None)
        else:
            stored = StoredIds.read(database, NetworkSettings(label=self.label))
            contacts = read_people_tables(self.people, options, known=list(stored.by_text))
        clear = [contacts] if self.clear_blanks else []
        if clear and self.people and len(self.files + self.people) > 1:
            # Once tables are joined, a blank may only mean that one of them lacks the person.
            known = contacts.ids.tolist()
            clear = [read_people_tables(table, options, known=known) for table in self.people]
        return Files(contacts, clear, stored)

    def store(self, database: Database, files: Files, *, dry_run: bool = False) -> ImportReceipt:
        if files.stored is not None:
            return update_people(
                database,
                files.contacts,
                files.stored,
                add=self.add_people,
                clear=files.clear,
                dry_run=dry_run,
            )
        return import_contacts(
            database,
            files.contacts,
            label=self.label,
            relationship=self.relationship,
            clear=files.clear,
            dry_run=dry_run,
        )


def _paths(given: Path | Sequence[Path] | None) -> list[Path]:
    return [Path(given)] if isinstance(given, str | Path) else list(given or ())
