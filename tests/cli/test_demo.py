import os
import subprocess
import sys
import time

import psutil
import pytest

from ffalgo.cli.demo import SCENARIOS

from ..flows.village import snapshot, store, write_scenario


def processes_using(home):
    def uses(process):
        try:
            return process.environ().get("FFALGO_HOME") == str(home) or str(home) in " ".join(
                process.cmdline()
            )
        except psutil.Error:
            return False

    return list(filter(uses, psutil.process_iter()))


def alone(home):
    """The environment of someone who has no server of their own."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "PREFECT_"))}
    return {**kept, "FFALGO_HOME": str(home)}


@pytest.mark.server
def test_a_first_demo_starts_both_servers_and_leaves_no_process(tmp_path):
    command = [sys.executable, "-m", "ffalgo.cli", "demo"]
    done = subprocess.run(command, env=alone(tmp_path), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    said = " ".join(done.stdout.split())
    for words in ("generated town", "Has met the", "next 14 days", "Follow the plan", "is proven"):
        assert words in said
    assert "ffalgo dashboard" in said
    assert len(done.stdout.splitlines()) <= 30
    assert "Traceback" not in done.stderr
    assert processes_using(tmp_path) == []


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_a_rehearsal_reaches_its_end(scenario):
    """The demo would hide its failure, and only be slow."""
    command = [sys.executable, "-m", "ffalgo.flows.demo_rehearsal", scenario]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.server
def test_the_prefect_server_ends_with_a_killed_parent(tmp_path):
    program = (
        "from ffalgo.flows.runtime.prefect_server import prefect_server\n"
        "with prefect_server() as server: print(server.process.pid, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], env=alone(tmp_path), **pipes) as parent:
        assert int(parent.stdout.readline()) in [each.pid for each in processes_using(tmp_path)]
        parent.kill()
    deadline = time.monotonic() + 60
    while processes_using(tmp_path):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.no_constraints
def test_the_demo_leaves_the_users_people_alone(cli, database, prefect_api):
    store(database)
    before = snapshot(database)
    first = cli("demo", "--format", "json").json()
    assert 1800 <= first["people"] <= 2200
    baselines = database.read(
        "MATCH (:FirefighterRun {scenario: 'demo'})--(b:FirefighterBaseline) RETURN b.infected AS n"
    )
    assert first["infected"] < min(row["n"] for row in baselines)
    adaptive = first["adaptive_run"]
    assert first["sources"] < adaptive["infected"] < adaptive["infected_without"]
    (stored,) = cli("query", "summary", "--scenario", "demo", "--format", "json").json()
    assert stored["run"] == first["run"]
    rules = "query", "baselines", "--scenario", "demo"
    assert cli(*rules).out.split()[:5] == ["strategy", "infected", "averted", "doses", "value"]
    assert "curve" not in cli(*rules).out
    assert all(row["curve"] for row in cli(*rules, "--format", "json").json())
    again = cli("demo", "--format", "json").json()
    assert (again["people"], again["contacts"]) == (first["people"], first["contacts"])
    assert cli("demo", "--remove").code == 0
    assert snapshot(database) == before


@pytest.mark.no_constraints
def test_the_demo_spares_a_scenario_of_the_same_name(cli, database, prefect_api, tmp_path):
    store(database)
    assert cli("run", write_scenario(tmp_path, "demo")).code == 0
    before = snapshot(database)
    assert "scenario of your own" in cli("demo").error
    assert cli("demo", "--remove").code == 0
    assert snapshot(database) == before
