"""A scenario's whole life on a server that really has too little memory to do any step at once."""

import pytest

from ffalgo.store.demo_town import remove_town
from ffalgo.store.faults import OutOfMemoryError
from tests.flows.village import runs, write_scenario

PEOPLE = 100_000


def count(database, pattern):
    return database.read(f"MATCH {pattern} RETURN count(*) AS n")[0]["n"]


def test_import_run_trim_and_purge(cli, strict_database, prefect_api, tmp_path):
    database = strict_database
    contacts = tmp_path / "contacts.csv"
    contacts.write_text("from,to\n" + "".join(f"p{i},p{i + 1}\n" for i in range(0, PEOPLE, 2)))
    assert cli("import", contacts, "--format", "json").json()["people"] == PEOPLE
    for whole in ("RETURN collect(elementId(p))", "SET p.a = 1, p.b = p.id"):
        with pytest.raises(OutOfMemoryError):
            database.write(f"MATCH (p:Person) {whole}")

    def run(network):
        rest = f"[network]\n{network}\n[history]\nkeep = 1"
        ran = cli("run", write_scenario(tmp_path, outbreak='sources = ["p0"]', rest=rest))
        assert ran.code == 0, ran.err
        (stored,) = runs(database)
        return stored

    assert run("")["labelled"] == PEOPLE
    with database.session() as session:
        session.run(
            "MATCH (r:FirefighterRun), (p:Person)-->() "
            "CALL (r, p) { CREATE (r)-[:VACCINATES]->(p) } IN TRANSACTIONS"
        ).consume()
    # This run leaves nearly everyone out, and so must clear their labels as well as trim the last.
    assert run('where = { id = ["p0", "p1"] }')["people_left"] == PEOPLE - 2
    assert count(database, "(:FirefighterPart)") == count(database, "()-[:VACCINATES]->()") == 1

    run("")
    assert cli("purge", "village", "--format", "json").json()["people"] == PEOPLE
    assert count(database, "(p:Person) WHERE keys(p) = ['id']") == PEOPLE
    assert count(database, "(n) WHERE NOT (n:Person OR n:FirefighterImport)") == 0
    assert remove_town(database, "village", "Person") == PEOPLE
