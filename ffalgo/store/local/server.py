"""Starting, sharing and stopping the local Neo4j.

Each command holds a lease: a locked file, which the system releases if the command dies. The last
command to leave stops the server, unless it is kept for other clients by `ffalgo db start`.
"""

import json
import logging
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal, TypeVar

import psutil
from filelock import BaseFileLock, FileLock, Timeout

from ...errors import DatabaseError, InputError
from .. import processes
from ..address import Address
from ..faults import password_lost, translated
from ..home import ffalgo_home
from ..leases import Leases
from ..queries import load
from . import java
from .dumps import Filling, Replacement
from .jars import VERSION, cache_folder, ensure_jars, pinned_jars
from .quick_start import QuickStart, is_saving

log = logging.getLogger(__name__)

FORMAT = 1

# Both allow for recovering or flushing a large store on a slow disk.
START_SECONDS = 900
STOP_SECONDS = 300

Result = TypeVar("Result")


@dataclass(frozen=True)
class Status:
    state: Literal["stopped", "starting", "running", "stopping"]
    folder: Path
    version: str = VERSION
    uri: str | None = None
    pid: int | None = None
    kept: bool = False
    commands: int = 0


@dataclass(frozen=True)
class _Record:
    """What was last asked of the server. It is written before the act, to outlive a kill."""

    port: int = 0
    phase: Literal["starting", "running", "stopping"] = "stopping"
    kept: bool = False
    format: int = FORMAT


