"""The demo: store a generated town in Neo4j, then run a scenario on it."""

import logging
from pathlib import Path

from prefect import flow

from ffalgo.errors import InputError
from ffalgo.generators import town
from ffalgo.store.connection import connect
from ffalgo.store.history import scenario_state
from ffalgo.store.importing import import_network

from .run.report import RunReport
from .run_flow import run_scenario
from .runtime.privacy import discreet
from .runtime.steps import database_step
from .scenario.file import load_scenario
from .scenario.keys import Scenario

log = logging.getLogger(__name__)


@flow(name="ffalgo-demo", persist_result=False)
@discreet
def run_demo(path: str) -> RunReport:
    """Generate the town of the scenario at `path`, and plan for it."""
    store_town(load_scenario(Path(path)))
    return run_scenario(path)


@database_step
def store_town(scenario: Scenario) -> None:
    network = scenario.network
    with connect() as database:
        current = scenario_state(database, scenario.name).run
        if current and current["label"] != network.label:
            raise InputError(
                f"You have a scenario of your own named {scenario.name!r}, and the demo would "
                "replace its plan. Rename and purge it, or use another database."
            )
        log.info("Storing a generated town as :%s nodes.", network.label)
        import_network(database, town(), label=network.label, relationship=network.relationships[0])
