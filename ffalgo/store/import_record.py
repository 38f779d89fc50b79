"""What the database remembers of the files imported into one relationship type."""

from dataclasses import dataclass
from typing import Any

import neo4j

from ..errors import DatabaseError
from .queries import load

FORMAT = 1


@dataclass(frozen=True)
class ImportRecord:
    directed: bool
    dated: bool | None  # None until a file has times
    unfinished: bool

    @classmethod
    def from_properties(cls, stored: dict[str, Any]) -> "ImportRecord":
        if stored["format"] > FORMAT:
            raise DatabaseError(
                f"These contacts were imported in format {stored['format']}, and this ffalgo "
                f"knows format {FORMAT}. Upgrade ffalgo."
            )
        return cls(stored["directed"], stored.get("dated"), bool(stored["unfinished"]))


def find_import(tx: neo4j.Transaction, label: str, relationship: str) -> ImportRecord | None:
    found = tx.run(load("read/import_record"), label=label, relationship=relationship).single()
    return None if found is None else ImportRecord.from_properties(found[0])
