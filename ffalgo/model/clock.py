"""What a search may use: time and cores."""

import math
import os
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Any

from numba.core import event

_MOST_THREADS = 8


class _WorkingTime(event.Listener):  # type: ignore[misc]
    """Seconds that stand still while Numba compiles.

    Compiling happens once after installing and cannot be cut short. If it counted, a user's first
    plan would overrun its limit all the same, and have had no search.
    """

    def __init__(self) -> None:
        self._depth = 0
        self._paused = 0.0
        self._frozen = 0.0

    def now(self) -> float:
        return self._frozen if self._depth else time.perf_counter() - self._paused

    def on_start(self, _: Any) -> None:
        self._frozen = self.now()
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._paused = time.perf_counter() - self._frozen
        self._depth -= 1


_working_time = _WorkingTime()
event.register("numba:compile", _working_time)
now = _working_time.now


@dataclass(frozen=True)
class Clock:
    """A deadline, and a switch that stops every thread at once."""

    deadline: float = math.inf
    halt: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def lasting(cls, seconds: float) -> "Clock":
        return cls(now() + seconds)

    @property
    def remaining(self) -> float:
        return max(self.deadline - now(), 0.0)

    @property
    def expired(self) -> bool:
        return self.halt.is_set() or now() >= self.deadline

    def share(self, fraction: float, at_most: float = math.inf) -> "Clock":
        """A clock for one phase: it runs out after this fraction of the time that is left."""
        return replace(self, deadline=now() + min(fraction * self.remaining, at_most))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    return min(usable_cores(), _MOST_THREADS)
