"""The Prefect server that a command talks to: the user's own, the kept one, or a temporary one."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

from ffalgo.errors import FfalgoError
from ffalgo.store.home import ffalgo_home
from ffalgo.store.processes import detached, free_port, listens, overlapped

from .kept_server import STOP_SECONDS, KeptServer
from .web_guard import NAMES_VARIABLE, checked_hosts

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
    # Set if this process started the server.
    process: "subprocess.Popen[bytes] | None" = None
    # Set unless the server is the user's own.
    home: Path | None = None

    def wait(self) -> None:
        """Return once the server answers."""
        if self.home is None:
            self._check_own_server()
        elif self.process is not None:
            self._await_start(self.process)

    @property
    def port(self) -> int:
        return urlsplit(self.url).port or 0

    def _await_start(self, process: "subprocess.Popen[bytes]") -> None:
        deadline = time.monotonic() + STARTUP_SECONDS
        if not listens(self.port):
            log.info("Starting Prefect.")
        while not listens(self.port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise FfalgoError(
                    f"The Prefect server did not start. The reason is in {self.home}/server.log."
                )
            time.sleep(0.05)

    def _check_own_server(self) -> None:
        from prefect import get_client

        with get_client(sync_client=True) as client:
            fault = client.api_healthcheck()
        if fault is not None:
            raise FfalgoError(
                f"The Prefect server at {place_of(self.url)} does not answer "
                f"({type(fault).__name__}). Start it, or unset PREFECT_API_URL to use a "
                "temporary one."
            )


@contextmanager
def prefect_server(*, scheduler: bool = False, port: int | None = None) -> Iterator[PrefectServer]:
    """Point Prefect at a server. Enter this before importing Prefect, which reads settings once.

    Without PREFECT_API_URL it is the one that `ffalgo db start` keeps. Failing that, a server
    starts on loopback in the background, so that other set-up can go on until `wait`. With
    `scheduler` one always starts, which also runs schedules and serves Prefect's pages.
    """
    os.environ.update(NO_TELEMETRY)
    if not scheduler:
        # The terminal gets ffalgo's own lines; Prefect's still reach its server.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with ExitStack() as stack:
        stack.enter_context(overlapped(lambda: import_module("prefect.flow_engine")))
        if url := os.environ.get("PREFECT_API_URL"):
            yield PrefectServer(url)
            return
        home = Path(os.environ.setdefault("PREFECT_HOME", str(prefect_home())))
        if not (scheduler or port) and (kept := stack.enter_context(KeptServer().lease(home))):
            server = PrefectServer(url_at(kept), home=home)
        else:
            server = stack.enter_context(_started(home, port, scheduler))
        os.environ["PREFECT_API_URL"] = server.url
        stack.callback(os.environ.pop, "PREFECT_API_URL", None)
        stack.callback(_flush_clients, server)
        _bypass_proxy()
        yield server


@contextmanager
def starting_to_keep() -> Iterator[Callable[[], None]]:
    """Begin to start the kept server. Call what this gives once the local Neo4j runs."""
    home, kept = prefect_home(), KeptServer()
    with kept.lease(home) as port:
        pass
    if port is None:
        kept.stop()  # one from before an upgrade, or with other settings
    if kept.find() or os.environ.get("PREFECT_API_URL"):
        yield lambda: None
        return
    with _started(home, None, scheduler=False) as server:

        def hand_over() -> None:
            server.wait()
            _warm_up(server)
            process = server.process
            assert process is not None
            assert process.stdin is not None
            if kept.register(process.pid, server.port, home):
                process.stdin.write(b"keep")
                process.stdin.close()

        yield hand_over


def prefect_home() -> Path:
    return Path(os.environ.get("PREFECT_HOME") or ffalgo_home() / "prefect").expanduser()


def url_at(port: int) -> str:
    return f"http://127.0.0.1:{port}/api"


def place_of(url: str) -> str:
    """Host and port alone, since an address can hold a password."""
    return urlsplit(url).netloc.rpartition("@")[2]


def server_in_prefects_settings() -> str | None:
    """The address that `prefect` itself would use, from a profile, prefect.toml or .env."""
    # In a process of its own, since this one must not load Prefect before it has chosen a server.
    program = "from prefect.settings import get_current_settings as s; print(s().api.url or '')"
    asked = subprocess.run(
        [sys.executable, "-P", "-c", program],
        env=os.environ | NO_TELEMETRY,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    return asked.stdout.strip().rpartition("\n")[2] or None


@contextmanager
def _started(home: Path, port: int | None, scheduler: bool) -> Iterator[PrefectServer]:
    checked_hosts([os.environ.get(NAMES_VARIABLE, "")])
    home.mkdir(parents=True, exist_ok=True)
    if port is not None and listens(port):
        raise FfalgoError(
            f"Port {port} is in use. Choose another, or if Prefect is what listens there, "
            f"set PREFECT_API_URL={url_at(port)}."
        )
    port = port or free_port(USUAL_PORT if scheduler else 0)
    environment = {name: value for name, value in os.environ.items() if "NEO4J" not in name}
    environment.pop("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", None)
    environment |= NO_TELEMETRY | {"PREFECT_HOME": str(home), "PREFECT_API_URL": url_at(port)}
    command = [sys.executable, "-P", "-m", f"{__package__}.server_process", f"--port={port}"]
    with (home / "server.log").open("wb") as output:
        process = subprocess.Popen(
            command if scheduler else [*command, "--temporary"],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            # Ctrl-C must reach the flow only, which then still has a server to report to.
            **detached(),
        )
    try:
        yield PrefectServer(url_at(port), process, home)
    finally:
        _stop(process)


def _warm_up(server: PrefectServer) -> None:
    """Prefect builds its routes and its map of tables at the first request for each."""
    for kind in ("flows", "flow_runs", "logs", "artifacts"):
        with suppress(OSError), closing(HTTPConnection("127.0.0.1", server.port, 60)) as connection:
            headers = {"Content-Type": "application/json"}
            connection.request("POST", f"/api/{kind}/filter", '{"limit": 1}', headers)
            connection.getresponse().read()


def _stop(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin is not None
    if process.stdin.closed:  # It was handed over.
        return
    process.stdin.close()
    try:
        process.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _flush_clients(server: PrefectServer) -> None:
    """Send the logs and task states that Prefect still holds, while the server is there."""
    if "prefect.flow_engine" not in sys.modules or not listens(server.port):
        return
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=20)
    EventsWorker.drain_all(timeout=20)


def _bypass_proxy() -> None:
    hosts = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if hosts != "*" and "127.0.0.1" not in hosts.split(","):
        os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), f"{hosts},127.0.0.1".lstrip(",")))
