"""`ffalgo import`, through the real flow."""

import pytest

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
def test_a_mistake_is_one_line_and_nothing_is_written(database, cli, file, text, options, message):
    assert message in cli("import", file(text), *options).error.lower()
    assert not everything(database)
    assert not database.read("SHOW CONSTRAINTS")
