"""The record of the Prefect server that `ffalgo db start` keeps up beside the local Neo4j.

That server ends by itself once Neo4j has gone and no command holds a lease on it.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import psutil
from filelock import BaseFileLock, FileLock

from ffalgo.store import processes
from ffalgo.store.home import ffalgo_home
from ffalgo.store.leases import Leases

STOP_SECONDS = 30


@dataclass(frozen=True)
class Running:
    process: psutil.Process
    port: int
    setup: str


class KeptServer:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or ffalgo_home() / "prefect"
        self._record = self.folder / "kept.json"
        self._leases = Leases(self.folder / "leases")

    def find(self) -> Running | None:
        with suppress(OSError, ValueError, KeyError, TypeError, psutil.Error):
            record = json.loads(self._record.read_text("utf-8"))
            process = psutil.Process(record["pid"])
            # After a restart of the machine, the number can be another process's.
            if processes.is_alive(process) and process.cmdline() == record["command"]:
                return Running(process, record["port"], record["setup"])
        return None

    def register(self, pid: int, port: int, home: Path) -> bool:
        """False if another got there first."""
        command = psutil.Process(pid).cmdline()
        record = {"pid": pid, "command": command, "port": port, "setup": _setup(home)}
        with self._control():
            if self.find():
                return False
            processes.write_private(self._record, json.dumps(record))
        return True

    @contextmanager
    def lease(self, home: Path) -> Iterator[int | None]:
        """The server's port, if it runs and is set up as this process would set it up."""
        if not self._record.exists():
            yield None
            return
        with self._control():
            found = self.find()
            held = self._leases.take() if found and found.setup == _setup(home) else None
        try:
            yield found.port if found and held else None
        finally:
            if held:
                with self._control():
                    held.release()
                    self._leases.count()

    def stop(self, *, force: bool = False) -> None:
        """Stop the server, unless a command uses it."""
        if (found := self.find()) and self.withdraw(found.process.pid, force=force):
            processes.end(found.process, STOP_SECONDS, may_overlap=True)

    def withdraw(self, pid: int, *, force: bool = False) -> bool:
        """Whether that server may end now. If so, no command will find it any more."""
        if not self._record.exists():
            return True
        with self._control():
            found = self.find()
            if found and found.process.pid == pid:
                if self._leases.count() and not force:
                    return False
                self._record.unlink()
        return True

    def _control(self) -> BaseFileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "control.lock")


def _setup(home: Path) -> str:
    """Differs where a command could not use the server, or would not find its runs there."""
    telling = ("DATABASE", "AUTH", "CSRF", "BASE_PATH")
    settings = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("PREFECT_") and any(word in name for word in telling)
    }
    parts = [metadata.version("prefect"), str(home.resolve()), settings]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
