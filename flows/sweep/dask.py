"""A Dask cluster whose workers all hold a sweep's network."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any

from distributed import Client, KilledWorker, Worker, WorkerPlugin
from distributed.client import FutureCancelledError
from prefect.settings import get_current_settings
from prefect_dask.task_runners import DaskTaskRunner

from ffalgo.errors import FfalgoError, InputError

from ..runtime.prefect_server import NO_TELEMETRY
from .cell import hold, let_go

CONNECT_SECONDS = 15

log = logging.getLogger(__name__)


class _Holding(WorkerPlugin):
    """The scheduler sends a plugin once to each worker, also to those that join later."""

    def __init__(self, sweep: str, groundwork: bytes) -> None:
        self.sweep, self.groundwork = sweep, groundwork

    def setup(self, worker: Worker) -> None:
        os.environ.update(NO_TELEMETRY)
        hold(self.sweep, self.groundwork)
        self.groundwork = b""

    def teardown(self, worker: Worker) -> None:
        let_go(self.sweep)


@contextmanager
def cluster_holding(address: str, sweep: str, groundwork: bytes) -> Iterator[DaskTaskRunner]:
    name = f"ffalgo-{sweep}"
    with DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_SECONDS}) as runner:
        client: Any = _connect(runner, address)
        _check_workers(client)
        try:
            client.register_plugin(_Holding(sweep, groundwork), name=name)
            yield runner
        except KilledWorker:
            raise FfalgoError(
                "One plan of the sweep has killed several workers, most likely for lack of "
                "memory. Each holds the whole network: give them a higher --memory-limit."
            ) from None
        except FutureCancelledError:
            raise FfalgoError(f"The Dask scheduler at {address} dropped the sweep.") from None
        finally:
            with suppress(Exception):  # the scheduler may be gone, and the plugin with it
                client.unregister_worker_plugin(name)


def _connect(runner: DaskTaskRunner, address: str) -> Client:
    try:
        return runner.client
    except ValueError:
        raise InputError(f"--dask must look like tcp://host:8786, not {address!r}.") from None
    except OSError:
        raise FfalgoError(
            f"No Dask scheduler answers at {address}. Start it, or leave out --dask to use "
            "this machine's cores."
        ) from None


def _check_workers(client: Any) -> None:
    """Say now, and plainly, what would otherwise fail in every task."""
    settings = get_current_settings()
    version = metadata.version("ffalgo")
    versions = client.run(metadata.version, "ffalgo", on_error="return")
    if not versions:
        log.warning("The Dask cluster has no workers. Waiting for one to join.")
    for worker, theirs in versions.items():
        if theirs != version:
            raise FfalgoError(f"The Dask worker at {worker} needs ffalgo {version}. Install it.")
    for worker, reached in client.run(_reaches_prefect, settings).items():
        if not reached:
            raise FfalgoError(
                f"The Dask worker at {worker} cannot reach Prefect. Set PREFECT_API_URL to a "
                "server that all the machines can reach."
            )


async def _reaches_prefect(settings: Any) -> bool:
    from prefect import get_client
    from prefect.context import SettingsContext, get_settings_context

    with SettingsContext(profile=get_settings_context().profile, settings=settings):
        try:
            async with get_client() as prefect:
                return await prefect.api_healthcheck() is None
        except Exception:
            return False
