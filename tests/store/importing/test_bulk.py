"""The bulk importer stores what the usual import stores, and only where it harms nobody."""

import csv
import signal
import subprocess
import sys
from dataclasses import replace
from unittest.mock import Mock

import pyarrow as pa
import pytest

from ffalgo.store.connection import connect
from ffalgo.store.importing import bulk, import_contacts
from ffalgo.store.importing.bulk_files import NotForBulkError, write_bulk_file
from ffalgo.store.importing.request import ImportRequest
from ffalgo.store.local import LocalServer
from tests.fixtures.neo4j import empty

LABEL, RELATIONSHIP = "Pers:on=é", "MET, `once`"
ODD = 'Zoë "Z", 多\\;😀'
TABLES = {
    "log": [
        ["source", "target", "time", "duration", "count", "distance (m)", "weight"],
        ["b", "a", "2024-03-04T09:00+01:00", 600, 1, 0.1, 1e-300],
        ["a", "b", "2024-03-05T09:00:00.25Z", "", 2, 0.7, 1e22],
        ["007", ODD, "2024-03-05T10:00Z", 5, 1, "", 2],
    ],
    "sheet": [
        ["case", "contact", "setting", "last contact"],
        ["a", "c", "work", "2024-03-02"],
        ["b", "d", "church", ""],
    ],
    "roster": [["person", "group"], ["a", "x;y"], ["c", "x;y"], ["c", ODD], ["d", ODD]],
    "people": [
        ["id", "age", "dose: {ml}", "nurse", "note", "blank"],
        ["a", 30, 0.5, "true", "two\r\nlines\n", ""],
        ["b", -(2**40), 2, "false", ODD, ""],
        ["c", "", "", "", "back\\", ""],
        ["alone", 0, "", "", "null", ""],
    ],
}
KILLED_BEFORE_THE_END = """
import os, signal, sys
from ffalgo.store.importing import bulk
from ffalgo.store.importing.request import ImportRequest

def die(database, *_, **__):
    loaded = "RETURN COUNT { (:Person)-[:CONTACT]->(:Person) } AS pairs"
    print(database.read(loaded)[0]["pairs"], flush=True)
    os.kill(os.getpid(), signal.SIGKILL)

bulk.LEAST_ROWS, bulk.adopt_loaded = 0, die
request = ImportRequest(sys.argv[1])
request.store(None, request.read())
"""


@pytest.fixture(scope="module")
def wanted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, rows in TABLES.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    *files, people = (folder / f"{name}.csv" for name in TABLES)
    return ImportRequest(files, people=people, label=LABEL, relationship=RELATIONSHIP)


@pytest.fixture(scope="module")
def first_import(wanted, tmp_path_factory):
    """A local server whose database the bulk importer made, and that import's receipt."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FFALGO_HOME", str(tmp_path_factory.mktemp("Zoë's [bulk], data")))
        patch.delenv("NEO4J_URI", raising=False)
        patch.setattr(bulk, "LEAST_ROWS", 0)
        server = LocalServer()
        with server.reserved():
            receipt = in_bulk(wanted)
            server.start()
        with connect() as database:
            stored = everything(database)
        yield server, receipt, stored
        server.stop(force=True)


@pytest.fixture
def server(first_import):
    with connect() as database:
        empty(database)
    return first_import[0]


def in_bulk(request):
    return bulk.import_in_bulk(request.read().data, request.label, request.relationship)


def everything(database):
    """As text, in which 1 is not 1.0."""
    typed = "[key IN keys(x) | [key, x[key], valueType(x[key])]] AS properties"
    rows = database.read(f"MATCH (x) RETURN labels(x), {typed}")
    rows += database.read(f"MATCH (a)-[x]->(b) RETURN a.id, type(x), b.id, {typed}")
    for row in rows:
        row["properties"].sort()
    for kind in ("CONSTRAINTS", "INDEXES"):
        rows += database.read(f"SHOW {kind} YIELD name, type, labelsOrTypes, properties")
    return sorted(map(repr, rows))


def test_it_stores_what_the_usual_import_stores(first_import, wanted, neo4j_server):
    server, receipt, stored = first_import
    with connect(neo4j_server) as database:
        empty(database)
        contacts = wanted.read().contacts
        usual = import_contacts(database, contacts, label=LABEL, relationship=RELATIONSHIP)
        assert stored == everything(database)
    assert replace(receipt, seconds=0) == replace(usual, seconds=0)
    for part in ("nan", "utc_offsets", "DATE", "no_last_contact", "all_days", "LIST<STRING"):
        assert part in str(stored)
    assert not any(server.folder.glob("*load*"))


def test_a_database_that_is_in_use_or_not_empty_is_left_to_the_usual_way(
    server, wanted, monkeypatch
):
    pid = server.status().pid
    with server.lease():
        assert in_bulk(wanted) is None
    with connect(server.address()):  # as Neo4j's browser is connected, with no lease
        assert in_bulk(wanted) is None
    for theirs in ("CREATE (:Theirs)", "CREATE INDEX FOR (n:Theirs) ON n.id"):
        with connect() as database:
            empty(database)
            database.write(theirs)
        assert in_bulk(wanted) is None
    with connect() as database:
        empty(database)
    with monkeypatch.context() as patch:
        patch.setenv("NEO4J_URI", server.address().uri)
        assert in_bulk(wanted) is None
    monkeypatch.setattr(bulk, "LEAST_ROWS", 100)
    assert in_bulk(wanted) is None
    assert server.status().pid == pid


def test_a_write_just_before_the_restart_is_kept(server):
    def looks_vacant(address):
        with connect(address) as database:
            database.write("CREATE (:Late)")
        return True

    assert server.fill(Mock(is_vacant=looks_vacant)) is None
    assert server.status().kept
    with connect() as database:
        assert database.read("RETURN COUNT { (:Late) } AS late") == [{"late": 2}]


def test_a_kill_leaves_nothing_half_stored(server, wanted):
    with connect() as database:
        import_contacts(database, wanted.read().contacts)
        database.write("MATCH (n) DETACH DELETE n")
        before = everything(database)
    command = [sys.executable, "-c", KILLED_BEFORE_THE_END, wanted.files[0]]
    killed = subprocess.run(command, capture_output=True, text=True)
    assert (killed.returncode, killed.stdout) == (-signal.SIGKILL, "2\n"), killed.stderr
    with connect() as database:
        assert everything(database) == before
    assert not any(server.folder.glob("*load*"))


@pytest.mark.parametrize("values", [["a\0b"], [""], [["a\x1fb"]], [b"bytes"]])
def test_what_a_bulk_file_cannot_hold_is_refused(values, tmp_path):
    with pytest.raises(NotForBulkError):
        write_bulk_file(tmp_path / "people.csv", pa.table({":ID": [0]}), pa.table({"x": values}))
