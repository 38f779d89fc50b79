"""Serving the dashboard with Streamlit, in this process."""

import errno
import ipaddress
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from ffalgo.errors import InputError

log = logging.getLogger(__name__)

USUAL_PORT = 8501

# Given as flags, which outrank any Streamlit configuration of the user's.
_SETTINGS = {
    "browser.gatherUsageStats": "false",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "minimal",
    "global.developmentMode": "false",
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",
    "server.baseUrlPath": "",
    "server.enableCORS": "true",
    "server.fileWatcherType": "none",
    "server.headless": "true",
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.primaryColor": "#0072B2",
    "theme.textColor": "#1F2933",
}


def serve(host: str, port: int | None, on_ready: Callable[[str], None]) -> None:
    """Serve until SIGINT or SIGTERM. `on_ready` gets the page's address once it answers."""
    from streamlit.web.cli import main as streamlit

    port = free_port(host, port)
    flags = [f"--{name}={value}" for name, value in _SETTINGS.items()]
    flags += [f"--server.address={host}", f"--server.port={port}"]
    address = ipaddress.ip_address(_resolved(host)[1])
    if address.is_loopback:
        # Otherwise any web site could read the results by pointing its own name at this machine.
        flags += [f"--server.allowedHosts={name}" for name in ("localhost", "127.0.0.1", host)]
    else:
        log.warning("Whoever can reach %s, port %d, can read every result.", host, port)
    reachable = "localhost" if address.is_unspecified else host
    threading.Thread(target=_announce, args=(reachable, port, on_ready), daemon=True).start()
    streamlit(["run", str(Path(__file__).with_name("app.py")), *flags], standalone_mode=False)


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
