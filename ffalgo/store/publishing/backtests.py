"""Storing a scenario's latest backtest."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..connection import Database
from ..history import close_interrupted
from ..labels import FORMAT
from ..lock import hold_lock
from ..queries import load


def store_backtest(
    database: Database, scenario: str, record: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]
) -> None:
    """One node, with a list for each column of `rows`. It replaces the last one."""
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    with hold_lock(database, scenario, purpose="backtest") as lock:
        # Only whoever takes the lock from a dead run learns of that run.
        close_interrupted(lock)
        lock.write(load("write/backtest_store"), record={**record, **columns}, format=FORMAT)
