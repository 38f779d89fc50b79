"""Writing in batches that shrink when the server runs out of memory."""

import logging
from collections.abc import Callable

from .faults import OutOfMemoryError

log = logging.getLogger(__name__)


def in_batches(count: int, write: Callable[[slice], object], size: int = 20_000) -> None:
    """Call `write` on consecutive slices that cover 0 to `count`, each as one transaction."""
    done = 0
    while done < count:
        size = min(size, count - done)
        try:
            write(slice(done, done + size))
        except OutOfMemoryError as error:
            size = _halved(size, error)
        else:
            done += size


def until_none_left(remove: Callable[[int], int], size: int) -> int:
    """Call `remove(at_most)`, each time as one transaction, until it removes fewer than that.

    Returns how many were removed in all.
    """
    total = 0
    while True:
        try:
            removed = remove(size)
        except OutOfMemoryError as error:
            size = _halved(size, error)
            continue
        total += removed
        if removed < size:
            return total


def _halved(size: int, error: OutOfMemoryError) -> int:
    if size == 1:
        raise error
    log.info("Neo4j is short of memory: going on in batches of %d.", size // 2)
    return size // 2
