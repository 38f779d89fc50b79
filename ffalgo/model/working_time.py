"""Seconds that stand still while code is compiled or loaded.

Compiling happens once after installing and cannot be cut short. If it counted, a user's first plan
would overrun its limit all the same, and have had no search.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

logger = logging.getLogger(__name__)


class _WorkingTime(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._depth = 0
        self._paused = self._frozen = 0.0
        self._lock = threading.Lock()
        self._announced = False

    def now(self) -> float:
        return self._frozen if self._depth else time.perf_counter() - self._paused

    def stop(self) -> None:
        with self._lock:
            self._frozen = self.now()
            self._depth += 1

    def go_on(self) -> None:
        with self._lock:
            self._paused = time.perf_counter() - self._frozen
            self._depth -= 1

    def on_start(self, compiling: Any) -> None:
        self.stop()
        ours = compiling.data["dispatcher"].py_func.__module__.startswith("ffalgo.")
        if ours and not self._announced:
            self._announced = True
            logger.info("Compiling, which is needed once and does not count as time to search.")

    def on_end(self, _: Any) -> None:
        self.go_on()


_working_time = _WorkingTime()
event.register("numba:compile", _working_time)
now = _working_time.now


@contextmanager
def not_counted() -> Iterator[None]:
    _working_time.stop()
    try:
        yield
    finally:
        _working_time.go_on()
