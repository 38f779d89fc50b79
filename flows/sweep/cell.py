"""What a sweep's worker does: hold the network, and plan one cell after another."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Hashable
from pathlib import Path

from ffalgo.errors import MethodError, TooLargeError
from ffalgo.report.assessment import figures_of
from ffalgo.report.sentences.summary import summary
from ffalgo.store.reading import Selected

from ..run.planning import request_of
from ..run.replay import check_by_replay
from ..scenario.keys import Scenario
from .grid import Cell, Row, budget_by_step, stock_by_team

# By sweep, since a cluster can work on several at once.
_held: dict[str, "Groundwork"] = {}


class Groundwork:
    """All that the cells of one sweep share. Each worker is sent it once."""

    def __init__(
        self, scenario: Scenario, selected: Selected, source_sets: dict[str, list[Hashable]]
    ) -> None:
        self.scenario = scenario
        self.selected = selected
        self.source_sets = source_sets

    def plan(self, cell: Cell) -> Row:
        name, sources = list(self.source_sets.items())[cell.source_set]
        selected = self.selected.with_sources(sources)
        settings = self.scenario.plan
        changes = {
            "method": cell.method,
            "budget": budget_by_step(settings, cell.budget),
            "stock": stock_by_team(settings, cell.stock),
            "threads": settings.threads or 1,
        }
        scenario = self.scenario.model_copy(update={"plan": settings.model_copy(update=changes)})
        row = {
            "source_set": name,
            "method": cell.method,
            "budget": cell.budget,
            "stock": cell.stock,
        }
        request = request_of(scenario, selected)
        try:
            plan = request.plan()
        except (MethodError, TooLargeError) as error:
            return {**row, "status": "refused", "note": str(error)}
        check_by_replay(request, plan)
        figures = figures_of(request, plan)
        if (counts := figures.counts) is None:
            return {**row, "status": "refused", "note": summary(figures)[0]}
        return {
            **row,
            "infected": counts.infected,
            "averted": counts.averted,
            # An adaptive plan's outcome takes more doses than its provisional list has.
            "doses": counts.expected_doses if settings.adaptive else figures.found.doses,
            "value": counts.value,
            "bound": counts.bound,
            "status": plan.status,
            "uncertain": figures.asked.uncertain,
            "budget": plan.budget if cell.budget is None else cell.budget,
            "seconds": figures.found.plan_seconds,
        }


def hold(sweep: str, groundwork: bytes) -> None:
    _held[sweep] = pickle.loads(groundwork)


def let_go(sweep: str) -> None:
    _held.pop(sweep, None)


def plan_cell(sweep: str, cell: Cell) -> Row:
    """Plan for one budget, stock, method and source set."""
    return _held[sweep].plan(cell)


def begin_local_worker(sweep: str, groundwork: Path) -> None:
    # Ctrl-C is for the parent to act on. Here it would pass off a cut search as a result.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    hold(sweep, groundwork.read_bytes())


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
