import asyncio
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import psutil
import pytest

from ffalgo.flows.scenario.file import load_scenario
from ffalgo.store.lock import hold_lock
from tests.web import FOREIGN, handshake, request

from .village import LABELS, labels, runs, store, write_scenario

CHECKOUT = Path(__file__).parents[2]


def eventually(condition, process, log):
    deadline = time.monotonic() + 600
    while not condition():
        assert process.poll() is None, log.read_text()
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.2)


def test_a_schedule_and_new_data_each_start_a_run_on_a_real_server(database, prefect_api, tmp_path):
    store(database)
    path = write_scenario(tmp_path, rest='[schedule]\ninterval = "10s"\ntimezone = "Asia/Tokyo"')
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    environment |= {"FFALGO_HOME": str(tmp_path), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    # As `prefect config set` leaves it.
    profiles = tmp_path / "profiles.toml"
    profiles.write_text(f'active = "a"\n[profiles.a]\nPREFECT_API_URL = "{prefect_api.url}"\n')
    environment["PREFECT_PROFILES_PATH"] = str(profiles)
    command = [sys.executable, "-m", "ffalgo.cli", "serve", path, "--port", str(port)]
    log = tmp_path / "serve.log"
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, stderr=output) as serving,
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as api,
    ):

        def completed():
            done = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
            return api.post("/flow_runs/filter", json=done).json()

        try:
            eventually(lambda: "Ctrl-C stops serving" in log.read_text(), serving, log)
            on_this_server = {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
            follow_the_example_of_new_data(environment | on_this_server)
            eventually(lambda: runs(database), serving, log)
            eventually(
                lambda: len({run["auto_scheduled"] for run in completed()}) == 2, serving, log
            )
            assert labels(database) == LABELS
            children = psutil.Process(serving.pid).children(recursive=True)
            (server,) = (each for each in children if "server_process" in " ".join(each.cmdline()))
            sockets = [each.laddr for each in server.net_connections() if each.status == "LISTEN"]
            assert sockets == [("127.0.0.1", port)]
            check_guard(f"http://127.0.0.1:{port}")
        finally:
            serving.send_signal(signal.SIGTERM)
    assert serving.returncode == 0, log.read_text()
    assert psutil.wait_procs(children, timeout=60)[1] == []
    # Prefect stops a run by a signal, and Python prints one that lands in a finaliser.
    stop = r"Exception ignored in.*\nTraceback.*\n(  .*\n)+prefect\.exceptions\.TerminationSignal"
    assert "Traceback" not in re.sub(stop, "", log.read_text())
    assert f"export PREFECT_API_URL={prefect_api.url}" in log.read_text()
    stored = b"".join(each.read_bytes() for each in (tmp_path / "prefect").glob("*.*"))
    assert b"Published run" in stored
    assert database.address.password.encode() not in stored + log.read_bytes()


def follow_the_example_of_new_data(environment):
    """In one process, and before the first run has ended, as each of those takes seconds."""
    program = "from when_data_land import *; plan_when_data_land('village'); announce_new_data()"
    folder = CHECKOUT / "examples" / "pipelines"
    subprocess.run([sys.executable, "-B", "-c", program], cwd=folder, env=environment, check=True)


def check_guard(url):
    def create(headers):
        plain = {"Content-Type": "application/json"} | headers
        return request(url, "/api/flows/", plain, "POST", '{"name": "from-a-page"}').status

    for headers in FOREIGN.values():
        assert create(headers) == 403
        assert handshake(url, "/api/events/in", headers) == 403
    assert request(url, "/api/flows/name/from-a-page", {}).status == 404
    assert create({"Origin": url}) == 201


def test_a_temporary_server_refuses_other_sites_too(prefect_api):
    assert request(prefect_api.url, "/api/health", {}).status == 200
    for headers in FOREIGN.values():
        assert request(prefect_api.url, "/api/health", headers).status == 403


@pytest.fixture
def prefect_client(prefect_api):
    from prefect import get_client

    with get_client(sync_client=True) as client:
        yield client


def test_deployments_on_the_users_server(cli, database, prefect_client, tmp_path, monkeypatch):
    from ffalgo.flows import deployments

    def serve(schedule):
        def look(*_):
            seen.append(prefect_client.read_deployment_by_name("ffalgo-run/served"))

        seen = []
        monkeypatch.setattr(deployments, "run_when_due", look)
        finished = cli("serve", write_scenario(tmp_path, "served", rest=schedule))
        assert finished.code == 0, finished.err
        assert not seen[0].paused
        assert prefect_client.read_deployment(seen[0].id).paused
        assert seen[0].parameters == {"path": str(tmp_path / "served.toml")}
        return [each.schedule for each in seen[0].schedules], finished.err

    (cron,), said = serve('[schedule]\ncron = "30 5 * * mon"\ntimezone = "Europe/Paris"')
    assert (cron.cron, cron.timezone) == ("30 5 * * mon", "Europe/Paris")
    assert "next on Monday" in said
    (interval,), _ = serve('[schedule]\ninterval = "6h"')
    assert interval.interval == timedelta(hours=6)
    none, said = serve("")
    assert none == []
    assert "no [schedule]" in said


@pytest.fixture
def serve_once(cli, database, prefect_client, monkeypatch):
    """All of `ffalgo serve` but its runner, in whose place `meanwhile` is called."""
    from ffalgo.flows import deployments

    # Under FFALGO_TEST_HOME the server still has those of the last time.
    for earlier in prefect_client.read_deployments():
        prefect_client.delete_deployment(earlier.id)

    def serve(path, meanwhile=lambda: None):
        async def start(runner, webserver):
            await asyncio.to_thread(meanwhile)

        monkeypatch.setattr(deployments.Runner, "start", start)
        return cli("serve", path)

    return serve


def schedule_runs(client, deployment, start, count):
    """What a server's scheduler would have made at `start`."""
    body = {"start_time": start.isoformat(), "min_runs": count, "max_runs": count}
    client.request("POST", "/deployments/{id}/schedule", path_params={"id": deployment}, json=body)


def runs_of(client, deployment):
    from prefect.client.schemas.filters import DeploymentFilter

    found = client.read_flow_runs(deployment_filter=DeploymentFilter(id={"any_": [deployment]}))
    return sorted(found, key=lambda run: run.expected_start_time)


def test_the_run_announced_is_the_one_that_prefect_schedules(serve_once, prefect_client, tmp_path):
    def look():
        deployment = prefect_client.read_deployment_by_name("ffalgo-run/odd").id
        schedule_runs(prefect_client, deployment, datetime.now(UTC), 1)
        due.append(runs_of(prefect_client, deployment)[0].expected_start_time)

    # Some tools take this for odd days that are Mondays, and Prefect for either.
    due, path = [], write_scenario(tmp_path, "odd", rest='[schedule]\ncron = "0 5 */2 * 1"')
    said = serve_once(path, look).err
    assert f"next on {due[0]:%A %Y-%m-%d} at 05:00" in said
    assert due[0] - datetime.now(UTC) < timedelta(days=2)


def test_runs_left_by_a_killed_serve_are_closed_and_not_made_up(
    serve_once, database, prefect_client, tmp_path
):
    from prefect.states import Running

    from ffalgo.flows.deployments import deployment_of

    def states():
        return [run.state_name for run in runs_of(prefect_client, deployment)]

    path = write_scenario(tmp_path, "killed", rest='[schedule]\ninterval = "1h"')
    deployment = deployment_of(load_scenario(path), path).apply()
    schedule_runs(prefect_client, deployment, datetime.now(UTC) - timedelta(days=1), 4)
    prefect_client.set_flow_run_state(runs_of(prefect_client, deployment)[0].id, Running())
    prefect_client.create_flow_run_from_deployment(deployment)
    # A run can outlive its `serve`.
    with hold_lock(database, "killed"):
        assert "killed missed 3 runs" in serve_once(path).err
    assert states()[:5] == ["Running", "Missed", "Missed", "Missed", "Scheduled"]
    assert serve_once(path).code == 0
    assert states()[:5] == ["Crashed", "Missed", "Missed", "Missed", "Scheduled"]


def test_serving_outlasts_an_outage_of_prefect(prefect_api, monkeypatch):
    from ffalgo.flows import deployments

    faults = [ExceptionGroup("", [RuntimeError("Service exceeded error threshold.")])]
    starts = []

    async def start(runner, webserver):
        starts.append(runner)
        if faults:
            raise faults.pop()

    monkeypatch.setattr(deployments.Runner, "start", start)
    monkeypatch.setattr(deployments, "_PAUSE_SECONDS", 0)
    deployments.run_when_due([], prefect_api, None)
    assert len(starts) == 2


def test_mistakes_are_refused_before_any_server_starts(cli, tmp_path, monkeypatch):
    first = write_scenario(tmp_path)
    second = shutil.copy(first, tmp_path / "copy.toml")
    assert "both have the name 'village'" in cli("serve", first, second).error
    for line in ("30 5 * *", "0 30 5 * * *", "61 5 * * *", "0 0 31 2 *"):
        wrong = write_scenario(tmp_path, "wrong", rest=f'[schedule]\ncron = "{line}"')
        assert "is daily at 05:30" in cli("serve", wrong).error
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in cli("serve", first, "--port", taken.getsockname()[1]).error


def test_prefect_yaml_runs_on_a_work_pool(serve_once, database, prefect_client, tmp_path):
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    store(database)
    shutil.copy(CHECKOUT / "prefect.yaml", tmp_path)
    environment = {**os.environ, "FFALGO_SCENARIO": str(write_scenario(tmp_path))}

    def prefect(*arguments):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr

    template = ProcessWorker.get_default_base_job_template()
    pool = WorkPoolCreate(name="ffalgo", type="process", base_job_template=template)
    prefect_client.create_work_pool(pool, overwrite=True)
    trial = write_scenario(tmp_path, "nightly", rest='[schedule]\ninterval = "1h"')
    assert serve_once(trial).code == 0
    prefect("deploy", "--all")
    assert prefect_client.read_deployment_by_name("ffalgo-sweep/what-if").work_pool_name == "ffalgo"
    nightly = prefect_client.read_deployment_by_name("ffalgo-run/nightly")
    assert [each.schedule.cron for each in nightly.schedules] == ["30 5 * * *"]
    assert not nightly.paused
    assert nightly.schedules[0].active
    assert nightly.pull_steps
    assert "belongs to the work pool 'ffalgo'" in serve_once(trial).error
    assert prefect_client.read_deployment(nightly.id) == nightly
    prefect_client.create_flow_run_from_deployment(nightly.id)
    prefect("worker", "start", "--pool", "ffalgo", "--run-once")
    assert labels(database) == LABELS
