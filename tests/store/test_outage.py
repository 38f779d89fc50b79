"""A Neo4j that falls silent, behind a relay on loopback, and a hosted one's refusals."""

import socket
import threading
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from neo4j.exceptions import Neo4jError

from ffalgo.errors import DatabaseError
from ffalgo.store import address, connection, outage
from ffalgo.store.address import Address
from ffalgo.store.connection import connect
from ffalgo.store.faults import UnavailableError, translated

# The server tells the driver to wait 120 seconds for an answer. The relay makes that 2.
PATIENT, HASTY = b"recv_timeout_seconds\x78", b"recv_timeout_seconds\x02"


class Relay:
    """Passes bytes on until it is `silent`. It then still takes connections, and counts them."""

    def __init__(self, port):
        self.silent, self.unanswered = False, 0
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.port = self._sockets[0].getsockname()[1]
        threading.Thread(target=self._accept, args=(port,), daemon=True).start()

    def close(self):
        for each in self._sockets:
            with suppress(OSError), each:
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self, port):
        with suppress(OSError):
            while True:
                ends = self._sockets[0].accept()[0], socket.create_connection(("127.0.0.1", port))
                self._sockets += ends
                self.unanswered += self.silent
                for way in (ends, ends[::-1]):
                    threading.Thread(target=self._pass_on, args=way, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if not self.silent:
                    target.sendall(data.replace(PATIENT, HASTY))


@pytest.fixture
def relay(database):
    relay = Relay(urlsplit(database.address.uri).port)
    yield relay
    relay.close()


def test_one_deadline_covers_all_waiting_for_a_silent_server(database, relay, monkeypatch):
    monkeypatch.setattr(address, "CONNECT_SECONDS", 2)
    with connect(replace(database.address, uri=f"bolt://127.0.0.1:{relay.port}")) as relayed:
        monkeypatch.setattr(outage, "PATIENCE_SECONDS", 3.5)
        relay.silent = True
        with pytest.raises(UnavailableError, match="does not answer") as raised:
            relayed.read("RETURN 1")
        assert raised.value.seconds_left == 0
        with pytest.raises(UnavailableError):
            relayed.write("CREATE (:Tidying)")
        # The query and one new connection use up the time. Sleeps alone would allow a dozen.
        assert relay.unanswered <= 1

        relay.silent = False
        monkeypatch.setattr(outage, "_TIDYING_SECONDS", 0)
        monkeypatch.setattr(outage, "PATIENCE_SECONDS", 150)
        assert relayed.read("RETURN 1 AS one") == [{"one": 1}]


def test_a_server_that_is_silent_from_the_start(database, relay, monkeypatch):
    monkeypatch.setattr(address, "CONNECT_SECONDS", 0.2)
    relay.silent = True
    silent = replace(database.address, uri=f"bolt://127.0.0.1:{relay.port}")
    with pytest.raises(UnavailableError, match="does not answer"), connect(silent):
        pass


def test_a_name_that_does_not_resolve_is_tried_again(database, monkeypatch):
    def not_found(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    def as_driver_5_does(_):
        attempts.append(None)
        if len(attempts) == 1:
            try:
                not_found()
            except OSError as error:
                raise ValueError("Cannot resolve address") from error

    attempts = []
    database.read_transaction(as_driver_5_does)
    assert len(attempts) == 2
    with pytest.raises(ValueError, match="invalid literal"):
        database.read_transaction(lambda _: int("one"))

    monkeypatch.setattr(socket, "getaddrinfo", not_found)
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0)
    with pytest.raises(UnavailableError, match="name is not found"), connect(database.address):
        pass


FULL = "You have exceeded the logical size limit of 400000 relationships in your database"


@pytest.mark.parametrize(
    ("scheme", "code", "said", "passing"),
    [
        ("bolt", "General.ForbiddenOnReadOnlyDatabase", "is read-only", False),
        ("neo4j+s", "General.WriteOnReadOnlyAccessDatabase", "is read-only", False),
        ("bolt+s", "Cluster.NotALeader", "write neo4j in place of bolt", False),
        ("neo4j", "Cluster.NotALeader", "changing its leader", True),
        ("neo4j+s", "Transaction.TransactionHookFailed", "allows 400,000 relationships", False),
    ],
)
def test_a_hosted_servers_refusal_names_its_cause(scheme, code, said, passing):
    # Neither a cluster nor Aura is at hand, so the driver's own class is given their answers.
    error = Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.{code}", message=FULL)
    hosted = Address(f"{scheme}://127.0.0.1")
    with pytest.raises(DatabaseError, match=said) as raised, translated(hosted):
        raise error
    assert isinstance(raised.value, UnavailableError) is passing
