"""Prefect tasks whose arguments and results Prefect never looks into."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from ffalgo.store.faults import UnavailableError

from .privacy import Arguments, Result, discreet, original_of

# On top of the driver's own half minute of retries each time: enough for a restart of Neo4j.
RETRY_DELAYS = [2.0, 10.0, 30.0]


class _Sealed:
    """Prefect walks through lists and dataclasses, at a cost that grows with the network."""

    def __init__(self, content: Any) -> None:
        self.content = content


def step(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A task that is never cached, stored or retried, and whose errors name nobody."""
    return _as_task(function, [])


def database_step(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A step that is tried again when Neo4j is out of reach. It must be safe to repeat."""
    return _as_task(function, RETRY_DELAYS)


def _as_task(
    function: Callable[Arguments, Result], delays: list[float]
) -> Callable[Arguments, Result]:
    @task(
        name=function.__name__.strip("_").replace("_", "-"),
        description=function.__doc__,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(delays),
        retry_delay_seconds=delays or None,
        retry_condition_fn=_is_passing,
    )
    def perform(call: _Sealed) -> _Sealed:
        return _Sealed(discreet(call.content)())

    @wraps(function)
    def sealed(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        result: Result = perform(_Sealed(lambda: function(*args, **kwargs))).content
        return result

    return sealed


def _is_passing(task: Any, task_run: Any, state: State[Any]) -> bool:
    error: object = state.data
    return isinstance(error, Exception) and isinstance(original_of(error), UnavailableError)
