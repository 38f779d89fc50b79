"""Taking the demo's town out of the database again."""

from .batches import until_none_left
from .connection import Database
from .history import purge, scenario_state
from .queries import load


def remove_town(database: Database, scenario: str, label: str) -> int:
    """Delete the people with `label` and the scenario, if it is theirs. Returns how many people."""
    current = scenario_state(database, scenario).run
    if current and current["label"] == label:
        purge(database, scenario)
    remove = load("write/demo_remove", label=label)
    people = until_none_left(
        lambda size: database.write(remove, label=label, size=size)[0]["people"], 2_000
    )
    for constraint in database.read(load("read/demo_constraints"), label=label):
        (count,) = database.read(load("read/count_nodes", label=constraint["label"]))[0].values()
        if not count:
            database.write(load("schema/drop_constraint", name=constraint["name"]))
    return people
