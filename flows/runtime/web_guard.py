"""Keeps web pages of other sites away from a server of ours: the dashboard, or Prefect.

Listening on loopback does not, since the user's browser is on loopback too. Nor does CORS, which
hides the answer to a plain POST but lets it through, and does not apply to websockets.
"""

import re
from collections.abc import Awaitable, Callable, Iterable, MutableMapping
from typing import Any

from ffalgo.errors import InputError

LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")
NAMES_VARIABLE = "FFALGO_ALLOWED_HOSTS"

_AUTHORITY = re.compile(r"(?P<name>[a-z0-9_-]+(\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\])\.?(:[0-9]{1,5})?")
# In a frame, a foreign page could lead the user to click where it wants.
_NO_FRAMES = (b"content-security-policy", b"frame-ancestors 'self'")

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]


def checked_hosts(given: Iterable[str]) -> list[str]:
    """Names as a browser sends them, from lists such as "plans.example.org, 10.0.0.5:8443"."""
    hosts = []
    for entry in re.findall(r"[^,\s]+", ",".join(given).lower()):
        host = entry.removeprefix("http://").removeprefix("https://").rstrip("/")
        if host.count(":") > 1 and not host.startswith("["):
            host = f"[{host}]"
        if name_in(host) is None:
            raise InputError(
                f"{entry!r} cannot be an allowed host. Give each name in full, as it stands in "
                "the browser's address, such as plans.example.org or 10.0.0.5."
            )
        hosts.append(host)
    return hosts


def name_in(host: str) -> str | None:
    found = _AUTHORITY.fullmatch(host)
    return found["name"] if found else None


class WebGuard:
    """ASGI middleware that passes on requests from programs, and from the server's own pages.

    `hosts` are the server's names beside loopback's. `proxies` are addresses at which its pages
    may be shown although a request's Host is another, as happens behind a proxy.
    """

    def __init__(
        self, app: Application, hosts: Iterable[str] = (), proxies: Iterable[str] = ()
    ) -> None:
        self._app = app
        self._proxies = set(proxies)
        self._names = {name_in(host) for host in (*LOOPBACK_NAMES, *hosts, *self._proxies)} - {None}

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        async def send_unframed(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), _NO_FRAMES]
            await send(message)

        if scope["type"] == "lifespan" or (refusal := self._refusal(scope)) is None:
            await self._app(scope, receive, send_unframed)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            headers = [(b"content-type", b"text/plain; charset=utf-8")]
            await send({"type": "http.response.start", "status": 403, "headers": headers})
            await send({"type": "http.response.body", "body": refusal.encode()})

    def _refusal(self, scope: Message) -> str | None:
        def header(name: bytes) -> str:
            values = (value for key, value in scope["headers"] if key == name)
            return b",".join(values).decode("latin-1").lower()

        host, origin = header(b"host"), header(b"origin")
        # A site can point its own name at this machine, and is then its own origin.
        if name_in(host) not in self._names:
            return f"This server does not answer to that name. Add it to {NAMES_VARIABLE}.\n"
        # The port counts: a page on another port of this machine is another site.
        own = {f"{scheme}://{at}" for scheme in ("http", "https") for at in (host, *self._proxies)}
        # Images and scripts are fetched with no Origin. A link from elsewhere may be followed.
        embedded = header(b"sec-fetch-site").endswith("-site") and (
            header(b"sec-fetch-dest") != "document" or scope.get("method") != "GET"
        )
        if embedded or (origin and origin not in own):
            return "This server does not answer the pages of other sites.\n"
        return None
