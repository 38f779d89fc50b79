"""The backtest flow: try the planner and the usual rules on a scenario's log, and store that."""

from contextlib import ExitStack
from typing import Any

from prefect import flow, get_run_logger

import ffalgo
from ffalgo.backtesting import NOT_FOR_BACKTESTS
from ffalgo.errors import InputError
from ffalgo.report.baselines import BacktestReport
from ffalgo.report.figures import by_step
from ffalgo.store.connection import Database
from ffalgo.store.publishing.backtests import store_backtest
from ffalgo.store.reading import Selected

from .run.planning import planner_options
from .run.progress import outbreaks_bar
from .run.stages import open_database, read_history, read_network
from .runtime.privacy import discreet
from .runtime.steps import database_step, step
from .scenario.file import load_scenario
from .scenario.keys import Scenario

# In a scenario these are for the one plan of a night.
_NIGHTLY = ("samples", "time_limit", "stock")


@flow(name="ffalgo-backtest", persist_result=False)
@discreet
def backtest_scenario(path: str, cases: int = 3, samples: int | None = None) -> BacktestReport:
    """Backtest the scenario at `path`, and store the result in place of its last backtest."""
    scenario = for_backtest(load_scenario(path))
    with ExitStack() as held:
        database = open_database(held)
        read_history(database, scenario)  # refuses a newer format before the work
        selected = read_network(database, _with_durations(scenario))
        report = play_outbreaks(scenario, selected, cases, samples)
        store_result(database, scenario, report)
    get_run_logger().info(scenario.wording().say(report.verdict))
    return report


def for_backtest(scenario: Scenario) -> Scenario:
    """As an adaptive scenario, for which the contacts are read with their dates."""
    if scenario.plan.objective not in ("max-save", "min-burn"):
        raise InputError("A backtest needs the objective max-save or min-burn, with a budget.")
    return scenario.model_copy(update={"plan": scenario.plan.model_copy(update={"adaptive": True})})


def _with_durations(scenario: Scenario) -> Scenario:
    """The example disease has an r0, for which the contacts' durations are read."""
    given = scenario.uncertainty
    if given.transmission is not None or given.r0 is not None:
        return scenario
    return scenario.model_copy(update={"uncertainty": given.model_copy(update={"r0": 1.0})})


@step
def play_outbreaks(
    scenario: Scenario, selected: Selected, cases: int, samples: int | None
) -> BacktestReport:
    given = planner_options(scenario, selected)
    options: dict[str, Any] = {
        name: given[name] for name in given.keys() - {*NOT_FOR_BACKTESTS, *_NIGHTLY}
    }
    with outbreaks_bar() as progress:
        table = ffalgo.backtest(
            selected.network,
            scenario.plan.budget or 0,
            selected.targets,
            selected.weights,
            cases=cases,
            samples=samples,
            stock=scenario.plan.stock,
            progress=progress,
            **options,
        )
    return BacktestReport.of(table)


@database_step
def store_result(database: Database, scenario: Scenario, report: BacktestReport) -> None:
    record = {
        "outbreaks": report.outbreaks,
        "verdict": report.verdict,
        "unit": report.unit,
        "assumptions": report.assumptions,
        "budget": by_step(scenario.plan.budget),
    }
    store_backtest(database, scenario.name, record, report.rows)
