"""ffalgo serve"""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import typer

from ffalgo.errors import InputError

from .output import say

if TYPE_CHECKING:
    from ffalgo.flows.scenario.keys import Scenario


def command(
    scenarios: Annotated[list[Path], typer.Argument(help="Scenario files (TOML).")],
    *,
    port: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=65535,
            help="For the Prefect server that is started if PREFECT_API_URL is not set. "
            "By default 4200, or else any free port.",
        ),
    ] = None,
) -> None:
    """Run scenarios on their schedules, until stopped with Ctrl-C."""
    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.store.connection import connect

    loaded = _load(scenarios)
    if port is not None and os.environ.get("PREFECT_API_URL"):
        raise InputError("--port is for a server that ffalgo starts, but PREFECT_API_URL is set.")
    if not os.environ.get("PREFECT_API_URL"):
        _mention_a_server_passed_over()
    # The connection keeps the local Neo4j up between runs.
    with prefect_server(scheduler=True, port=port) as server, connect() as database:
        from ffalgo.flows.deployments import next_run, run_when_due, scheduled

        server.wait()
        with scheduled(loaded) as served:
            for scenario, one in zip(loaded.values(), served, strict=True):
                say(f"Serving {scenario.name}: {_when(scenario, next_run(one))}.")
            if server.process is not None:
                say(f"Prefect's pages are at {server.url.removesuffix('/api')}")
            say("Ctrl-C stops serving.")
            run_when_due(served, server, database)
        say("Stopped. The schedules are paused until the next `ffalgo serve`.")


def _load(paths: Sequence[Path]) -> dict[Path, "Scenario"]:
    from ffalgo.flows.scenario.file import load_scenario

    loaded = {path.resolve(): load_scenario(path) for path in paths}
    first: dict[str, Path] = {}
    for path, scenario in loaded.items():
        if first.setdefault(scenario.name, path) != path:
            raise InputError(
                f"{first[scenario.name]} and {path} both have the name {scenario.name!r}, so "
                "each would replace the other's plan. Rename one."
            )
    return loaded


def _mention_a_server_passed_over() -> None:
    from ffalgo.flows.runtime.prefect_server import place_of, server_in_prefects_settings

    if url := server_in_prefects_settings():
        shown = urlsplit(url)._replace(netloc=place_of(url), query="").geturl()
        say(
            f"Warning: Prefect's own settings name the server {shown}, which is not used: ffalgo "
            "goes by the environment alone, and starts a server of its own. To use that one, "
            f"stop this and first run: export PREFECT_API_URL={shown}"
        )


def _when(scenario: "Scenario", due: datetime | None) -> str:
    if (schedule := scenario.schedule) is None:
        return "it has no [schedule], so it runs only when started from Prefect"
    if due is None:
        return "Prefect has not scheduled a run yet. See the deployment on its pages"
    local = due.astimezone(ZoneInfo(schedule.timezone))
    next_one = f"next on {local:%A %Y-%m-%d at %H:%M} ({schedule.timezone})"
    if schedule.interval is None:
        return next_one
    return f"every {str(schedule.interval).removesuffix(', 0:00:00')}, {next_one}"
