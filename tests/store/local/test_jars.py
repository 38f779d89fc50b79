"""Fetching the jars, from a repository that each test serves on loopback."""

import hashlib
import re
import shutil
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from jgo.maven import _core as jgo

from ffalgo.errors import DatabaseError
from ffalgo.store.local.jars import VERSION, Jar, ensure_jars, pinned_jars

CONTENTS = {
    "one-1.0.jar": b"1" * 100_000,
    "two-2.0.jar": b"2" * 100_000,
    "two-2.0-linux.jar": b"3" * 100_000,
}
JARS = [
    Jar(hashlib.sha256(content).hexdigest(), "org.example", *name.removesuffix(".jar").split("-"))
    for name, content in CONTENTS.items()
]
PATIENCE = 120


class Repository(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answer)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.contents = dict(CONTENTS)
        self.asked = []
        self.breaks_off = None  # the jar of which only half is sent
        self.half_sent = threading.Event()
        self.hang_up = threading.Event()


class Answer(BaseHTTPRequestHandler):
    def do_GET(self):
        repository, name = self.server, self.path.rpartition("/")[2]
        if (content := repository.contents.get(name)) is None:
            self.send_error(404)
            return
        repository.asked.append(name)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        with suppress(ConnectionError):
            if name == repository.breaks_off:
                self.wfile.write(content[: len(content) // 2])
                repository.half_sent.set()
                repository.hang_up.wait(PATIENCE)
            else:
                self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """The only folder on PATH, so that there is no mvn unless a test puts one there."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))
    return folder


@pytest.fixture
def repository(commands, monkeypatch):
    with Repository() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(jgo, "DEFAULT_REMOTE_REPOS", {"central": server.url})
        yield server
        server.hang_up.set()
        server.shutdown()


@pytest.fixture
def dead_end(monkeypatch):
    """A repository's address where every connection is refused."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        monkeypatch.setattr(jgo, "DEFAULT_REMOTE_REPOS", {"central": url})
        yield url


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


def held(cache):
    """Everything in the cache but its lock."""
    found = (path for path in cache.iterdir() if path.name != "fetch.lock")
    return {path.name: path.is_file() and path.read_bytes() for path in found}


def test_the_pinned_list_is_whole():
    jars = pinned_jars()
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in jars)
    assert len({jar.filename for jar in jars}) == len(jars)
    assert {f"neo4j-{part}-{VERSION}.jar" for part in ("server", "bolt", "kernel")} <= {
        jar.filename for jar in jars
    }


def test_each_jar_is_fetched_once_even_by_two_at_a_time(repository, cache):
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: ensure_jars(JARS, cache), range(2))
    assert first == second == ensure_jars(JARS, cache) == [cache / name for name in CONTENTS]
    assert held(cache) == CONTENTS
    assert sorted(repository.asked) == sorted(CONTENTS)


def test_a_jar_that_changed_in_the_cache_is_fetched_again(repository, cache):
    ensure_jars(JARS, cache)
    repository.asked.clear()
    (cache / "one-1.0.jar").write_bytes(b"0" * 100_000)
    ensure_jars(JARS, cache)
    assert held(cache) == CONTENTS
    assert repository.asked == ["one-1.0.jar"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("other content", "two-2.0.jar does not have its known SHA-256"),
        ("absent", "two-2.0.jar was not served"),
        ("broken off", "could not be fetched"),
    ],
)
def test_a_bad_download_is_never_kept(repository, cache, fault, message):
    if fault == "broken off":
        repository.breaks_off = "two-2.0.jar"
        repository.hang_up.set()
    else:
        repository.contents["two-2.0.jar"] = None if fault == "absent" else b"<html>Sign in"
    with pytest.raises(DatabaseError, match=message):
        ensure_jars(JARS, cache)
    assert "two-2.0.jar" not in held(cache)
    assert held(cache).items() <= CONTENTS.items()

    repository.contents, repository.breaks_off = CONTENTS, None
    ensure_jars(JARS, cache)
    assert held(cache) == CONTENTS


def test_a_fetch_that_is_killed_is_finished_by_the_next(repository, cache):
    repository.breaks_off = "two-2.0.jar"
    script = (
        "from pathlib import Path; from jgo.maven import _core as jgo\n"
        "from ffalgo.store.local.jars import Jar, ensure_jars\n"
        f"jgo.DEFAULT_REMOTE_REPOS = dict(central={repository.url!r})\n"
        f"ensure_jars({JARS!r}, Path({str(cache)!r}))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as fetcher:
        try:
            assert repository.half_sent.wait(PATIENCE)
        finally:
            fetcher.kill()
    assert "two-2.0.jar" not in held(cache)
    assert any(name.startswith("partial-") for name in held(cache))

    repository.breaks_off = None
    ensure_jars(JARS, cache)
    assert held(cache) == CONTENTS


def install_mvn(commands, contents):
    """A stand-in that delivers what the project in its folder depends on."""
    (commands / "mvn").write_text(
        f"#!{sys.executable}\n"
        "from pathlib import Path; from xml.etree import ElementTree\n"
        "for wanted in ElementTree.parse('pom.xml').iter('dependency'):\n"
        "    parts = map(wanted.findtext, ('artifactId', 'version', 'classifier'))\n"
        "    name = '-'.join(filter(None, parts)) + '.jar'\n"
        f"    Path(name).write_bytes({contents!r}[name])\n"
    )
    (commands / "mvn").chmod(0o755)


def test_mvn_is_preferred_and_what_it_brings_is_checked_too(repository, commands, cache):
    install_mvn(commands, CONTENTS | {"two-2.0.jar": b"stale"})
    with pytest.raises(DatabaseError, match=r"two-2\.0\.jar does not have its known SHA-256"):
        ensure_jars(JARS, cache)
    assert "two-2.0.jar" not in held(cache)

    install_mvn(commands, CONTENTS)
    ensure_jars(JARS, cache)
    assert held(cache) == CONTENTS
    assert not repository.asked


def start_offline(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("FFALGO_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FFALGO_CACHE", str(tmp_path / "cache"))
    error = cli("db", "start").error
    assert "The first use needs the network" in error
    assert cli("db", "status", "--format", "json").json()["state"] == "stopped"
    assert not held(tmp_path / "cache" / f"neo4j-{VERSION}")
    return error


def test_no_network_on_first_use(dead_end, commands, cli, monkeypatch, tmp_path):
    assert "(no connection)" in start_offline(cli, monkeypatch, tmp_path)


@pytest.mark.skipif(not shutil.which("mvn"), reason="Maven is not installed")
def test_no_network_on_first_use_with_the_real_mvn(dead_end, cli, monkeypatch, tmp_path):
    (tmp_path / ".m2").mkdir()
    (tmp_path / ".m2" / "settings.xml").write_text(
        "<settings><mirrors><mirror><id>only</id><mirrorOf>*</mirrorOf>"
        f"<url>{dead_end}</url></mirror></mirrors></settings>"
    )
    monkeypatch.setenv("MAVEN_OPTS", f"-Duser.home={tmp_path} -XX:TieredStopAtLevel=1")
    assert re.search("mvn failed: .*refused", start_offline(cli, monkeypatch, tmp_path))
