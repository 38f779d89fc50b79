"""Indexes on the properties that runs write on people, for a scenario that asks for them."""

from .labels import property_names
from .lock import Lock
from .queries import load


def set_indexes(lock: Lock, label: str | None) -> None:
    """Index the scenario's properties of the nodes with this label, or with None, of no nodes.

    The scenario's node says where they may be, so that other scenarios need no right to manage
    indexes. It says so before the first is made and until the last is gone.
    """
    database = lock.database
    rows = database.read(load("read/indexed_label"), scenario=lock.scenario)
    indexed = rows[0]["label"] if rows else None
    # An index of the user's own on the same property has another name, and is left alone.
    indexes = {f"ffalgo_{name}": name for name in property_names(lock.scenario).values()}
    if indexed not in (None, label):
        for index in indexes:
            database.write(load("schema/drop_index", name=index))
    if indexed != label:
        lock.write(load("write/indexed_label"), label=label)
    if label is not None:
        for index, name in indexes.items():
            database.write(load("schema/result_index", name=index, label=label, property=name))
        for row in database.read(load("read/indexes_filling"), names=list(indexes)):
            database.read(load("read/await_index"), name=row["name"])
