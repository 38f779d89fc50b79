"""One deadline for all the waiting that a Neo4j which does not answer can cause."""

import threading
from time import monotonic

from .faults import UnavailableError

PATIENCE_SECONDS = 150.0
# The driver waits this long for a query's answer. A server at work sends a sign of life sooner.
_LONGEST_SILENCE = 120.0
# What follows a failure at once, such as recording it and giving back a lock, is not tried.
_TIDYING_SECONDS = 5.0
# A failure this long after the last belongs to a new piece of work, which has its own deadline.
_FORGOTTEN_SECONDS = 60.0


class Outage(threading.local):
    """Since when this thread's transactions have failed, across its retries at every level."""

    _fault: UnavailableError | None = None
    _began = _last = 0.0

    def check(self) -> None:
        """Fail at once if the deadline has only just passed."""
        fault = self._fault
        if fault and not fault.seconds_left and monotonic() - self._last < _TIDYING_SECONDS:
            raise fault

    def note(self, fault: UnavailableError, attempted: float) -> None:
        """Tell the fault, of an attempt that began at `attempted`, how much time is left."""
        now = monotonic()
        if self._fault is None or attempted - self._last > _FORGOTTEN_SECONDS:
            self._began = max(attempted, now - _LONGEST_SILENCE) if fault.silent else now
        self._fault, self._last = fault, now
        fault.seconds_left = max(0.0, self._began + PATIENCE_SECONDS - now)

    def end(self) -> None:
        self._fault = None
