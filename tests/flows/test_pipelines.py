"""The run and the sweep as parts of other people's flows."""

import runpy
import secrets
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ffalgo
from ffalgo.flows.scenario.file import load_scenario

from .prefect_store import everything_after
from .village import LABELS, labels, runs, store, write_scenario

EXAMPLES = Path(__file__).parents[2] / "examples" / "pipelines"


@pytest.fixture
def deployed(database, prefect_api, tmp_path):
    """Starts a run of the village's deployment, and carries it out as a worker's process would."""
    from prefect import get_client
    from prefect.deployments import run_deployment
    from prefect.flow_engine import run_flow

    from ffalgo.flows.deployments import deployment_of
    from ffalgo.flows.run_flow import run_scenario

    store(database)
    path = write_scenario(tmp_path)
    deployment = deployment_of(load_scenario(path), path).apply()

    def start(**parameters):
        flow_run = run_deployment(deployment, parameters=parameters, timeout=0)
        run_flow(run_scenario, flow_run=flow_run, return_type="state")
        with get_client(sync_client=True) as client:
            return client.read_flow_run(flow_run.id).state

    return start


def test_the_example_of_a_subflow(database, prefect_api, tmp_path):
    store(database)
    morning = runpy.run_path(str(EXAMPLES / "subflow.py"))["morning"]
    path, file = write_scenario(tmp_path), tmp_path / "list.parquet"
    assert morning(path, file, doses_a_day=2) == 2
    assert pd.read_parquet(file)["id"].tolist() == ["bob", "fay"]
    with pytest.raises(ffalgo.InputError, match=r"plan\.budget is wrong") as caught:
        morning(path, file, doses_a_day=-1)
    assert "not -1" in str(caught.value.original)


def test_mappings_and_changes_keep_ids_out_of_prefect(database, prefect_api):
    from prefect import flow, task

    from ffalgo.flows.run_flow import run_scenario
    from ffalgo.flows.sweep_flow import sweep_scenario

    ids = [f"id{secrets.token_hex(6)}" for _ in range(4)]
    store(database, ids[:3], [ids[:2], ids[1:3]])
    name = f"private_{secrets.token_hex(4)}"
    mapping = {"name": name, "outbreak": {"sources": {ids[0]}}, "plan": {"budget": 0}}

    def refused(scenario, **changes):
        with pytest.raises(ffalgo.InputError) as caught:
            run_scenario(scenario, **changes)
        return str(caught.value)

    @flow
    def pipeline():
        # No run is in the history yet, so the message does not send its reader there.
        assert "query history" not in refused(mapping, sources=[ids[3]])
        cases = task(lambda: np.array(ids[2:3])).submit()
        renamed = run_scenario.with_options(name="renamed")
        assert renamed(mapping, sources=cases, budget=1).schedule() == [{"step": 1, "id": ids[1]}]
        assert f"query history --scenario {name}" in refused(mapping, immune=[ids[0]])
        assert "unknown key in [outbreak]" in refused(mapping | {"outbreak": {ids[0]: 1}})
        assert "outbreak.weights is wrong" in refused(mapping, weights={ids[0]: "x"})
        assert "plan.priority is wrong" in refused(mapping, priority=[ids[1]])
        assert "Did you mean 'budget'?" in refused(mapping, bugdet=5)
        assert run_scenario(mapping, force="perhaps", return_state=True).is_failed()
        swept = sweep_scenario(mapping, [0, 1], sources=[ids[0]], workers=1, targets=ids[1:3])
        assert [(row["infected"], row["value"]) for row in swept.rows] == [(3, 0), (1, 2)]
        return run_scenario(load_scenario(mapping), seed=3).run

    everything = everything_after(prefect_api, f"Published run {pipeline()}")
    assert b'"seed": 3' in everything or b'"seed":3' in everything
    for secret in (*ids, database.address.password):
        assert secret.encode() not in everything
    assert mapping["plan"] == {"budget": 0}


def test_a_deployment_gives_back_its_run_and_headline_figures(deployed, database):
    from prefect.exceptions import PrefectHTTPStatusError

    assert deployed(budget=2).result() == {
        **{"scenario": "village", "run": runs(database)[0]["id"], "state": "published"},
        **{"status": "optimal", "people": 8, "sources": 1, "doses": 2, "estimated": False},
        **{"infected": 1, "infected_without": 7, "averted": 6, "saved": 7},
        **dict.fromkeys(("outbreak_low", "outbreak_high", "targets_lost")),
    }
    for with_ids in ({"sources": ["ann"]}, {"path": {"outbreak": {"sources": ["ann"]}}}):
        with pytest.raises(PrefectHTTPStatusError, match="409"):
            deployed(**with_ids)


def test_a_served_scenario_that_cannot_be_read_is_heard_of(deployed, cli, tmp_path):
    path = write_scenario(tmp_path, plan="bugdet = 1")
    state = deployed()
    assert "unknown key 'bugdet' in [plan]. Did you mean 'budget'?" in state.message
    with pytest.raises(ffalgo.InputError, match="query history --scenario village"):
        state.result()
    checked = cli("check")
    assert checked.code == 1
    assert "'bugdet'" in checked.out

    path.write_text(path.read_text() + "oops")
    assert "not valid TOML (at " in deployed().message
    path.unlink()
    assert deployed().is_failed()
    gone, broken, mistyped = (
        row["error"] for row in cli("query", "history", "--format", "json").json()
    )
    assert "does not exist" in gone
    assert "not valid TOML" in broken
    assert "'bugdet'" in mistyped


def test_a_scenario_can_make_lost_targets_a_failure(deployed, database, cli, tmp_path):
    outbreak = 'sources = ["ann"]\ntargets = ["bob", "fay"]'
    write_scenario(tmp_path, outbreak=outbreak)
    assert deployed().result()["targets_lost"] == 1
    assert cli("check").code == 0

    path = write_scenario(
        tmp_path, outbreak=outbreak, rest="[results]\nfail_if_targets_lost = true"
    )
    with pytest.raises(ffalgo.TargetsLostError, match="does not save 1 of those"):
        deployed().result()
    checked = cli("check")
    assert checked.code == 1
    assert checked.out.startswith("village: failed. The plan does not save 1 of those")
    # The switch is no reason to plan again.
    assert len(runs(database)) == 1

    finished = cli("run", path, "--force")
    assert finished.code == 1
    assert "Infected with the plan" in finished.out
    assert f"The plan is stored, as run {runs(database)[1]['id']}" in finished.err
    assert [run["state"] for run in runs(database)] == ["complete", "complete"]
    assert deployed(budget=2).is_completed()
    assert cli("check").code == 0
    assert labels(database)["bob"] == LABELS["bob"]
