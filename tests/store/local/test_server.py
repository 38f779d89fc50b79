"""The real local Neo4j: its commands, its secrets, and commands that share it."""

import json
import os
import stat
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import httpx
import neo4j
import psutil
import pytest

from ffalgo.errors import DatabaseError, InputError
from ffalgo.flows.runtime.kept_server import KeptServer
from ffalgo.flows.runtime.prefect_server import url_at
from ffalgo.store import connection, processes
from ffalgo.store.connection import connect
from ffalgo.store.local import LocalServer, java
from tests.fixtures.cli import Finished

pytestmark = pytest.mark.server

# Counts up in the database for each line that it is given, and leaves when its input ends.
COMMAND = """
import sys
from ffalgo.store.connection import connect

with connect() as database:
    print(database.address.uri, flush=True)
    for line in sys.stdin:
        database.write("CREATE (:Visit)")
        print(database.read("MATCH (v:Visit) RETURN count(v) AS n")[0]["n"], flush=True)
"""


@pytest.fixture(scope="module")
def shared_home(tmp_path_factory):
    """One store for all, since making it is slow. It looks like a first start that was killed."""
    home = tmp_path_factory.mktemp("Zoë's data")
    (home / "neo4j/data/databases/system").mkdir(parents=True)
    (home / "neo4j/data/databases/system/neostore").write_bytes(b"half")
    (home / "neo4j/first-start-unfinished").touch()
    return home


@pytest.fixture
def server(shared_home, monkeypatch):
    monkeypatch.setenv("FFALGO_HOME", str(shared_home))
    yield LocalServer()
    KeptServer().stop(force=True)
    LocalServer().stop(force=True)


