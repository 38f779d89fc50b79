"""A scenario's runs over time: the current one, failures, repair, retention and removal."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ..errors import InputError, suggest
from .batches import in_batches, until_none_left
from .connection import Database
from .indexes import set_indexes
from .labels import FORMAT, check_format, checked_name, property_names
from .lock import Lock, hold_lock
from .queries import load

_INTERRUPTED = "The run was cut off: its process was killed, or lost the database or its lock."


@dataclass(frozen=True)
class ScenarioState:
    exists: bool
    # The properties of the current run.
    run: dict[str, Any] | None
    # Whether a run began to rewrite people's properties and did not finish.
    publishing: bool


@dataclass(frozen=True)
class PurgeReceipt:
    people: int
    runs: int


def scenario_state(database: Database, scenario: str) -> ScenarioState:
    rows = database.read(load("read/scenario"), scenario=checked_name(scenario))
    if not rows:
        return ScenarioState(exists=False, run=None, publishing=False)
    check_format(scenario, rows[0]["format"])
    return ScenarioState(True, rows[0]["run"], rows[0]["publishing"] is not None)


def kept_run(database: Database, scenario: str, number: int) -> dict[str, Any] | None:
    """The properties of the complete run with this number."""
    rows = database.read(load("read/kept_run"), scenario=scenario, number=number)
    return rows[0]["run"] if rows else None


def scenario_names(database: Database) -> list[str]:
    return [row["name"] for row in database.read(load("read/scenarios"))]


def unknown_scenario(database: Database, scenario: str) -> InputError:
    names = scenario_names(database)
    hint = suggest(scenario, names) if names else "Make one with `ffalgo run` or `ffalgo demo`."
    return InputError(f"The database has no scenario {scenario!r}. {hint}")


def labels_intact(database: Database, run: dict[str, Any]) -> bool:
    """Whether all of a run's people still carry its labels; not so if they were imported anew."""
    marker = property_names(run["scenario"])["run"]
    query = load("read/labelled_count", label=run["label"], run=marker)
    return bool(database.read(query, run=run["id"])[0]["people"] == run["people"])


def record_unchanged(lock: Lock, timezone: str, fail_if_targets_lost: bool) -> None:
    query = load("write/run_unchanged")
    lock.write(query, timezone=timezone, fail_if_targets_lost=fail_if_targets_lost)


def record_failure(lock: Lock, cause: str, *, interrupted: bool = False) -> None:
    _record_end(lock, lock.run, lock.started_at, "interrupted" if interrupted else "failed", cause)


def close_interrupted(lock: Lock) -> int:
    """Record the runs that died since the last one, and say how many there were."""
    unfinished = lock.database.read(load("read/runs_unfinished"), scenario=lock.scenario)
    starts = {row["run"]: row["started_at"] for row in unfinished}
    if lock.predecessor:
        starts.setdefault(lock.predecessor.run, lock.predecessor.started_at)
    for run, started_at in starts.items():
        _record_end(lock, run, started_at, "interrupted", _INTERRUPTED)
    return len(starts)


def prune(lock: Lock, keep: int) -> None:
    """Keep the newest `keep` complete runs, and as many that failed."""
    _retire(lock, keep)
    delete_leftovers(lock)


def delete_leftovers(lock: Lock) -> int:
    """Delete retired runs and what unfinished ones wrote, in small transactions."""
    _delete(lock, "write/history_trim_doses", 20_000)
    _delete(lock, "write/history_trim_pieces", 100)
    return _delete(lock, "write/history_delete", 100)


def purge(database: Database, scenario: str) -> PurgeReceipt:
    """Remove all that ffalgo wrote for a scenario. If this is cut off, call it again."""
    scenario_state(database, scenario)
    names = property_names(scenario)
    clear = load("write/clear_labels", **names)
    with hold_lock(database, scenario, purpose="purge") as lock:
        lock.write(load("write/purge_begin"))
        set_indexes(lock, None)
        _retire(lock, keep=0)
        runs = delete_leftovers(lock)
        labelled = load("read/labelled_any", **names)
        places = database.read_transaction(lambda tx: tx.run(labelled).value())
        in_batches(len(places), lambda batch: lock.write(clear, places=places[batch]))
        nodes = _delete(lock, "write/purge_sweeps", 5_000)
        nodes += lock.write(load("write/purge_end"))[0]["nodes"]
    if not (runs or places or nodes):
        raise unknown_scenario(database, scenario)
    return PurgeReceipt(people=len(places), runs=runs)


def _retire(lock: Lock, keep: int) -> None:
    # Failures are counted apart, so that a bad month cannot push out the last good plan.
    for complete in (True, False):
        _delete(lock, "write/history_retire", 5_000, keep=keep, complete=complete)


def _delete(lock: Lock, query: str, size: int, **parameters: Any) -> int:
    """Repeat a statement that deletes at most `$size` things, until none is left."""
    return until_none_left(
        lambda at_most: lock.write(load(query), size=at_most, **parameters)[0]["deleted"], size
    )


def _record_end(lock: Lock, run: str, started_at: datetime, state: str, cause: str) -> None:
    lock.write(
        load("write/run_ended"),
        run=run,
        started_at=started_at,
        state=state,
        error=cause,
        format=FORMAT,
    )
