"""The sweep flow: read the network once, plan a grid of what-ifs, and store the figures."""

import uuid
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_table_artifact
from pydantic import SecretStr

from ffalgo.errors import InputError, MethodError, name_some
from ffalgo.report.figures import unit_of
from ffalgo.store.connection import Database
from ffalgo.store.publishing.sweeps import store_sweep
from ffalgo.store.reading import Selected
from ffalgo.store.selection_keys import Selection
from ffalgo.wording import counted

from .run.planning import start_of
from .run.record import inputs_fingerprint
from .run.stages import open_database, read_history, read_network
from .runtime.steps import database_step, step
from .scenario.file import ScenarioSource, load_scenario
from .scenario.keys import Scenario
from .scenario.who import choose_people, columns_in
from .scenario_flow import scenario_flow, stored_part
from .sweep.cell import Groundwork
from .sweep.grid import OWN_SOURCES, Row, cells_of, with_gains
from .sweep.workers import plan_locally, plan_on_dask


class SweepReport:
    def __init__(self, number: int, rows: list[Row], recorded_in_step_1: int = 0) -> None:
        self.number = number
        self.rows = rows
        self.recorded_in_step_1 = recorded_in_step_1


@stored_part.register
def _headline(report: SweepReport) -> dict[str, Any]:
    """The rows stay in Neo4j, since their source sets can be named by ids."""
    return {"sweep": report.number, "plans": len(report.rows)}


@scenario_flow("ffalgo-sweep")
def sweep_scenario(
    path: ScenarioSource,
    budgets: list[int] | None = None,
    methods: list[str] | None = None,
    sources: list[SecretStr] | None = None,
    workers: int | None = None,
    dask: str | None = None,
    stocks: list[int] | None = None,
    **changes: Any,
) -> SweepReport:
    """Plan a scenario for each budget, stock, method and source set.

    `path` and further keywords are as for `run_scenario`.
    """
    started_at = datetime.now(UTC)
    scenario = load_scenario(path, changes)
    who = list(dict.fromkeys(map(_revealed, sources or ())))
    cells = cells_of(scenario.plan, budgets, methods, len(who) or 1, stocks)
    sweep = uuid.uuid4().hex
    with ExitStack() as held:
        database = open_database(held)
        read_history(database, scenario)  # refuses a newer format before the planning
        selected = _read(database, scenario, who)
        groundwork = Groundwork(scenario, selected, choose_sources(selected, who))
        if dask:
            rows = plan_on_dask(sweep, groundwork, cells, dask)
        else:
            rows = plan_locally(sweep, groundwork, cells, workers)
        if all(row["status"] == "refused" for row in rows):
            raise MethodError(rows[0]["note"])
        rows = with_gains(rows, scenario.plan)
        record = {"id": sweep, "started_at": started_at, **_record(scenario, selected, rows)}
        number = store_results(database, scenario, record, rows)
        report = SweepReport(number, rows, record["doses_recorded_today"])
    summarise_sweep(scenario, report)
    return report


def _revealed(word: SecretStr | str) -> str:
    return word.get_secret_value() if isinstance(word, SecretStr) else str(word)


def _read(database: Database, scenario: Scenario, who: Sequence[str]) -> Selected:
    if not who:
        return read_network(database, scenario)
    # The scenario's own cases play no part, so their recorded doses count.
    outbreak = scenario.outbreak.model_copy(update={"sources": Selection(ids=[])})
    without_cases = scenario.model_copy(update={"outbreak": outbreak})
    return read_network(database, without_cases, columns_in(who))


@step
def choose_sources(selected: Selected, who: Sequence[str]) -> dict[str, list[Hashable]]:
    sets = {word: choose_people(selected.network, [word], "--sources") for word in who}
    immune = set(selected.immune)
    for sources in sets.values():
        if both := [person for person in sources if person in immune]:
            raise InputError(
                f"--sources: {name_some(both)} cannot be both a source and immune. "
                "Choose others, or change the scenario's `immune`."
            )
    return sets or {OWN_SOURCES: selected.sources}


@database_step
def store_results(
    database: Database, scenario: Scenario, record: dict[str, Any], rows: list[Row]
) -> int:
    results = [{name: row[name] for name in row.keys() - {"uncertain"}} for row in rows]
    return store_sweep(database, scenario.name, record, results, keep=scenario.history.keep)


@step
def summarise_sweep(scenario: Scenario, report: SweepReport) -> None:
    """Leave the figures in Prefect. Source sets go by number, since their names can be ids."""
    names = list(dict.fromkeys(row["source_set"] for row in report.rows))
    shown = ["method", "budget", "infected", "averted", "averted_per_extra_dose", "status"]
    if any(row["stock"] is not None for row in report.rows):
        shown += ["stock", "averted_per_extra_stock"]
    headline = f"Sweep {report.number} of {scenario.name}: {counted(len(report.rows), 'plan')}."
    get_run_logger().info(headline)
    create_table_artifact(
        [
            {"source_set": names.index(row["source_set"]) + 1, **{k: row.get(k) for k in shown}}
            for row in report.rows
        ],
        key=f"ffalgo-sweep-{scenario.name.replace('_', '-')}",
        description=headline,
    )


def _record(scenario: Scenario, selected: Selected, rows: Sequence[Row]) -> dict[str, Any]:
    outbreak = scenario.outbreak
    return {
        "settings": scenario.model_dump_json(exclude_none=True),
        "fingerprint": selected.network_fingerprint,
        "inputs_fingerprint": inputs_fingerprint(scenario, selected, start_of(scenario, selected)),
        "unit": unit_of(outbreak.targets is not None, outbreak.weights is not None),
        "version": metadata.version("ffalgo"),
        "objective": scenario.plan.objective,
        "model": scenario.plan.model,
        "people": selected.network.num_nodes,
        "contacts": selected.network.num_edges,
        # With no budget to lower, they play no part.
        "doses_recorded_today": 0 if scenario.plan.budget is None else selected.recorded_in_step_1,
        "uncertain": any(row.get("uncertain") for row in rows),
    }
