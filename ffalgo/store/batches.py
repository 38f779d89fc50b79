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
        except OutOfMemoryError:
            if size == 1:
                raise
            size //= 2
            log.info("Neo4j is short of memory: going on in batches of %d.", size)
        else:
            done += size
