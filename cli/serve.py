"""ffalgo serve"""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer
from cronsim import CronSim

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
    # The connection keeps the local Neo4j up between runs.
    with prefect_server(scheduler=True, port=port) as server, connect():
        from ffalgo.flows.deployments import run_when_due, scheduled

        server.wait()
        with scheduled(loaded) as deployments:
            for scenario in loaded.values():
                say(f"Serving {scenario.name}: {_when(scenario)}.")
            if server.process is not None:
                say(f"Prefect's pages are at {server.url.removesuffix('/api')}")
            say("Ctrl-C stops serving.")
            run_when_due(deployments, server)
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


def _when(scenario: "Scenario") -> str:
    if (schedule := scenario.schedule) is None:
        return "it has no [schedule], so it runs only when started from Prefect"
    if schedule.cron is None:
        return f"every {str(schedule.interval).removesuffix(', 0:00:00')}"
    due = next(CronSim(schedule.cron, datetime.now(ZoneInfo(schedule.timezone))))
    return f"next on {due:%A %Y-%m-%d at %H:%M} ({schedule.timezone})"
