"""All that the dashboard writes: records, and only where it was started with --allow-edits."""

from collections.abc import Sequence
from dataclasses import dataclass

from ffalgo.errors import InputError
from ffalgo.store.records import Entry, RecordReceipt, UndoReceipt, store_records, undo_batch

from .data import Run, database, state_of

ORIGIN = "the dashboard"


@dataclass
class _Permission:
    """The server's, set once as it starts. Nothing that a browser sends reaches it."""

    given: bool = False


permission = _Permission()


def record(run: Run, entries: Sequence[Entry]) -> RecordReceipt:
    """Store them as one batch, all or none."""
    _require_permission()
    state_of(run.scenario)  # fails at once if Neo4j is down, where a write would wait for it
    return store_records(
        database(),
        run.people,
        entries,
        origin=ORIGIN,
        today=run.today(),
        place=lambda row: str(entries[row].id),
    )


def undo(run: Run, batch: int) -> UndoReceipt | None:
    """None if it is undone already, as after a double tap."""
    _require_permission()
    states = {each["number"]: each["state"] for each in state_of(run.scenario).get("batches", ())}
    return undo_batch(database(), run.people, batch) if states.get(batch) == "complete" else None


def _require_permission() -> None:
    if not permission.given:
        raise InputError("This dashboard was started without --allow-edits.")
