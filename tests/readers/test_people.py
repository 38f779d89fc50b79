"""People tables, lists of ids and the text of scenarios."""

import pytest

from ffalgo import InputError
from ffalgo.readers import ReadOptions, read_contacts, read_ids, read_text
from ffalgo.readers.reading import read_people_tables
from tests.readers.files import properties, report

CONTACTS = "from,to\n1,2\n2,3\n"


def test_columns_become_typed_properties(files):
    people = (
        "ID;status;weight;age;postcode;born;vaccinated\n"
        "1.0;Sick;1,5;30;01234;14.03.1980;TRUE\n"
        "2.0;Well;2;NA;75001;01.02.1990;false\n"
    )
    contacts = files.read(CONTACTS, people=people)
    assert {name: properties(contacts, name) for name in contacts.people} == {
        "status": {"1": "Sick", "2": "Well"},
        "weight": {"1": 1.5, "2": 2},
        "age": {"1": 30},
        "postcode": {"1": "01234", "2": "75001"},
        "born": {"1": "1980-03-14", "2": "1990-02-01"},
        "vaccinated": {"1": True, "2": False},
    }


def test_values_that_nearly_agree_are_pointed_out(files):
    contacts = files.read(CONTACTS, people="id,status\n1,Sick\n2,SICK\n3,Sick.\n")
    assert "'Sick', 'SICK', 'Sick.' are kept as different values" in report(contacts)


def test_ids_in_only_one_table_are_reported_and_kept(files):
    contacts = files.read(CONTACTS, people="id,group\n1,x\n2,x\n9,y\n")
    assert contacts.to_network().ids.tolist() == ["1", "2", "3", "9"]
    assert "Only in people.csv, so with no contacts: 1 id ('9')" in report(contacts)
    assert "Only in contacts.csv, not in people.csv: 1 id ('3')" in report(contacts)


@pytest.mark.parametrize(
    ("people", "columns"),
    [
        ("1\tLab\n2\tOps\n", None),
        ("1 Lab x\n2 Ops y\n", "id,group,-"),
        ("group,Person ID\nLab,1\nOps,2\n", None),
        ("name,group,badge\nAnn,Lab,1\nBo,Ops,2\n", None),
        (",group\n1,Lab\n2,Ops\n", None),
        ('"","id","group"\n"1",2,"Ops"\n"2",1,"Lab"\n"3",3,NA\n', None),
        ("row,badge,group\n1,2,Ops\n2,1,Lab\n", "id=badge"),
        ("id,group\n1,Lab\n2,Ops\n1,Lab\n", None),
        ("id,case_no,group\n0,2,Ops\n1,1,Lab\n", None),
        ("# index, group, _pos\n1,Lab,x\n2,Ops,y\n", None),
        ("ID,Lab,Kind,group\n1,x,Kind,Lab\n2,y,z,Ops\n", None),
    ],
)
def test_the_id_column_is_found(files, people, columns):
    contacts = files.read(CONTACTS, people=people, people_columns=columns)
    assert properties(contacts, "group") == {"1": "Lab", "2": "Ops"}


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ("row,badge,group\n1,2,Ops\n2,1,Lab\n", "Which column"),
        ("id,group\n1,Lab\n1,Ops\n", "line 3: '1' is also on line 2"),
        ("id,group\nP1,Lab\n", "No id in people.csv is in contacts.csv"),
        ("id,group\n1,Lab\n,Ops\n", "line 3.*the id is missing"),
    ],
)
def test_a_doubtful_people_table_is_refused(files, people, message):
    with pytest.raises(InputError, match=message):
        files.read(CONTACTS, people=people)


def test_a_header_word_may_also_be_a_value(files):
    people = "Sample,Strain,Zip,Kind\n1,B.1,850,Strain\n2,B.2,851,VOC\n"
    assert properties(files.read(CONTACTS, people=people), "Kind") == {"1": "Strain", "2": "VOC"}


def test_an_id_may_span_two_columns(files):
    contacts = files.read(
        "h1,m1,h2,m2\nA,1,B,1\n",
        columns="source=h1+m1,target=h2+m2",
        people="home,nr,age\nA,1,30\nB,1,4\n",
        people_columns="id=home+nr",
    )
    assert properties(contacts, "age") == {"A/1": 30, "B/1": 4}


def test_several_tables_add_up(files):
    tables = [
        files.save("row,badge,age,status\n1,2,30,ill\n2,1,41,ill\n", "cases.csv"),
        files.save("nr,age,status\n2,,well\n3,0.5,well\n", "traced.csv"),
    ]
    options = ReadOptions(people_columns="id=badge,id=nr")
    for contacts in (
        read_contacts(files.save(CONTACTS), options, people=tables),
        read_people_tables(tables, options),
    ):
        assert properties(contacts, "age") == {"1": 41, "2": 30, "3": 0.5}
        assert properties(contacts, "status") == {"1": "ill", "2": "well", "3": "well"}
        assert "differ on 'status' for 1 id ('2')" in report(contacts)
        assert "Only in" not in report(contacts)


@pytest.mark.parametrize(
    "content",
    [
        "007\n12\nNA\n",
        "007, 12, NA",
        "# today\r\n 007 \r\n\r\n12.0\r\nNA\r\n007\r\n".encode("utf-16"),
        "ID\n007\n12\nNA",
        "ward;id\nA;007\nB;12\nC;NA\n",
        '"","x"\n"1","007"\n"2","12"\n"3","NA"\n',
    ],
)
def test_lists_of_ids(files, content):
    assert read_ids(files.save(content)) == ["007", "12", "NA"]


def test_names_in_a_list_keep_their_spaces(files):
    assert read_ids(files.save("Ann Lee\nZoë Ek\n".encode("cp1252"))) == ["Ann Lee", "Zoë Ek"]
    assert read_ids(files.save("# nobody yet\n")) == []


def test_a_list_with_several_unnamed_columns_is_asked_about(files):
    with pytest.raises(InputError, match="Which column"):
        read_ids(files.save("1,2\n3,4\n"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_is_decoded_like_any_text(files, encoding):
    path = files.save('sources = ["Zoë"]\r\n'.encode(encoding), "office.toml")
    assert read_text(path) == 'sources = ["Zoë"]\n'
