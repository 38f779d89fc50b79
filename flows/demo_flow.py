"""The demo: store a generated town in Neo4j, then run scenarios on it."""

import logging
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from prefect import flow

from ffalgo.errors import InputError
from ffalgo.generators.measles import write_outbreak
from ffalgo.readers import read_contacts
from ffalgo.store.connection import connect
from ffalgo.store.history import scenario_state
from ffalgo.store.importing import import_contacts

from .demo_rehearsal import wait_for_rehearsal
from .run.report import RunReport
from .run_flow import run_scenario
from .runtime.privacy import discreet
from .runtime.steps import database_step
from .scenario.file import load_scenario
from .scenario.keys import Scenario

log = logging.getLogger(__name__)


@flow(name="ffalgo-demo", persist_result=False)
@discreet
def run_demo(paths: list[str]) -> list[RunReport]:
    """Generate the town that the scenarios at `paths` share, and plan for each."""
    store_town([load_scenario(path) for path in paths])
    reports = []
    for path in paths:
        wait_for_rehearsal(path)
        reports.append(run_scenario(path))
    return reports


@database_step
def store_town(scenarios: Sequence[Scenario]) -> None:
    network = scenarios[0].network
    with connect() as database, TemporaryDirectory() as folder:
        for scenario in scenarios:
            current = scenario_state(database, scenario.name).run
            if current and current["label"] != network.label:
                raise InputError(
                    f"You have a scenario of your own named {scenario.name!r}, and the demo would "
                    "replace its plan. Rename and purge it, or use another database."
                )
        log.info("Storing a generated town as :%s nodes.", network.label)
        contacts, people = write_outbreak(Path(folder), scenarios[0].today())
        town = read_contacts(contacts, people=people)
        import_contacts(database, town, label=network.label, relationship=network.relationships[0])
