"""Who uses a shared server. A lease is a locked file, which the system frees if its holder dies."""

import os
import secrets
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


class Leases:
    """Taking and tidying must not overlap: the caller holds a lock of its own around both."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def take(self) -> BaseFileLock:
        self._folder.mkdir(exist_ok=True)
        name = f"{os.getpid()}-{secrets.token_hex(4)}.lock"
        held = FileLock(self._folder / name, thread_local=False)
        held.acquire()
        return held

    def count(self, *, tidy: bool = True) -> int:
        held = 0
        for path in self._folder.glob("*.lock"):
            try:
                FileLock(path).acquire(blocking=False).lock.release()
            except Timeout:
                held += 1
            else:
                if tidy:
                    path.unlink(missing_ok=True)
        return held
