"""A user's own server, and what is said when it cannot be used."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ffalgo.errors import DatabaseError
from ffalgo.store import connection
from ffalgo.store.connection import connect
from ffalgo.store.faults import QueryError, UnavailableError
from ffalgo.store.local import LocalServer


@pytest.fixture
def refusal(cli, tmp_path):
    def last_line():
        error = cli("init", tmp_path / "scenario.toml").error
        assert not (tmp_path / "scenario.toml").exists()
        return error

    return last_line


def test_the_users_server_is_used_in_place_of_the_local_one(database):
    database.write("CREATE (:Theirs)")
    with connect() as again:
        assert again.read("MATCH (n) RETURN labels(n) AS labels") == [{"labels": ["Theirs"]}]
        assert LocalServer().status().state == "stopped"
        assert again.address.password not in repr(again.address)


@pytest.mark.parametrize("password", ["not-the-password", ""])
def test_a_wrong_password(database, refusal, monkeypatch, password):
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    error = refusal()
    assert "refused the password of 'neo4j'" in error
    assert "not-the-password" not in error


def test_a_database_that_does_not_exist(database, refusal, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "other")
    assert "has no database 'other'" in refusal()


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_an_unreachable_server(refusal, monkeypatch, scheme):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        uri = f"{scheme}://127.0.0.1:{reserved.getsockname()[1]}"
        monkeypatch.setenv("NEO4J_URI", uri)
        assert f"{uri} cannot be reached" in refusal()


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_certificate_that_is_not_trusted(strict_database, refusal, monkeypatch, scheme):
    place = strict_database.address.uri.partition("://")[2]
    monkeypatch.setenv("NEO4J_URI", f"{scheme}+s://{place}")
    error = refusal()
    assert "certificate of Neo4j" in error
    assert "self-signed" in error
    assert f"{scheme}+ssc://" in error
    monkeypatch.setenv("NEO4J_URI", f"{scheme}+ssc://{place}")
    with connect() as database:
        assert database.driver.encrypted


def test_tls_to_a_server_that_has_none(database, refusal, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", database.address.uri.replace("://", "+s://"))
    assert "leave +s or +ssc out" in refusal()


def test_the_port_of_a_web_page(refusal, monkeypatch):
    class Page(BaseHTTPRequestHandler):
        def handle(self):
            self.request.recv(100)
            self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    with HTTPServer(("127.0.0.1", 0), Page) as web:
        threading.Thread(target=web.handle_request, daemon=True).start()
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{web.server_port}")
        assert "names its Bolt port" in refusal()


@pytest.mark.parametrize("form", ["{}", "http://{}", "bolt://neo4j:secret@{}"])
def test_an_address_of_the_wrong_form_is_not_repeated(database, refusal, monkeypatch, form):
    monkeypatch.setenv("NEO4J_URI", form.format(database.address.uri.partition("//")[2]))
    error = refusal()
    assert "NEO4J_URI must look like" in error
    assert "secret" not in error


def test_only_passing_faults_are_tried_again(database, monkeypatch):
    attempts = []

    def shaky(tx):
        attempts.append(tx.run("CREATE (:Attempt)").consume())
        if len(attempts) < 3:
            raise UnavailableError("busy")

    database.write_transaction(shaky)
    assert database.read("MATCH (a:Attempt) RETURN count(a) AS n") == [{"n": 1}]

    def mistaken(tx):
        attempts.append(None)
        tx.run("RETURN date($person)", person="Ann Smith").consume()

    with pytest.raises(QueryError) as refused:
        database.read_transaction(mistaken)
    assert len(attempts) == 4
    assert "Ann Smith" not in str(refused.value)

    monkeypatch.setattr(connection, "RETRY_SECONDS", 0)
    attempts.clear()
    with pytest.raises(DatabaseError, match="busy"):
        database.write_transaction(shaky)
