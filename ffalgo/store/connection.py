"""The connection to Neo4j: the user's own server, or else the local one."""

from __future__ import annotations

import logging
import random
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from .address import Address
from .faults import UnavailableError, translated, unreachable
from .local import LocalServer
from .outage import Outage

if TYPE_CHECKING:
    import neo4j

__all__ = ["Address", "Database", "connect"]

log = logging.getLogger(__name__)

RETRY_SECONDS = 30.0

Result = TypeVar("Result")


class Database:
    """An open connection. It may be shared by threads: each call has a session of its own."""

    def __init__(self, driver: neo4j.Driver, address: Address) -> None:
        self.driver = driver
        self.address = address
        self._outage = Outage()

    def read(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.read_transaction(lambda tx: _rows(tx.run(query, parameters)))

    def write(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.write_transaction(lambda tx: _rows(tx.run(query, parameters)))

    def read_transaction(self, work: Callable[[neo4j.Transaction], Result]) -> Result:
        """Run `work` in a transaction where the server refuses any write."""
        return self._transact(work, read_only=True)

    def write_transaction(
        self, work: Callable[[neo4j.Transaction], Result], timeout: float | None = None
    ) -> Result:
        """Run `work` and commit. After a passing fault it runs again from the top."""
        return self._transact(work, read_only=False, timeout=timeout)

    @contextmanager
    def session(self, *, read_only: bool = False) -> Iterator[neo4j.Session]:
        with (
            translated(self.address),
            self.driver.session(
                database=self.address.database,
                default_access_mode="READ" if read_only else "WRITE",
                # Notifications quote their query. A user's own driver would log each one.
                notifications_min_severity="OFF",
                # On a cluster, this lets each session see what the earlier ones wrote.
                bookmark_manager=self.driver.execute_query_bookmark_manager,
            ) as session,
        ):
            yield session

    def _transact(
        self,
        work: Callable[[neo4j.Transaction], Result],
        *,
        read_only: bool,
        timeout: float | None = None,
    ) -> Result:
        # The driver's own retries would also repeat a transaction that is too large for memory.
        self._outage.check()
        give_up, pause = None, 0.1
        while True:
            attempted = time.monotonic()
            try:
                with (
                    self.session(read_only=read_only) as session,
                    session.begin_transaction(timeout=timeout) as tx,
                ):
                    result = work(tx)
                self._outage.end()
                return result
            except UnavailableError as fault:
                self._outage.note(fault, attempted)
                now, first = time.monotonic(), give_up is None
                give_up = give_up or now + RETRY_SECONDS
                if now >= give_up or not fault.seconds_left:
                    raise
                if first:
                    log.info("%s", _trying_again(fault))
            time.sleep(pause * random.uniform(0.8, 1.2))
            pause = min(2 * pause, 3)


def _trying_again(fault: UnavailableError) -> str:
    what = "does not answer" if fault.silent else "had a passing fault"
    return f"Neo4j {what}. Trying again for {min(RETRY_SECONDS, fault.seconds_left):.0f} s."


def _rows(result: neo4j.Result) -> list[dict[str, Any]]:
    keys = result.keys()
    return [dict(zip(keys, record, strict=True)) for record in result]


@contextmanager
def connect(address: Address | None = None) -> Iterator[Database]:
    """Connect to `address`, or the server in NEO4J_URI, or else the local server.

    The local server is started if need be, and stopped when its last user leaves.
    """
    with ExitStack() as stack:
        address = address or Address.from_environment()
        address = address or stack.enter_context(LocalServer().lease())
        driver = stack.enter_context(address.driver())
        database = Database(driver, address)
        try:
            with database.session(read_only=True) as session:
                session.run("RETURN 1").consume()
        except (OSError, ValueError):  # how the driver reports a host name of the wrong form
            raise unreachable(address) from None
        yield database


@contextmanager
def kept_up(*, start: bool) -> Iterator[None]:
    """Within this, the local server does not stop between connections. This holds none open."""
    with ExitStack() as stack:
        if Address.from_environment() is None:
            stack.enter_context(LocalServer().reserved())
        if start:
            with connect():
                pass
        yield
