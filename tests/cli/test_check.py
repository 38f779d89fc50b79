"""`ffalgo check`, on a scenario that really ran and whose dates are then moved back."""

import json

import pytest

from ffalgo.store.lock import Lock, hold_lock
from tests.flows.village import store, write_scenario


@pytest.fixture
def check(cli):
    def states(*arguments):
        done = cli("check", *arguments, "--format", "json")
        found = [row["state"] for row in json.loads(done.out)]
        assert done.code == (0 if set(found) == {"ok"} else 1)
        return found

    return states


def age(database, hours):
    database.write(
        "MATCH (s:FirefighterScenario) SET s.checked_at = datetime() - duration({hours: $hours})",
        hours=hours,
    )


def test_a_scenario_is_ok_then_stale_then_failed(cli, check, database, prefect_api, tmp_path):
    store(database)
    assert "has no scenario" in cli("check").error
    path = write_scenario(tmp_path, rest='[schedule]\ninterval = "6h"')
    assert check(path) == ["no plan"]
    assert cli("run", path).code == 0
    assert check() == check(path) == check("--scenario", "village") == ["ok"]
    assert "'village'" in cli("check", "vilage").error

    age(database, 8)
    assert "village: stale. The run due on" in cli("check").out
    assert check() == check("--max-age", "7h") == ["stale"]
    assert check("--grace", "9h") == check("--max-age", "9h") == ["ok"]
    # The file's schedule counts before the stored one.
    assert check(write_scenario(tmp_path)) == ["ok"]
    age(database, 37)
    assert check(path) == ["stale"]
    assert check(write_scenario(tmp_path, rest='[schedule]\ncron = "@daily"')) == ["stale"]
    assert cli("run", path).code == 0
    assert check() == ["ok"]

    with hold_lock(database, "village"):
        assert check() == ["ok"]
    assert Lock(database, "village", lease_seconds=0).take("run")
    assert check() == ["failed"]

    assert cli("run", write_scenario(tmp_path, outbreak='sources = ["anne"]')).code == 1
    failed = cli("check")
    assert failed.code == 1
    assert "The last run failed" in failed.out
    assert "anne" in failed.out


def test_a_time_needs_its_unit(cli):
    assert "such as 90m or 26h" in cli("check", "--max-age", "soon").error