@pytest.fixture
def unused_home(tmp_path, monkeypatch):
    monkeypatch.setenv("FFALGO_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@contextmanager
def command():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", COMMAND], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def visit(process):
    print(file=process.stdin, flush=True)
    return int(process.stdout.readline())


def leave(process):
    process.stdin.close()
    assert process.wait(600) == 0


def test_commands_started_at_once_share_one_server_until_the_last_leaves(server):
    with ExitStack() as stack:
        commands = [stack.enter_context(command()) for _ in range(3)]
        (uri,) = {process.stdout.readline().strip() for process in commands}
        status = server.status()
        assert (status.state, status.uri, status.commands) == ("running", uri, 3)
        parent = psutil.Process(status.pid).ppid()
        (starter,) = [process for process in commands if process.pid == parent]
        killed, last = (process for process in commands if process is not starter)
        others = [psutil.Process(process.pid).children() for process in (killed, last)]
        assert others == [[], []]

        visits = visit(starter)
        leave(starter)
        killed.kill()
        killed.wait()
        assert visit(last) == visits + 1
        assert (server.status().pid, server.status().commands) == (status.pid, 1)
        leave(last)
    assert server.status().state == "stopped"


def test_a_start_after_a_stop_maps_the_saved_classes(server):
    with connect():
        pass
    with connect():
        mapped = psutil.Process(server.status().pid).memory_maps()
        assert any("neo4j.jsa" in each.path for each in mapped)


def ffalgo(*arguments, **variables):
    command = [sys.executable, "-m", "ffalgo.cli", *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return Finished(0, done.stdout, done.stderr)


def check_that_a_command_starts_no_server(kept, folder):
    def imports():
        named = {"flows": {"name": {"any_": ["ffalgo-import"]}}}
        return httpx.post(
            f"{url_at(kept.port)}/flow_runs/count", json=named, trust_env=False
        ).json()

    (folder / "contacts.csv").write_text("from,to\nann,bob\n")
    before = imports()
    assert "Starting" not in ffalgo("import", folder / "contacts.csv").err
    assert imports() == before + 1
    assert KeptServer().find() == kept


def test_start_env_status_and_stop(server, cli, prefect_api, monkeypatch, tmp_path):
    monkeypatch.delenv("PREFECT_API_URL")
    # The home's name is not ASCII.
    started = ffalgo("db", "start", LC_ALL="C")
    status = cli("db", "status", "--format", "json").json()
    kept = KeptServer().find()
    assert status["prefect_pid"] == kept.process.pid
    assert (status["state"], status["kept"], status["commands"]) == ("running", True, 0)
    assert status["uri"] in started.out
    assert cli("db", "start").out == started.out

    settings = dict(line.split("=") for line in cli("db", "env").out.splitlines())
    password = settings["NEO4J_PASSWORD"]
    login = settings["NEO4J_USERNAME"], password
    with neo4j.GraphDatabase.driver(settings["NEO4J_URI"], auth=login) as driver:
        query = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(telemetry|usage_report).*'"
        assert {row["value"] for row in driver.execute_query(query).records} == {"false"}
    assert password not in started.out + started.err + cli("db", "status").out
    check_privacy(server, password)
    check_that_a_command_starts_no_server(kept, tmp_path)

    with connect():
        pass
    assert server.status().pid == status["pid"]
    with connect() as database, KeptServer().lease(prefect_api.home):
        assert "in use" in cli("db", "stop").out
        assert database.read("RETURN 1 AS one") == [{"one": 1}]
        assert KeptServer().find() == kept
    assert server.status().state == "stopped"
    deadline = time.monotonic() + 120
    while processes.is_alive(kept.process):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert "is stopped" in cli("db", "stop").out


def check_privacy(server, password):
    process = psutil.Process(server.status().pid)
    listening = [each.laddr for each in process.net_connections() if each.status == "LISTEN"]
    assert [f"bolt://{ip}:{port}" for ip, port in listening] == [server.status().uri]
    assert listening[0].ip == "127.0.0.1"
    assert len(password) >= 32
    assert password not in str([process.cmdline(), process.environ()])
    files = [path for path in server.folder.rglob("*") if path.is_file()]
    (holder,) = [path for path in files if password.encode() in path.read_bytes()]
    assert stat.S_IMODE(holder.stat().st_mode) == 0o600


def test_a_server_that_died_comes_back_with_its_data_and_its_port(server, cli, monkeypatch):
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0)
    with connect() as database:
        database.write("CREATE (:Kept)")
        processes.end(psutil.Process(server.status().pid), patience=0)
        with pytest.raises(DatabaseError, match="The local Neo4j has stopped"):
            database.read("RETURN 1")
        server.start()
        assert database.read("MATCH (k:Kept) RETURN count(k) AS n") == [{"n": 1}]

        with replaced(server.folder / "password", "mistaken"):
            assert "does not hold the password" in cli("query", "summary").error
        assert "is stopped" in cli("db", "stop", "--force").out


@contextmanager
def replaced(path, text):
    before = path.read_text()
    path.write_text(text)
    try:
        yield
    finally:
        path.write_text(before)


def test_a_server_that_cannot_start_points_to_its_log(unused_home, cli):
    (unused_home / "neo4j/data").mkdir(parents=True)
    (unused_home / "neo4j/password").write_text("never used")
    (unused_home / "neo4j/conf").mkdir()
    (unused_home / "neo4j/conf/neo4j.conf").write_text("server.mistyped=1\n")
    log = unused_home / "neo4j/logs/console.log"
    assert f"did not start. See {log}" in cli("db", "start").error
    assert "server.mistyped" in log.read_text()


def test_asking_starts_and_creates_nothing(unused_home, cli):
    assert cli("db", "status", "--format", "json").json()["state"] == "stopped"
    assert "ffalgo db start" in cli("db", "env").error
    assert "is stopped" in cli("db", "stop").out
    assert not unused_home.exists()


def test_a_home_that_cannot_be_written(unused_home, cli):
    unused_home.write_text("a file")
    assert "must be folders that you can write to" in cli("db", "start").error


def test_a_newer_format_is_left_alone(unused_home, cli):
    record = unused_home / "neo4j/server.json"
    record.parent.mkdir(parents=True)
    record.write_text(json.dumps({"format": 2, "ports": [1, 2]}))
    assert "Upgrade ffalgo" in cli("db", "start").error
    assert json.loads(record.read_text()) == {"format": 2, "ports": [1, 2]}


@pytest.mark.parametrize(
    ("machine", "container", "wanted", "megabytes"),
    [
        (8192, "max", "", 4096),
        (8192, 2048 * 2**20, "", 1024),
        (512, "max", "", 512),
        (1024**2, "max", "", 16_384),
        (8192, "max", "1.5 GB", 1536),
        (8192, "max", "600m", 600),
    ],
)
def test_memory_follows_the_machine(machine, container, wanted, megabytes, tmp_path, monkeypatch):
    (tmp_path / "limit").write_text(f"{container}\n")
    monkeypatch.setattr(java, "_CONTAINER_LIMITS", [tmp_path / "limit"])
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=machine * 2**20))
    monkeypatch.setenv("FFALGO_NEO4J_MEMORY", wanted)
    assert java.memory_megabytes() == megabytes


@pytest.mark.parametrize("wanted", ["4", "100m", "lots"])
def test_a_size_that_cannot_work_is_refused(wanted, monkeypatch):
    monkeypatch.setenv("FFALGO_NEO4J_MEMORY", wanted)
    with pytest.raises(InputError, match="at least 512m"):
        java.memory_megabytes()
