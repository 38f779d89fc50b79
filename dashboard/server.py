"""Serving the dashboard with Streamlit, in this process."""

import errno
import ipaddress
import logging
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ffalgo.errors import InputError
from ffalgo.flows.runtime.web_guard import LOOPBACK_NAMES, WebGuard, checked_hosts, name_in

log = logging.getLogger(__name__)

USUAL_PORT = 8501

# These outrank any Streamlit configuration of the user's.
_SETTINGS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.primaryColor": "#0072B2",
    "theme.textColor": "#1F2933",
}


def serve(
    host: str,
    port: int | None,
    on_ready: Callable[[str], None],
    allowed: Sequence[str] = (),
    *,
    allow_edits: bool = False,
) -> None:
    """Serve until SIGINT or SIGTERM. `on_ready` gets the page's address once it answers.

    Requests are answered only under loopback's names, `host` and the `allowed` ones, and only for
    the dashboard's own page. That holds for the websocket too, which carries every click.
    """
    import streamlit
    from starlette.middleware import Middleware

    # The pages are imported before Streamlit has started, which does their caches no harm.
    caching = logging.getLogger("streamlit.runtime.caching.cache_data_api")
    caching.addFilter(lambda record: "No runtime found" not in record.getMessage())
    from .edits import permission

    permission.given = allow_edits
    port = free_port(host, port)
    address = ipaddress.ip_address(_resolved(host)[1])
    reachable = "localhost" if address.is_unspecified else host
    hosts, proxies = checked_hosts([reachable]), checked_hosts(allowed)
    if not address.is_loopback:
        also = " and record outcomes" * allow_edits
        log.warning("Whoever can reach %s, port %d, can read every result%s.", host, port, also)
    if address.is_unspecified and not proxies:
        log.info("It answers only to this machine's loopback names. Add more with --allow-host.")
    names = [name_in(each) for each in (*LOOPBACK_NAMES, *hosts, *proxies)]
    settings = _SETTINGS | {
        "server.address": host,
        "server.port": port,
        # Streamlit's own checks are laxer than the guard, and must only not refuse what it allows.
        "server.allowedHosts": ["*"],
        "server.corsAllowedOrigins": [f"http://{name}" for name in names],
    }
    script = Path(__file__).with_name("app.py")
    app = streamlit.App(script, middleware=[Middleware(WebGuard, hosts, proxies)])
    threading.Thread(target=_announce, args=(reachable, port, on_ready), daemon=True).start()
    sys.argv = [str(script)]  # Streamlit puts this one's folder on the import path.
    # The server raises its signal again once it has stopped, and being told to stop is no fault.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        app.run(config=settings)


def free_port(host: str, wanted: int | None) -> int:
    family, address = _resolved(host)
    for port in [wanted] if wanted else [*range(USUAL_PORT, USUAL_PORT + 20), 0]:
        with socket.socket(family) as probe:
            if os.name == "posix":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((address, port))
                return int(probe.getsockname()[1])
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise InputError(
                        f"Cannot listen on {host}, port {port}: {error.strerror}. "
                        "Give another --host or --port."
                    ) from None
    raise InputError(f"Port {wanted} is in use. Give another --port, or leave it out.")


def _resolved(host: str) -> tuple[socket.AddressFamily, str]:
    try:
        family, *_, address = min(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))
    except (OSError, UnicodeError):
        raise InputError(f"--host must be an address such as 127.0.0.1, not {host!r}.") from None
    return family, str(address[0])


def _announce(host: str, port: int, on_ready: Callable[[str], None]) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    # Loaded now, so that the first visitor does not wait for it.
    import_module(".page", __package__)
    on_ready(f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
