"""`ffalgo db load`, with a dump that Neo4j's own tool makes."""

import shutil

import pytest

from ffalgo.store.connection import connect
from ffalgo.store.local import LocalServer, java
from ffalgo.store.local.dumps import Replacement

pytestmark = pytest.mark.server


def labels():
    with connect() as database:
        return {row["label"] for row in database.read("MATCH (n) RETURN labels(n)[0] AS label")}


def test_a_dump_replaces_data_only_when_told_and_only_if_it_is_whole(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FFALGO_HOME", str(tmp_path / "home"))
    server, dump = LocalServer(), tmp_path / "Zoë's town.dump"
    assert "is not a file" in cli("db", "load", dump).error
    with connect() as database:
        database.write("CREATE (:Dumped)-[:CONTACT]->(:Dumped)")
    assert java.admin(server.folder, "database", "dump", "neo4j", f"--to-path={tmp_path}")
    (tmp_path / "neo4j.dump").rename(dump)
    cut = tmp_path / "cut.dump"
    cut.write_bytes(dump.read_bytes()[: dump.stat().st_size // 2])

    # As a load leaves it that is killed between moving the old data out and the new data in.
    shutil.move(server.folder / "data", server.folder / "data-before-load")
    try:
        with connect() as database:
            assert not Replacement(server.folder).under_way
            database.write("CREATE (:Later)")
            assert "Another command" in cli("db", "load", dump, "--replace").error
            server.start()
        assert "already holds data (3 nodes)" in cli("db", "load", dump).error
        assert "nothing has changed" in cli("db", "load", cut, "--replace").error
        assert labels() == {"Dumped", "Later"}

        assert "2 nodes and 1 relationship." in cli("db", "load", dump, "--replace").out
        assert server.status().kept
        assert labels() == {"Dumped"}
    finally:
        server.stop(force=True)
    assert not any(server.folder.glob("*load*"))
