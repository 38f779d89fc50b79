"""A program written against a release keeps working."""

from pathlib import Path

import pytest
import yaml

from ffalgo.cli import build_app
from ffalgo.flows.scenario.keys import Scenario
from ffalgo.store.queries import load
from ffalgo.store.results import saved_query
from tests.promises.surface import FLOWS, surface

_LINES = Path(__file__).with_name("released.txt").read_text("utf-8").splitlines()[1:]
RELEASED = {owner: names.split() for owner, _, names in (line.partition(": ") for line in _LINES)}
COLUMNS = "columns of query "


def broken(released, current):
    """What each owner has lost."""
    lost = {}
    for owner, names in released.items():
        now = current.get(owner, [])
        if owner.startswith("positions"):
            lost[owner] = [name for place, name in enumerate(names) if now[place:][:1] != [name]]
        else:
            lost[owner] = [name for name in names if name not in now]
    return {owner: names for owner, names in lost.items() if names}


def test_every_released_name_is_still_there():
    released = {owner: names for owner, names in RELEASED.items() if COLUMNS not in owner}
    assert broken(released, surface(build_app(), Scenario)) == {}


def test_a_lost_or_reordered_name_is_noticed():
    released = {"positions of f": ["a", "b"], "flags of g": ["--x", "--y"], "keys of h": ["k"]}
    current = {"positions of f": ["b", "a"], "flags of g": ["--z", "--y"]}
    assert broken(released, current) == released | {"flags of g": ["--x"]}


def test_deployments_keep_their_entry_points():
    deployments = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_text())
    assert set(FLOWS) <= {each["entrypoint"] for each in deployments["deployments"]}


@pytest.mark.parametrize("owner", [owner for owner in RELEASED if owner.startswith(COLUMNS)])
def test_a_saved_query_keeps_its_columns_and_needs_no_new_parameter(owner, database):
    query = saved_query(owner.removeprefix(COLUMNS))
    known = RELEASED.get(f"parameters of query {query.name}", [])
    # A client that runs the file itself sends only the parameters that it knows.
    given = dict.fromkeys(known)
    with database.session() as session:
        columns = session.run(load(f"results/{query.name}"), given).keys()
    assert list(columns)[: len(RELEASED[owner])] == RELEASED[owner]
