import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

import httpx
import psutil
import pytest

from .village import LABELS, labels, runs, store, write_scenario

CHECKOUT = Path(__file__).parents[2]


def eventually(condition, process, log):
    deadline = time.monotonic() + 600
    while not condition():
        assert process.poll() is None, log.read_text()
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.2)


def test_a_scheduled_run_fires_on_a_real_server_and_publishes(database, tmp_path):
    store(database)
    path = write_scenario(tmp_path, rest='[schedule]\ninterval = "10s"\ntimezone = "Asia/Tokyo"')
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    environment |= {"FFALGO_HOME": str(tmp_path), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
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
            eventually(lambda: runs(database), serving, log)
            eventually(completed, serving, log)
            assert completed()[0]["auto_scheduled"]
            assert labels(database) == LABELS
            children = psutil.Process(serving.pid).children(recursive=True)
            (server,) = (each for each in children if "server_process" in " ".join(each.cmdline()))
            sockets = [each.laddr for each in server.net_connections() if each.status == "LISTEN"]
            assert sockets == [("127.0.0.1", port)]
        finally:
            serving.send_signal(signal.SIGTERM)
    assert serving.returncode == 0, log.read_text()
    assert psutil.wait_procs(children, timeout=60)[1] == []
    assert "Traceback" not in log.read_text()
    stored = b"".join(each.read_bytes() for each in (tmp_path / "prefect").glob("*.*"))
    assert b"Published run" in stored
    assert database.address.password.encode() not in stored + log.read_bytes()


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
    deployments.run_when_due([], prefect_api)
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


def test_prefect_yaml_runs_on_a_work_pool(database, prefect_client, tmp_path):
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
    prefect("deploy", "--all")
    assert prefect_client.read_deployment_by_name("ffalgo-sweep/what-if").work_pool_name == "ffalgo"
    nightly = prefect_client.read_deployment_by_name("ffalgo-run/nightly")
    assert [each.schedule.cron for each in nightly.schedules] == ["30 5 * * *"]
    prefect_client.create_flow_run_from_deployment(nightly.id)
    prefect("worker", "start", "--pool", "ffalgo", "--run-once")
    assert labels(database) == LABELS
