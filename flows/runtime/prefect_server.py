"""The Prefect server that a command talks to: the user's own, or one started for the occasion."""

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from ffalgo.errors import FfalgoError
from ffalgo.store.home import ffalgo_home

# A first start creates Prefect's database, which takes minutes on a busy machine.
STARTUP_SECONDS = 600
USUAL_PORT = 4200

NO_TELEMETRY = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "DO_NOT_TRACK": "1",
}

log = logging.getLogger(__name__)


@dataclass
class PrefectServer:
    url: str
    process: "subprocess.Popen[bytes] | None" = None
    home: Path | None = None

    def wait(self) -> None:
        """Return once the server answers."""
        if self.process is None:
            self._check_own_server()
            return
        deadline, port = time.monotonic() + STARTUP_SECONDS, urlsplit(self.url).port
        if not _listens(port):
            log.info("Starting Prefect.")
        while not _listens(port):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise FfalgoError(
                    f"The Prefect server did not start. The reason is in {self.home}/server.log."
                )
            time.sleep(0.1)

    def _check_own_server(self) -> None:
        from prefect import get_client

        with get_client(sync_client=True) as client:
            fault = client.api_healthcheck()
        if fault is not None:
            place = urlsplit(self.url).netloc.rpartition("@")[2]
            raise FfalgoError(
                f"The Prefect server at {place} does not answer ({type(fault).__name__}). "
                "Start it, or unset PREFECT_API_URL to use a temporary one."
            )


@contextmanager
def prefect_server(*, scheduler: bool = False, port: int | None = None) -> Iterator[PrefectServer]:
    """Point Prefect at a server. Enter this before importing Prefect, which reads settings once.

    Without PREFECT_API_URL, a server starts on loopback in the background, so that other set-up
    can go on until `wait`. With `scheduler` it also runs schedules and serves Prefect's pages.
    """
    os.environ.update(NO_TELEMETRY)
    if not scheduler:
        # The terminal gets ffalgo's own lines; Prefect's still reach its server.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if url := os.environ.get("PREFECT_API_URL"):
        yield PrefectServer(url)
        return

    home = Path(os.environ.setdefault("PREFECT_HOME", str(ffalgo_home() / "prefect")))
    home.mkdir(parents=True, exist_ok=True)
    if port is not None and _listens(port):
        raise FfalgoError(
            f"Port {port} is in use. Choose another, or if Prefect is what listens there, "
            f"set PREFECT_API_URL=http://127.0.0.1:{port}/api."
        )
    port = port or _free_port(USUAL_PORT if scheduler else 0)
    url = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    _bypass_proxy()
    process = _launch(home, port, scheduler)
    try:
        yield PrefectServer(url, process, home)
    finally:
        try:
            if process.poll() is None:
                _flush_clients()
        finally:
            _stop(process)
            os.environ.pop("PREFECT_API_URL", None)


def _launch(home: Path, port: int, scheduler: bool) -> "subprocess.Popen[bytes]":
    environment = {name: value for name, value in os.environ.items() if "NEO4J" not in name}
    environment.pop("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", None)
    environment["PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT"] = "false"
    # By default any web page that the user opens may call the server.
    environment["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = (
        f"http://127.0.0.1:{port},http://localhost:{port}"
    )
    kind = "full" if scheduler else "temporary"
    with (home / "server.log").open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server_process", str(port), kind],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            # Ctrl-C must reach the flow only, which then still has a server to report to.
            start_new_session=True,
        )


def _stop(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin is not None
    process.stdin.close()
    try:
        process.wait(30)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _flush_clients() -> None:
    """Send the logs and task states that Prefect still holds, while the server is there."""
    if "prefect.flow_engine" not in sys.modules:
        return
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=20)
    EventsWorker.drain_all(timeout=20)


def _bypass_proxy() -> None:
    hosts = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if hosts != "*" and "127.0.0.1" not in hosts.split(","):
        os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), f"{hosts},127.0.0.1".lstrip(",")))


def _free_port(preferred: int) -> int:
    with socket.socket() as probe:
        if os.name == "posix":
            # As the server does, or a restart would find its own port still taken.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _listens(port: int | None) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False
