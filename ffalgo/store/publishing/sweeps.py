"""Storing a sweep: a grid of plans in figures, kept beside a scenario's runs."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..connection import Database
from ..history import close_interrupted, scenario_state
from ..labels import FORMAT
from ..lock import hold_lock
from ..queries import load


def store_sweep(
    database: Database,
    scenario: str,
    record: Mapping[str, Any],
    results: Sequence[Mapping[str, Any]],
    *,
    keep: int = 30,
) -> int:
    """Store a sweep, whole or not at all, and return its number. After a fault, call it again.

    `record` has the sweep's properties, with a unique `id`. Only the newest `keep` sweeps stay.
    """
    scenario_state(database, scenario)  # refuses a newer format before any write
    rows = [{**result, "position": position} for position, result in enumerate(results)]
    with hold_lock(database, scenario, purpose="sweep") as lock:
        # Only whoever takes the lock from a dead run learns of that run.
        close_interrupted(lock)
        (stored,) = lock.write(
            load("write/sweep_store"), id=record["id"], record=record, results=rows, format=FORMAT
        )
        lock.write(load("write/sweep_show"), id=record["id"], keep=keep)
    return int(stored["number"])
