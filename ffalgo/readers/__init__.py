"""Read users' files as they are. Names load on first use, so importing this is cheap."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .contacts import Contacts
    from .id_lists import read_ids
    from .options import ReadOptions
    from .pairs import Pairs
    from .reading import read_contacts, read_network
    from .table import Table
    from .tables import read_table
    from .text import read_text

__all__ = [
    "Contacts",
    "Pairs",
    "ReadOptions",
    "Table",
    "read_contacts",
    "read_ids",
    "read_network",
    "read_table",
    "read_text",
]

_HOMES = {
    "Contacts": "contacts",
    "Pairs": "pairs",
    "ReadOptions": "options",
    "Table": "table",
    "read_contacts": "reading",
    "read_ids": "id_lists",
    "read_network": "reading",
    "read_table": "tables",
    "read_text": "text",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
