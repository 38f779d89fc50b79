"""Scenarios as Prefect deployments of the run flow, and running them when they are due."""

import asyncio
import logging
import signal
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

import httpx
from prefect import get_client
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Interval, Schedule
from prefect.types.entrypoint import EntrypointType

from ffalgo.errors import FfalgoError, InputError

from .run_flow import run_scenario
from .runtime.prefect_server import PrefectServer
from .scenario.keys import Scenario, ScheduleSettings

_PAUSE_SECONDS = 10

log = logging.getLogger(__name__)


def deployment_of(scenario: Scenario, path: Path) -> RunnerDeployment:
    """Prefect gets the file's path only, and each run reads the file as it then is."""
    return RunnerDeployment.from_flow(
        run_scenario,
        name=scenario.name,
        description=f"Plans and publishes the scenario {scenario.name}.",
        schedules=[_schedule_of(scenario.schedule)] if scenario.schedule else [],
        paused=False,
        parameters={"path": str(path.resolve())},
        tags=["ffalgo"],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


@contextmanager
def scheduled(scenarios: Mapping[Path, Scenario]) -> Iterator[list[RunnerDeployment]]:
    """Register the scenarios. Afterwards they are paused, so that no runs pile up."""
    deployments = [deployment_of(scenario, path) for path, scenario in scenarios.items()]
    registered: list[UUID] = []
    try:
        try:
            registered.extend(asyncio.run(each.aapply()) for each in deployments)
        except httpx.HTTPStatusError as error:
            raise FfalgoError(
                f"Prefect refused a deployment (status {error.response.status_code}). "
                "Check PREFECT_API_AUTH_STRING or PREFECT_API_KEY, and the server's limits."
            ) from None
        yield deployments
    finally:
        with suppress(httpx.HTTPError, ObjectNotFound), get_client(sync_client=True) as client:
            for deployment in registered:
                client.pause_deployment(deployment)


def run_when_due(deployments: Sequence[RunnerDeployment], server: PrefectServer) -> None:
    """Start each run in a process of its own, until Ctrl-C or SIGTERM."""
    with suppress(KeyboardInterrupt):
        while not _serve_until_told(deployments):
            if server.process is not None and server.process.poll() is not None:
                raise FfalgoError(f"The Prefect server has died. See {server.home}/server.log.")
            log.warning("Prefect does not answer. Trying again in %d s.", _PAUSE_SECONDS)
            time.sleep(_PAUSE_SECONDS)


def _serve_until_told(deployments: Sequence[RunnerDeployment]) -> bool:
    """False if the runner gave up on the server, as it does within a minute of silence."""

    async def serve() -> None:
        # One slot to spare, so that a scenario whose runs overlap does not hold up another.
        runner = Runner("ffalgo", limit=len(deployments) + 1, pause_on_shutdown=False)
        for deployment in deployments:
            await runner.aadd_deployment(deployment)
        await runner.start(webserver=False)

    on_terminate = signal.getsignal(signal.SIGTERM)
    try:
        asyncio.run(serve())
    except Exception as error:
        if not _is_outage(error):
            raise
        return False
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
    return True


def _is_outage(error: BaseException) -> bool:
    if isinstance(error, BaseExceptionGroup):
        return any(map(_is_outage, error.exceptions))
    if isinstance(error, httpx.HTTPStatusError):
        return error.response.is_server_error
    # Prefect's runner and client report a silent server as a plain RuntimeError.
    return isinstance(error, httpx.TransportError | RuntimeError | OSError)


def _schedule_of(settings: ScheduleSettings) -> Schedule:
    if settings.interval is not None:
        # Counted from a Monday's midnight and not from now, so that a restart shifts no run.
        anchor = datetime(2024, 1, 1, tzinfo=ZoneInfo(settings.timezone))
        return Interval(settings.interval, anchor_date=anchor, timezone=settings.timezone)
    try:
        return Cron(str(settings.cron), timezone=settings.timezone)
    except ValueError:
        raise InputError(
            f"schedule.cron: Prefect does not take {settings.cron!r}. "
            "Use numbers, names, lists, ranges and steps."
        ) from None