class LocalServer:
    """The Neo4j whose data is under `home` (by default, FFALGO_HOME)."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = ffalgo_home() if home is None else Path(home).resolve()
        self.folder = self.home / "neo4j"
        self._leases = Leases(self.folder / "leases")
        self._password_file = self.folder / "password"
        self._record_file = self.folder / "server.json"
        self._unfinished = self.folder / "first-start-unfinished"
        self._replacement = Replacement(self.folder)

    def start(self) -> Address:
        """Start the server if need be, and keep it running until `stop`."""
        with self.lease() as address, self._control():
            self._save(replace(self._record(), kept=True))
        return address

    def stop(self, *, force: bool = False) -> Status:
        """Stop the server: now if forced or unused, else when its last command ends."""
        if self.folder.is_dir():
            with self._control():
                self._save(replace(self._record(), kept=False))
                if force or not self._leases.count():
                    self._shut_down()
        return self.status()

    @property
    def is_new(self) -> bool:
        """Whether no client has ever had its database."""
        return self._unfinished.exists() or not (self.folder / "data").exists()

    @contextmanager
    def lease(self) -> Iterator[Address]:
        """Use the server. It is started if need be, and nobody stops it meanwhile."""
        with self._held(idle=False):
            with self._control():
                self._undo_unfinished_load()
                address = self._bring_up()
            yield address

    def reserved(self) -> AbstractContextManager[None]:
        """Within this, a server that is started stays up between leases."""
        return self._held(idle=True)

    @contextmanager
    def _held(self, *, idle: bool) -> Iterator[None]:
        with self._control():
            held = self._leases.take(idle=idle)
        try:
            yield
        finally:
            with self._control():
                held.release()
                if not self._leases.count() and not self._record().kept:
                    self._shut_down(may_overlap=True)

    def fill(self, filling: Filling[Result]) -> Result | None:
        """Put a new database in place of an empty one that nobody uses, whole or not at all."""
        with self.reserved(), self._control():
            self._undo_unfinished_load()
            if self._leases.count(with_idle=False):
                return None
            if is_new := self.is_new:
                self._shut_down()
                self._prepare()
            elif not filling.is_vacant(self._bring_up()):
                return None
            with self._replacing():
                options = self._quick_start().options_to_use()
                filling.build(self.folder, self._replacement.begin(), options)
                if not (is_new or self._stop_if_vacant(filling)):
                    return None
                self._replacement.swap()
                self._unfinished.unlink(missing_ok=True)
                result = filling.finish(self._bring_up())
                self._replacement.commit()
                return result

    def _stop_if_vacant(self, filling: Filling[object]) -> bool:
        """A client with no lease, such as Neo4j's browser, can write until the very stop."""
        commits = self._replacement.commits()
        if not filling.is_vacant(self._bring_up()):
            return False
        self._shut_down()
        return self._replacement.commits() == commits

    def load(self, dump: Path, *, overwrite: bool = False) -> dict[str, int]:
        """Make a dump the database, and count its nodes and relationships."""
        with self._control():
            self._undo_unfinished_load()
            if self._leases.count():
                raise DatabaseError(
                    "Another command is using the local Neo4j, which must restart to load a dump. "
                    "Let it end, or stop it, and try again."
                )
            try:
                with self._replacing():
                    return self._load(dump, overwrite)
            finally:
                if not self.status().kept:
                    self._shut_down()

    @contextmanager
    def _replacing(self) -> Iterator[None]:
        kept = self.status().kept
        try:
            yield
        finally:
            self._undo_unfinished_load()
            if kept:
                self._bring_up()
                self._save(replace(self._record(), kept=True))

    def _load(self, dump: Path, overwrite: bool) -> dict[str, int]:
        # A store that no longer opens can still be replaced.
        if self.is_new or not overwrite:
            if nodes := _size(self._bring_up())["nodes"]:
                raise InputError(
                    f"The local Neo4j already holds data ({nodes:,} nodes), which loading would "
                    "delete. Add --replace to do that, or set FFALGO_HOME to another folder."
                )
        elif java.find_server(self.folder) is None:
            self._prepare()
        log.info("Loading %s.", dump)
        self._replacement.unpack(dump)
        self._shut_down()
        self._replacement.swap()
        size = _size(self._bring_up())
        self._replacement.commit()
        return size

    def _undo_unfinished_load(self) -> None:
        if self._replacement.under_way:
            log.warning("Data was not loaded to the end. The database from before it is put back.")
            self._shut_down()
            if not self._replacement.replaces_a_database:
                self._unfinished.touch()
            self._replacement.undo()
        self._replacement.tidy()

    def status(self) -> Status:
        process = java.find_server(self.folder)
        if process is None:
            return Status("stopped", self.folder)
        record = self._record()
        return Status(
            record.phase,
            self.folder,
            uri=_uri(record.port),
            pid=process.pid,
            kept=record.kept,
            commands=self._leases.count(tidy=False),
        )

    def wait_until_stopped(self) -> None:
        if process := java.find_server(self.folder):
            while processes.is_alive(process):
                time.sleep(0.5)

    def address(self) -> Address:
        """Where the running server listens, and its password."""
        if self.status().state != "running":
            raise DatabaseError("The local Neo4j is not running. Start it with `ffalgo db start`.")
        return self._address(self._record().port)

    @contextmanager
    def _control(self) -> Iterator[None]:
        """One process at a time starts or stops the server, or takes or returns a lease."""
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with _patiently(FileLock(self.folder / "control.lock")):
                yield
        except OSError as error:
            raise DatabaseError(
                f"The local Neo4j cannot use {error.filename or self.folder}: {error.strerror}. "
                "FFALGO_HOME and FFALGO_CACHE must be folders that you can write to."
            ) from None

    def _record(self) -> _Record:
        try:
            stored = dict(json.loads(self._record_file.read_text("utf-8")))
            if stored.get("format", FORMAT) <= FORMAT:
                return _Record(**stored)
        except (FileNotFoundError, ValueError, TypeError):
            return _Record()
        raise DatabaseError(
            f"{self.folder} is in format {stored['format']}, and this ffalgo knows format "
            f"{FORMAT}. Upgrade ffalgo, or set FFALGO_HOME to another folder."
        )

    def _save(self, record: _Record) -> None:
        processes.write_private(self._record_file, json.dumps(asdict(record)))

    def _address(self, port: int) -> Address:
        try:
            password = self._password_file.read_text("utf-8").strip()
        except FileNotFoundError:
            raise password_lost(self.folder) from None
        return Address(_uri(port), "neo4j", password, "neo4j", folder=self.folder)

    def _bring_up(self) -> Address:
        record = self._record()
        if record.phase == "stopping":
            self._shut_down()
        process = java.find_server(self.folder)
        if process is None:
            options = self._prepare().options()
            # After a crash the server stays kept only for commands that were still using it.
            kept = record.kept and self._leases.count(with_idle=False) > 1
            record = _Record(processes.free_port(record.port), "starting", kept)
            self._save(record)
            log.info("Starting the local Neo4j.")
            process = psutil.Process(java.launch(self.folder, record.port, options).pid)
        address = self._address(record.port)
        if record.phase != "running":
            self._wait_until_ready(process, record.port, address)
            self._unfinished.unlink(missing_ok=True)
            self._save(replace(record, phase="running"))
        return address

    def _prepare(self) -> QuickStart:
        # These should fail before the download.
        java.memory_megabytes()
        java.check_spelling(self.folder, cache_folder())
        quick = QuickStart(self.folder, ensure_jars(pinned_jars(), cache_folder()))
        java.configure(self.folder, quick.prepare())
        data = self.folder / "data"
        if self._unfinished.exists():
            # No client has ever had this store, and Neo4j cannot finish a half-made one.
            shutil.rmtree(data, ignore_errors=True)
        if not data.exists():
            self._unfinished.touch()
            password = secrets.token_hex(16)
            processes.write_private(self._password_file, password + "\n")
            java.set_initial_password(self.folder, password)
        return quick

    def _wait_until_ready(self, process: psutil.Process, port: int, address: Address) -> None:
        processes.use_the_wait()
        from neo4j import exceptions

        deadline = time.monotonic() + START_SECONDS
        with address.driver(connect_seconds=5) as driver:
            while processes.is_alive(process) and time.monotonic() < deadline:
                try:
                    if processes.listens(port):
                        with driver.session(database=address.database) as session:
                            session.run("RETURN 1").consume()
                        return
                except exceptions.AuthError:
                    raise password_lost(self.folder) from None
                except exceptions.DatabaseUnavailable:
                    # The port opens only after each database has started, or has failed to.
                    raise DatabaseError(
                        "The local Neo4j cannot open its database. The reason is in "
                        f"{self.folder / 'logs' / 'debug.log'}."
                    ) from None
                except (exceptions.Neo4jError, exceptions.DriverError):
                    pass
                time.sleep(0.05)
        raise DatabaseError(f"The local Neo4j did not start. See {java.console_log(self.folder)}.")

    def _shut_down(self, *, may_overlap: bool = False) -> None:
        if not (process := java.find_server(self.folder)):
            return
        record, saving = self._record(), False
        with suppress(psutil.Error):
            saving = record.phase == "running" and is_saving(process.cmdline())
        self._save(replace(record, phase="stopping", kept=False))
        once = " It saves what makes later starts quicker, once." if saving else ""
        log.info("Stopping the local Neo4j.%s", once)
        processes.end(process, STOP_SECONDS, may_overlap=may_overlap and not saving)
        if saving:
            with suppress(OSError):
                self._quick_start().adopt()

    def _quick_start(self) -> QuickStart:
        return QuickStart(self.folder, [cache_folder() / jar.filename for jar in pinned_jars()])


def _size(address: Address) -> dict[str, int]:
    with translated(address), address.driver() as driver:
        return dict(driver.execute_query(load("read/size"), database_=address.database).records[0])


def _patiently(lock: BaseFileLock) -> AbstractContextManager[object]:
    try:
        return lock.acquire(timeout=2)
    except Timeout:
        log.info("Waiting for another command to start, fill or stop the local Neo4j.")
        return lock.acquire()


def _uri(port: int) -> str:
    return f"bolt://127.0.0.1:{port}"
