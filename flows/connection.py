"""`ffalgo.connect`: from Python to Neo4j and back. It needs no Prefect."""

import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import neo4j
import pandas as pd

from ffalgo.errors import InputError
from ffalgo.model.network import Network
from ffalgo.model.plan import Plan
from ffalgo.report.lists import columns_with_details, with_details
from ffalgo.report.tables import to_frame
from ffalgo.store import connection
from ffalgo.store.answers import checked_answer, chosen_scenario
from ffalgo.store.connection import Address, Database
from ffalgo.store.results import saved_query

from .run import stages
from .run.fitting import fitted, refuse_replay
from .run.planning import request_of
from .run.replay import ReplayError
from .run.report import RunReport
from .runtime.steps import without_prefect
from .scenario import is_scenario_file
from .scenario.changes import check_changes
from .scenario.file import ScenarioSource, load_scenario
from .scenario.keys import Scenario
from .scenario.reading import read_selected


class Connection:
    """An open connection to Neo4j, from `ffalgo.connect`.

    A `scenario` is the path of a TOML file, a mapping with the same keys, or a `Scenario`.
    Further keywords, such as `budget=5`, replace its keys.
    """

    def __init__(self, database: Database, held: ExitStack) -> None:
        self._open = database
        # Without this, a notebook that never closes it would leave the local server running.
        self._release = weakref.finalize(self, held.close)

    def network(
        self, scenario: ScenarioSource, *, properties: Sequence[str] = (), **changes: Any
    ) -> Network:
        """The people and contacts that a run of the scenario would read.

        The people's `properties` become the columns of its `node_data`.
        """
        names = [properties] if isinstance(properties, str) else list(properties)
        return read_selected(self._database, _loaded(scenario, changes), names).network

    def publish(self, scenario: ScenarioSource, plan: Plan, **changes: Any) -> RunReport:
        """Replay a plan on the stored network, and store it as the scenario's current run.

        A plan for other people, contacts, cases or disease is refused, and so is one that gives
        more doses than the scenario allows. Nothing is written then.
        """
        database, loaded = self._database, _loaded(scenario, changes)
        with without_prefect():
            with ExitStack() as held:
                lock = stages.take_lock(held, database, loaded.name)
                previous = stages.read_history(database, loaded).run
                selected = stages.read_network(database, loaded)
                request, plan = fitted(request_of(loaded, selected), plan)
                try:
                    publication = stages.publication_of(loaded, selected, request, plan, previous)
                except ReplayError:
                    refuse_replay()
                # The scenario's own search may do better, so its next run is never "unchanged".
                record = publication.record | {"inputs_fingerprint": ""}
                with stages.failures_recorded(lock):
                    report = stages.store(
                        lock, loaded, selected, replace(publication, record=record)
                    )
            stages.conclude(report, loaded)
        return report

    def query(
        self, name: str, /, scenario: ScenarioSource | None = None, **parameters: Any
    ) -> pd.DataFrame:
        """The rows of a saved query, such as "outcomes" or "schedule".

        `scenario` may also be a name, and can be left out if the database has only one. `run=3`
        asks about an earlier run.
        """
        query = saved_query(name)
        if scenario is not None and (not isinstance(scenario, str) or is_scenario_file(scenario)):
            scenario = load_scenario(scenario).name
        if query.takes("scenario"):
            parameters["scenario"] = chosen_scenario(self._database, scenario)
        answer = checked_answer(self._database, query, parameters)
        rows = with_details(answer.rows)
        return to_frame(rows, columns_with_details(answer.columns, rows))

    def close(self) -> None:
        """Close what `connect` opened. A driver of your own stays open."""
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def _database(self) -> Database:
        if not self._release.alive:
            raise InputError("This connection is closed. Open another with `ffalgo.connect()`.")
        return self._open


def connect(*, driver: neo4j.Driver | None = None, database: str | None = None) -> Connection:
    """Connect to Neo4j, to read networks, publish plans and ask the saved queries.

    It uses your own `driver`, or else the server in NEO4J_URI, or else the local one, as the
    commands do. `database` names one of the server's databases. Use it in a `with` statement.
    """
    held = ExitStack()
    if driver is None:
        opened = held.enter_context(connection.connect())
        address = replace(opened.address, database=database or opened.address.database)
        return Connection(Database(opened.driver, address), held)
    if not isinstance(driver, neo4j.Driver):
        raise InputError(
            f"driver must come from neo4j.GraphDatabase.driver(...), not {type(driver).__name__}."
        )
    return Connection(Database(driver, Address("your driver's address", database=database)), held)


def _loaded(scenario: ScenarioSource, changes: dict[str, Any]) -> Scenario:
    check_changes(changes)
    return load_scenario(scenario, changes)
