"""What the servers that ffalgo starts have in common: a port, a record, and an end."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

import psutil

from . import windows_console

WINDOWS = sys.platform == "win32"
_CREATE_NO_WINDOW = 0x08000000


class Detachment(TypedDict, total=False):
    start_new_session: bool
    creationflags: int


def detached() -> Detachment:
    """What `Popen` needs to start a server that Ctrl-C at this terminal does not reach."""
    # On Windows that is a hidden console of its own. A new process group could not be stopped.
    return {"creationflags": _CREATE_NO_WINDOW} if WINDOWS else {"start_new_session": True}


@dataclass
class _Overlap:
    while_starting: Callable[[], object]
    endings: list[tuple[psutil.Process, float]] = field(default_factory=list)


_overlap: ContextVar[_Overlap | None] = ContextVar("overlap", default=None)


@contextmanager
def overlapped(while_starting: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Within this, waiting for a server costs less.

    `while_starting` is called in place of idling, and servers that were asked to stop are waited
    for together, at the end.
    """
    overlap = _Overlap(while_starting)
    token = _overlap.set(overlap)
    try:
        yield
    finally:
        _overlap.reset(token)
        for process, deadline in overlap.endings:
            _await_end(process, deadline)


def use_the_wait() -> None:
    if overlap := _overlap.get():
        overlap.while_starting()


def is_alive(process: psutil.Process) -> bool:
    try:
        # A dying process holds its port and locks until its last thread is gone.
        ended = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        return process.is_running() and not ended
    except psutil.NoSuchProcess:
        return False


def end(process: psutil.Process, patience: float, *, may_overlap: bool = False) -> None:
    """Ask for a clean stop, and kill after `patience` seconds."""
    if patience:
        with suppress(psutil.NoSuchProcess):
            _ask_to_end(process)
    deadline = time.monotonic() + patience
    if may_overlap and (overlap := _overlap.get()):
        overlap.endings.append((process, deadline))
    else:
        _await_end(process, deadline)


def _ask_to_end(process: psutil.Process) -> None:
    if WINDOWS:  # There, `terminate` is a kill.
        family = [process, *process.children(recursive=True)]
        helper = [sys.executable, "-P", windows_console.__file__, *(str(p.pid) for p in family)]
        if subprocess.call(helper, stdin=subprocess.DEVNULL, **detached()) == 0:
            return
    process.terminate()


def _await_end(process: psutil.Process, deadline: float) -> None:
    with suppress(psutil.NoSuchProcess):
        while is_alive(process):
            if time.monotonic() >= deadline:
                process.kill()
            time.sleep(0.02)


def free_port(preferred: int) -> int:
    """That port of loopback if it is free, and else any."""
    with socket.socket() as probe:
        if os.name == "posix":
            # As a server does, or a restart would find its own port still taken.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def write_private(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, readable by its owner alone."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
