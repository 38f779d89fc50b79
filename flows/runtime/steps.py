"""Prefect tasks whose arguments and results Prefect never looks into."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial, wraps
from typing import Any

from ffalgo.store.faults import UnavailableError

from .privacy import Arguments, Result, discreet, original_of

# On top of each transaction's own half minute of retries, and within the deadline of an outage.
RETRY_DELAYS = [2.0, 10.0, 30.0]

_without_prefect = ContextVar("without_prefect", default=False)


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


@contextmanager
def without_prefect() -> Iterator[None]:
    """Within this, steps are plain calls: Prefect is not loaded, and errors are not withheld."""
    before = _without_prefect.set(True)
    try:
        yield
    finally:
        _without_prefect.reset(before)


def _as_task(
    function: Callable[Arguments, Result], delays: list[float]
) -> Callable[Arguments, Result]:
    task = cache(partial(_task_for, function, delays))

    @wraps(function)
    def sealed(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if _without_prefect.get():
            return function(*args, **kwargs)
        result: Result = task()(_Sealed(lambda: function(*args, **kwargs))).content
        return result

    return sealed


def _task_for(function: Callable[..., Any], delays: list[float]) -> Callable[[_Sealed], _Sealed]:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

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

    return perform


def _is_passing(task: Any, task_run: Any, state: Any) -> bool:
    error: object = state.data
    fault = original_of(error) if isinstance(error, Exception) else None
    return isinstance(fault, UnavailableError) and fault.seconds_left > max(RETRY_DELAYS)
