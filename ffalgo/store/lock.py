"""A scenario's lock, kept in Neo4j so that it holds across machines.

It is a lease that a thread renews. Every write first proves that the lease is still its own, in
the same transaction, so a holder that was taken for dead and wakes up cannot change anything.
"""

import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeVar

import psutil
from neo4j import Transaction

from ..errors import DatabaseError
from .connection import Database
from .faults import QueryError
from .labels import checked_name
from .queries import load

LEASE_SECONDS = 60.0
WAIT_SECONDS = 1800.0
# The server ends a transaction after this long, so a frozen holder cannot block others for ever.
TRANSACTION_SECONDS = 900

# Statements that met a node at the moment when another transaction made or deleted it.
_RACES = ("EntityNotFound", "ConstraintValidationFailed", "AlreadyExists", "IndexNotFound")

Result = TypeVar("Result")

log = logging.getLogger(__name__)


class LockError(DatabaseError):
    """Another run holds the scenario's lock."""


@dataclass(frozen=True)
class Predecessor:
    """A run that died holding the lock."""

    run: str
    started_at: Any


@dataclass(frozen=True)
class Holder:
    started_at: datetime
    alive: bool


class Lock:
    """The right of one run to write for one scenario. Get it from `hold_lock`."""

    def __init__(self, database: Database, scenario: str, lease_seconds: float) -> None:
        self.database = database
        self.scenario = checked_name(scenario)
        self.started_at = datetime.now(UTC)
        self.run = f"{self.started_at:%Y%m%dT%H%M%S}-{uuid.uuid4().hex[:8]}"
        self.predecessor: Predecessor | None = None
        self.keys: dict[str, Any] = {"scenario": scenario, "run": self.run}
        self._lease = {**self.keys, "seconds": lease_seconds}

    def transact(self, work: Callable[[Transaction], Result]) -> Result:
        """Run `work` in one transaction, which commits only while this run holds the lock."""

        def fenced(transaction: Transaction) -> Result:
            self._fence(transaction)
            result = work(transaction)
            self._fence(transaction)
            return result

        return _despite_races(lambda: self.database.write_transaction(fenced, TRANSACTION_SECONDS))

    def write(self, query: str, **parameters: Any) -> list[dict[str, Any]]:
        """One fenced statement, which is also given `$scenario` and `$run`."""
        return self.transact(lambda tx: tx.run(query, {**self.keys, **parameters}).data())

    def take(self, purpose: str) -> bool:
        """Try once to get the lock."""
        holders = self.database.read(load("read/lock"), scenario=self.scenario)
        dead_run = next((holder["run"] for holder in holders if _has_died(holder)), None)
        if holders and not (dead_run or holders[0]["expired"] or holders[0]["run"] == self.run):
            return False
        self.database.write(load("schema/lock_constraint"))
        holder = {
            "purpose": purpose,
            "machine": _machine(),
            "pid": os.getpid(),
            "born": psutil.Process().create_time(),
        }
        taken = self.database.write(
            load("write/lock_take"), holder=holder, dead_run=dead_run, **self._lease
        )
        if taken and taken[0]["purpose"] == "run" and taken[0]["run"] != self.run:
            self.predecessor = Predecessor(taken[0]["run"], taken[0]["started_at"])
        return bool(taken)

    def renew(self) -> None:
        self.database.write(load("write/lock_renew"), **self._lease)

    def release(self) -> None:
        self.database.write(load("write/lock_release"), **self.keys)
        if not self.database.read(load("read/lock_in_use"))[0]["used"]:
            self.database.write(load("schema/drop_lock_constraint"))

    def _fence(self, transaction: Transaction) -> None:
        if not transaction.run(load("write/lock_renew"), self._lease).data():
            raise LockError(
                f"This run lost the lock of scenario {self.scenario!r} to another, and has "
                "stopped writing. The other run's result stands."
            )


@contextmanager
def hold_lock(
    database: Database,
    scenario: str,
    *,
    purpose: str = "run",
    wait_seconds: float = WAIT_SECONDS,
    lease_seconds: float = LEASE_SECONDS,
) -> Iterator[Lock]:
    """Wait for the scenario's lock and keep it until the block ends."""
    lock = Lock(database, scenario, lease_seconds)
    _wait_for(lock, purpose, wait_seconds)
    done = threading.Event()

    def keep_alive() -> None:
        while not done.wait(lease_seconds / 6):
            # The next write finds out whether a missed renewal has cost us the lock.
            with suppress(DatabaseError):
                lock.renew()

    threading.Thread(target=keep_alive, name="ffalgo-lock", daemon=True).start()
    try:
        yield lock
    finally:
        done.set()
        # A lock that cannot be given back runs out by itself.
        with suppress(DatabaseError):
            lock.release()


def holder_of(database: Database, scenario: str) -> Holder | None:
    """Whoever has the scenario's lock, or died with it."""
    for row in database.read(load("read/lock"), scenario=scenario):
        if row["started_at"] is not None:
            return Holder(row["started_at"].to_native(), not (row["expired"] or _has_died(row)))
    return None


def _wait_for(lock: Lock, purpose: str, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    announced = False
    while not _despite_races(lambda: lock.take(purpose)):
        if time.monotonic() >= deadline:
            raise LockError(
                f"Another run of scenario {lock.scenario!r} is still under way after "
                f"{seconds:,.0f} seconds. Try again when it has ended."
            )
        if not announced:
            log.info("Another run of %s is under way. Waiting for it.", lock.scenario)
            announced = True
        time.sleep(0.5)


def _despite_races(attempt: Callable[[], Result]) -> Result:
    for _ in range(5):
        try:
            return attempt()
        except QueryError as error:
            if not (error.code or "").endswith(_RACES):
                raise
        time.sleep(0.1)
    return attempt()


def _machine() -> str:
    """Tells machines apart, and also containers that share a host name."""
    with suppress(OSError):
        return f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"
    return socket.gethostname()


def _has_died(holder: dict[str, Any]) -> bool:
    """Whether the holder was a process of this machine that is gone, whatever its lease says."""
    if holder["machine"] != _machine():
        return False
    try:
        process = psutil.Process(holder["pid"])
        replaced = abs(process.create_time() - holder["born"]) > 5
        return bool(replaced or process.status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
