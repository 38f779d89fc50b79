"""ffalgo dashboard"""

import sys
import webbrowser
from contextlib import ExitStack
from typing import Annotated

import typer

from .output import say, tell


def command(
    *,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="By default 8501, or another if that one is taken."),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. The dashboard asks for no password.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            envvar="FFALGO_ALLOWED_HOSTS",
            metavar="NAME",
            help="A name under which the page is opened, beside localhost. May be repeated.",
        ),
    ] = None,
    allow_edits: Annotated[
        bool,
        typer.Option("--allow-edits", help="Let the page record doses given, refusals and cases."),
    ] = False,
    browser: Annotated[
        bool, typer.Option(help="Open the page, if this is run from a terminal.")
    ] = True,
) -> None:
    """Show the results in a browser, until Ctrl-C."""
    from ffalgo.dashboard import server
    from ffalgo.flows.runtime.web_guard import checked_hosts
    from ffalgo.store.address import Address
    from ffalgo.store.local import LocalServer

    server.free_port(host, port)  # a mistake should not wait for Neo4j
    allowed = checked_hosts(allow_host or ())

    def announce(url: str) -> None:
        tell(f"The dashboard is at {url}")
        say("Ctrl-C stops it.")
        if browser and sys.stdout.isatty():
            webbrowser.open(url)

    with ExitStack() as stack:
        # A user's own server may be down: the page says so, and waits for it.
        if Address.from_environment() is None:
            stack.enter_context(LocalServer().lease())
        server.serve(host, port, announce, allowed, allow_edits=allow_edits)
