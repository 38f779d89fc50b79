"""Real runs on the village and on a generated town, for the tests that read results."""

from contextlib import contextmanager
from datetime import date

import pytest

from ffalgo.generators import town
from ffalgo.store.connection import connect
from ffalgo.store.importing import import_network
from tests.fixtures.neo4j import empty, select
from tests.flows.village import store, write_scenario

WARDS = {"ann": "east", "bob": "east", "fay": "east", "cat": "west", "dan": "west", "gus": "west"}
AGES = {"ann": 8, "bob": 12, "cat": 19, "dan": 20, "eve": 35, "fay": 39.5, "gus": 80, "zed": 81}
TOWN = '[network]\nlabel = "Townie"\nrelationship = "MEETS"'
TOWN_PEOPLE = 2300
TODAY = date.today()


@contextmanager
def empty_database(address):
    with pytest.MonkeyPatch.context() as patch:
        select(address, patch)
        with connect() as database:
            empty(database, keep_own_constraints=True)
            yield database


def run(folder, name, **settings):
    from ffalgo.flows.run_flow import run_scenario

    # Dosing fay and cat would be as good as bob and gus.
    settings.setdefault("outbreak", 'sources = ["ann"]\nineligible = ["fay"]')
    return run_scenario(str(write_scenario(folder, name, **settings)), force=True)


def store_village(database, folder):
    """`village` has run from ann and eve (dosing fay and cat), and then from ann alone."""
    store(database)
    database.write(
        "MATCH (p:Person) SET p.ward = $wards[p.id], p.age = $ages[p.id]", wards=WARDS, ages=AGES
    )
    plan = f"budget = 1\nstart_date = {TODAY}"
    run(folder, "village", outbreak='sources = ["ann", "eve"]', plan=plan)
    run(folder, "village", plan=plan)


def run_uncertain(folder):
    run(folder, "chancy", rest="[uncertainty]\ntransmission = 0.5\nsamples = 2000")


def store_town(database, folder, budget=12):
    import_network(database, town(TOWN_PEOPLE), label="Townie", relationship="MEETS")
    run_town(folder, budget)


def run_town(folder, budget):
    plan = f'budget = {budget}\nmethod = "ring"'
    run(folder, "town", outbreak='sources = { status = "sick" }', plan=plan, rest=TOWN)


@contextmanager
def scenario_set(database, name, **properties):
    """The scenario's node with other properties for a while."""
    find = "MATCH (s:FirefighterScenario {name: $name}) "
    (before,) = database.read(find + "RETURN properties(s) AS all", name=name)
    database.write(find + "SET s += $changed", name=name, changed=properties)
    try:
        yield
    finally:
        database.write(find + "SET s = $all", name=name, **before)
