"""Taking the demo's town out of the database again."""

from collections.abc import Iterable

from .batches import until_none_left
from .connection import Database
from .history import purge, scenario_state
from .queries import load
from .records import purge_records
from .settings import NetworkSettings


def remove_town(database: Database, scenarios: Iterable[str], label: str) -> int:
    """Delete and count the people with `label`. Their records go too, and those scenarios."""
    for scenario in scenarios:
        current = scenario_state(database, scenario).run
        if current and current["label"] == label:
            purge(database, scenario)
    purge_records(database, NetworkSettings(label=label))
    remove = load("write/demo_remove", label=label)
    people = until_none_left(
        lambda size: database.write(remove, label=label, size=size)[0]["people"], 2_000
    )
    for constraint in database.read(load("read/demo_constraints"), label=label):
        (count,) = database.read(load("read/count_nodes", label=constraint["label"]))[0].values()
        if not count:
            database.write(load("schema/drop_constraint", name=constraint["name"]))
    return people
