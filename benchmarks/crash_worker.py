"""The process that crash_rounds kills: the real run flow, which stops at a chosen statement."""

import logging
import os
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from ffalgo.flows import run_flow
from neo4j import Transaction


def run(
    path: str,
    environment: dict[str, str],
    batch_people: int | None,
    stop: tuple[str, int] | None,
    parent: Connection,
) -> None:
    """Run a scenario. With `stop`, wait for the parent after that statement of that function."""
    os.environ.update(environment)
    logging.getLogger("ffalgo").setLevel(logging.ERROR)
    if batch_people:
        run_flow.publish = partial(
            run_flow.publish, one_transaction_people=0, batch_people=batch_people
        )
    if stop:
        function, statement = stop
        setattr(run_flow, function, _stopping(getattr(run_flow, function), statement, parent))
    parent.send(run_flow.run_scenario(path).state)


def _stopping(function: Callable[..., Any], statement: int, parent: Connection) -> Any:
    send, count = Transaction.run, 0

    def counting(*arguments: Any, **keywords: Any) -> Any:
        nonlocal count
        result = send(*arguments, **keywords)
        count += 1
        if count == statement:
            parent.send("stopped")
            parent.recv()
        return result

    def watched(*arguments: Any, **keywords: Any) -> Any:
        Transaction.run = counting
        try:
            return function(*arguments, **keywords)
        finally:
            Transaction.run = send
            if count < statement:
                raise AssertionError(f"There were only {count} statements, not {statement}.")

    return watched
