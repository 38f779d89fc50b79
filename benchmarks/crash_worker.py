"""The process that crash_rounds kills: the real run flow, which stops at a chosen statement."""

import logging
import multiprocessing
import os
import threading
from collections import Counter
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from neo4j import Transaction

PATIENCE = 1800
PHASES = ("read_selected", "publish")

# A phase, and the number of a statement within it.
Stop = tuple[str, int]


class Worker:
    """A run of the flow in a process of its own, forked from one that has everything loaded."""

    def __init__(self, path: Path, batch_people: int | None, stop: Stop | None = None) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["benchmarks.crash_preload"])
        self.pipe, other_end = context.Pipe()
        arguments = (str(path), dict(os.environ), batch_people, stop, other_end)
        self.process = context.Process(target=_run, args=arguments, daemon=True)
        self.process.start()
        other_end.close()
        self.statements: Counter[str] = Counter()

    def hear(self) -> str:
        """Wait until the run says "stopped", or the state in which it ended."""
        assert self.pipe.poll(PATIENCE), "The run hangs."
        word, self.statements = self.pipe.recv()
        return word

    def go_on(self) -> None:
        self.pipe.send(None)

    def finish(self) -> str:
        state = self.hear()
        self.kill()
        return state

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


def _run(
    path: str,
    environment: dict[str, str],
    batch_people: int | None,
    stop: Stop | None,
    parent: Connection,
) -> None:
    from ffalgo.flows import run_flow
    from ffalgo.flows.run import stages

    os.environ.update(environment)
    logging.getLogger("ffalgo").setLevel(logging.ERROR)
    if batch_people:
        stages.publish = partial(
            stages.publish, one_transaction_people=0, batch_people=batch_people
        )
    statements: Counter[str] = Counter()

    def count(phase: str) -> None:
        statements[phase] += 1
        if (phase, statements[phase]) == stop:
            parent.send(("stopped", statements))
            parent.recv()

    for phase in PHASES:
        setattr(stages, phase, _watched(getattr(stages, phase), partial(count, phase)))
    parent.send((run_flow.run_scenario(path).state, statements))


def _watched(function: Callable[..., Any], after_statement: Callable[[], None]) -> Any:
    send = Transaction.run

    def counting(*arguments: Any, **keywords: Any) -> Any:
        result = send(*arguments, **keywords)
        # The lock's thread renews it by the clock, which would make the count a matter of luck.
        if threading.current_thread().name != "ffalgo-lock":
            after_statement()
        return result

    def watched(*arguments: Any, **keywords: Any) -> Any:
        Transaction.run = counting
        try:
            return function(*arguments, **keywords)
        finally:
            Transaction.run = send

    return watched
