"""Read users' files as they are. Names load on first use, so importing this is cheap."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bytes.text import read_text
    from .cells.table import Table
    from .contacts.contacts import Contacts
    from .contacts.pairs import Pairs
    from .formats.tables import read_table
    from .id_lists import read_ids
    from .options import ReadOptions
    from .reading import read_contacts, read_network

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
    "Contacts": "contacts.contacts",
    "Pairs": "contacts.pairs",
    "ReadOptions": "options",
    "Table": "cells.table",
    "read_contacts": "reading",
    "read_ids": "id_lists",
    "read_network": "reading",
    "read_table": "formats.tables",
    "read_text": "bytes.text",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
