"""Who uses a shared server. A lease is a locked file, which the system frees if its holder dies."""

import os
import secrets
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

_IDLE = "-idle"


class Leases:
    """Taking and tidying must not overlap: the caller holds a lock of its own around both."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def take(self, *, idle: bool = False) -> BaseFileLock:
        """An idle holder keeps the server from being stopped, but is not connected to it."""
        self._folder.mkdir(exist_ok=True)
        name = f"{os.getpid()}-{secrets.token_hex(4)}{_IDLE * idle}.lock"
        held = FileLock(self._folder / name, thread_local=False)
        held.acquire()
        return held

    def count(self, *, tidy: bool = True, with_idle: bool = True) -> int:
        held = 0
        for path in self._folder.glob("*.lock"):
            try:
                FileLock(path).acquire(blocking=False).lock.release()
            except Timeout:
                held += with_idle or not path.stem.endswith(_IDLE)
            else:
                if tidy:
                    path.unlink(missing_ok=True)
        return held
