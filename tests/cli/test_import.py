"""`ffalgo import`, through the real flow."""

import pytest

from tests.flows.village import snapshot
from tests.store.importing.test_importing import MONDAY, TUESDAY, everything

pytestmark = pytest.mark.usefixtures("prefect_api")


@pytest.fixture
def file(tmp_path):
    def write(text, name="contacts.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def test_a_first_file_the_same_again_and_a_second(database, cli, file):
    people = file("id;ward\na;ICU\nb;ICU\nloner;Zürich\n", "people.csv")
    first = cli("import", file(MONDAY), "--people", people)
    assert first.code == 0
    assert "Stored 4 people (4 new) and 2 pairs in contact (2 new)." in first.out
    assert "loner" in first.err
    assert database.read("MATCH (p:Person {id: 'loner'}) RETURN p.ward AS ward") == [
        {"ward": "Zürich"}
    ]

    before = everything(database)
    assert "stored already" in cli("import", file(MONDAY), "--people", people).out
    assert everything(database) == before

    receipt = cli("import", file(TUESDAY), "--format", "json").json()
    added = [receipt[name] for name in ("new_people", "new_contacts", "extended_contacts")]
    assert added == [1, 1, 1]
    assert database.read("MATCH ({id: 'a'})-[r]-({id: 'b'}) RETURN r.count, r.duration") == [
        {"r.count": 2, "r.duration": 900}
    ]


def test_names_and_reading_options_reach_the_database(database, cli, file):
    names = ["--label", "Lab `mouse`", "--relationship", "BIT INTO"]
    options = ["--columns", "time,source,target", "--directed", "--seconds-per-row", 20]
    assert cli("import", file("20 007 7\n40 007 7\n"), *names, *options).code == 0
    query = "MATCH (a)-[r]->(b) RETURN labels(a) + [a.id, type(r), b.id, r.duration] AS row"
    assert database.read(query) == [{"row": ["Lab `mouse`", "007", "BIT INTO", "7", 40]}]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MONDAY + "c,d,yesterday,60\n", [], "line 4"),
        (MONDAY, ["--people", "absent.csv"], "absent.csv does not exist"),
        (MONDAY, ["--label", ""], "cannot be a name"),
    ],
)
@pytest.mark.no_constraints
def test_a_mistake_is_one_line_and_nothing_is_written(database, cli, file, text, options, message):
    assert message in cli("import", file(text), *options).error.lower()
    assert not everything(database)
    assert not database.read("SHOW CONSTRAINTS")


def people_in(database):
    rows = database.read("MATCH (p:Person) RETURN properties(p) AS p")
    return {row["p"].pop("id"): row["p"] for row in rows}


@pytest.mark.no_constraints
def test_people_alone_lose_nothing(database, cli, file):
    database.write(
        "CREATE (:Person {id: 'p01', status: 'sick', ward: '3'}), "
        "(:Person {id: 'p02', status: 'well', ward: 'ICU'})"
    )
    update = ["import", "--people", file("id,status,onset,ward\np01,,2024-03-04,3\np02,sick,,\n")]
    typo = ["import", "--people", file("id,status\np01,well\np20,vaccinated\n", "typo.csv")]
    before = snapshot(database)
    preview = cli(*update, "--dry-run").out
    assert "Would change 2 values" in preview
    assert "  onset: 1 added\n  status: 1 replaced\n" in preview
    assert "'p20' (nearest: 'p02'" in cli(*typo).error
    assert "file of contacts" in cli(*update, "--directed").error
    assert "--people" in cli("import").error
    assert snapshot(database) == before

    assert "Kept 2 stored values" in cli(*update).out
    assert people_in(database) == {
        "p01": {"status": "sick", "onset": "2024-03-04", "ward": "3"},
        "p02": {"status": "sick", "ward": "ICU"},
    }
    assert cli(*typo, "--add-people", "--format", "json").json()["new_people"] == 1
    assert not database.read("MATCH (record:FirefighterImport) RETURN record")


def test_only_a_tables_own_blanks_clear(database, cli, file):
    database.write("UNWIND [1, 2, 3] AS id CREATE (:Person {id: id, status: 'sick', ward: 'ICU'})")
    statuses, wards = file("id,status\n1,\n3,well\n", "a.csv"), file("id,ward\n2,\n3,B\n", "b.csv")
    assert cli("import", "--people", statuses, "--people", wards, "--clear-blanks").code == 0
    assert people_in(database) == {
        1: {"ward": "ICU"},
        2: {"status": "sick"},
        3: {"status": "well", "ward": "B"},
    }
