"""Taking the demo's town out of the database again."""

from .connection import Database
from .history import purge, scenario_state
from .queries import load


def remove_town(database: Database, scenario: str, label: str) -> int:
    """Delete the people with `label` and the scenario, if it is theirs. Returns how many people."""
    current = scenario_state(database, scenario).run
    if current and current["label"] == label:
        purge(database, scenario)
    people = database.write(load("write/demo_remove", label=label), label=label)[0]["people"]
    for constraint in database.read(load("read/demo_constraints"), label=label):
        (count,) = database.read(load("read/count_nodes", label=constraint["label"]))[0].values()
        if not count:
            database.write(load("schema/drop_constraint", name=constraint["name"]))
    return int(people)
