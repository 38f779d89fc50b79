"""A row for each case, with an infector or contacts."""

import json

import pytest

from ffalgo import InputError
from tests.readers.files import counts, links, logged_days, pairs, properties, report, values
from tests.readers.test_formats import workbook

CHAIN = links("A1-A2 A2-A3")
LISTS = {
    "blanks": "case_id,infector\nA1,\nA2,A1\nA3,A2\nA4,\n",
    "short rows": "case_id,age,infector\nA1,3\nA2,4,A1\nA3,5,A2\nA4\n",
    "words for nobody": "id;Infected by\nA1;unknown\nA2;A1\nA3;A2\nA4;N/A\n",
    "R": '"","id","infector"\n"1","A1",NA\n"2","A2","A1"\n"3","A3","A2"\n"4","A4",NA\n',
    "a tree with its roots": "infector,infectee\nNA,A1\nA1,A2\nA2,A3\nNA,A4\n",
    "a setting called source": "case_id,source,infector\nA1,bar,\nA2,home,A1\nA3,bar,A2\nA4,,\n",
    "cases called source": "Case No.,Source\nA1,\nA2,A1\nA3,A2\nA4,\n",
    "row numbers called id": "id,case_no,infected_by\n1,A1,\n2,A2,A1\n3,A3,A2\n4,A4,\n",
    "counts of contacts": (
        "patient_id,infected_by,contacts,n_contacts\nA1,,7,7\nA2,A1,0,0\nA3,A2,2,2\nA4,,1,1\n"
    ),
    "phone numbers": "id,contact,infector\nA1,+31 6 1234 5678,\nA2,,A1\nA3,0612345678,A2\nA4,,\n",
    "a ward beside": "patient,ward,infected by\nA1,X,\nA2,X,A1\nA3,Y,A2\nA4,Y,\n",
    "a long question": (
        "Patient Number,Contracted from which Patient (Suspected),Source_1,Source_2\n"
        "A1,,web,\nA2,A1,web,news\nA3,A2,,\nA4,,,\n"
    ),
    "contacts": "case,contacts\nA1,A2\nA2,A3\nA4,none\n",
    "friends": "student,friend1,friend2\nA1,A2,\nA2,A1,A3\nA4,,\n",
    "a row for each contact": "Contact ID,Name,Linked Case ID\nA2,Bo,A1\nA3,Cy,A2\nA4,Di,\n",
    "contacts and their sources": "contact_id,source_case_id,age\nA2,A1,3\nA3,A2,4\nA4,,5\n",
    "both": "id,infector,contacts\nA1,,\nA2,A1,A3\nA3,,\nA4,,\n",
    "EpiHiper's output": "tick,pid,state,contact_pid\n0,A1,E,-1\n1,A1,I,-1\n2,A2,E,A1\n"
    "3,A3,E,A2\n3,A4,E,-1\n",
    "Go.Data's contacts": json.dumps(
        [
            {"id": "A2", "relationship": {"relatedId": "A1"}},
            {"id": "A3", "relationship": {"relatedId": "A2"}},
            {"id": "A4", "relationship": None},
        ]
    ),
}


@pytest.mark.parametrize("form", LISTS)
def test_cases_with_no_link_are_kept(files, form):
    contacts = files.read(LISTS[form])
    assert (pairs(contacts), sorted(contacts.ids)) == (CHAIN, ["A1", "A2", "A3", "A4"])


@pytest.mark.parametrize(
    "columns", [None, "source=by,target=nr", "case=nr,infector=by", "infector=by", "case,infector"]
)
def test_infection_goes_from_infector_to_case(files, columns):
    header = "nr,by" if columns else "id,infector"
    contacts = files.read(f"{header}\n3,\n2.0,3.0\n1,2\n", columns=columns, directed=True)
    assert pairs(contacts) == links("3-2 2-1")


@pytest.mark.parametrize(
    "cell",
    [
        "B1,B2",
        "B1, B2,",
        "B1; B2",
        "B1|B2",
        "B1 B2",
        "B1/B2",
        "B1 and B2",
        "['B1', 'B2']",
        "B1\nB2",
    ],
)
def test_several_ids_in_a_cell(files, cell):
    contacts = files.read(f'case_id,contacts\nA1,"{cell}"\nA2,B1\n', directed=True)
    assert pairs(contacts) == links("A1-B1 A1-B2 A2-B1")


def test_names_are_not_split(files):
    by_surname = 'name,infector\n"Lee, Ann",\n"Ek, Bo","Lee, Ann"\n"Ng, Cy","Lee, Ann; Ek, Bo"\n'
    assert counts(files.read(by_surname)) == (3, 3)
    assert counts(files.read('case,contact\nK1,"Lee, Ann"\nK2,\nK3,Bo Ek\n')) == (5, 2)
    assert counts(files.read('name,contacts\nAnn Lee,"Bo Ek, Cy Ng"\n')) == (3, 2)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("case,contact,contact 2,contact 3", None),
        ("case,contact,contact 2,contact 3", "source=case,target=contact"),
        ("Case ID,Contact1,Contact2,Contact3", None),
        ("case_id,contact_1_id,contact_2_id,contact_3_id", None),
        ("case,contact,contact.1,contact.2", None),
        ("case,contact,contact,contact", None),
        ("w,x,y,z", "case=w,contact=x,contact=y,contact=z"),
    ],
)
def test_numbered_columns_are_more_contacts(files, header, columns):
    contacts = files.read(f"{header}\nA1,B1,B2,B3\nA2,,B1,\nA3,,,\n", columns=columns)
    assert (pairs(contacts), len(contacts.ids)) == (links("A1-B1 A1-B2 A1-B3 A2-B1"), 6)


def test_other_columns_describe_the_cases(files):
    contacts = files.read("id,infector,age,status,weight\nA1,,40,ill,\nA2,A0,7,well,2\n")
    assert properties(contacts, "age") == {"A1": 40, "A2": 7}
    assert properties(contacts, "status") == {"A1": "ill", "A2": "well"}
    assert list(contacts.properties) == ["weight"]
    assert "with no row of their own: 1 id ('A0')" in report(contacts)


def test_with_a_link_in_each_row_numbers_describe_the_contacts_too(files):
    contacts = files.read("id,infector,dose\nA2,A1,0.5\nA3,A2,2\n")
    assert (values(contacts, "dose"), properties(contacts, "dose")["A3"]) == ([0.5, 2], 2)


def test_repeated_rows_are_merged_and_named(files):
    contacts = files.read("id,infector,age,sex\nA1,,,f\nA1,,40,m\nA2,A1,7,\nA2,A1,7,\nA2,A0,,f\n")
    assert (pairs(contacts), values(contacts, "count")) == (links("A0-A2 A1-A2"), [1, 1])
    assert properties(contacts, "age") == {"A1": 40, "A2": 7}
    assert properties(contacts, "sex") == {"A1": "f", "A2": "f"}
    assert "several rows of 2 ids ('A1', 'A2')" in report(contacts)
    assert "'A1' has another value in column 'sex' on line 3 than on line 2" in report(contacts)


def test_a_contacts_age_is_not_the_cases(files):
    assert "age" not in files.read("case,contact,age\nA1,B1,5\nA1,B2,60\nA2,,\n").people


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-03-02", "2024-03-15"),
        ("02.03.2024", "15.03.2024"),
        ("3/2/24", "3/15/24"),
        ("2 Mar 2024", "15 Mar 2024"),
        ("20240302", "20240315"),
        ("45353", "45366"),
    ],
)
def test_onset_is_a_date_of_the_case(files, first, second):
    contacts = files.read(f"id,infector,onset\nA1,,{first}\nA2,A1,{second}\nA3,A1,asymptomatic\n")
    assert properties(contacts, "onset") == {"A1": "2024-03-02", "A2": "2024-03-15"}
    assert "like 'asymptomatic' as no date" in report(contacts)
    assert contacts.times is None


def test_any_column_proves_the_order_of_day_and_month(files):
    text = "id,infector,onset,reported\nA1,,02/03/2024,{}/03/2024\n"
    assert properties(files.read(text.format(13)), "onset") == {"A1": "2024-03-02"}
    assert "--dates" in report(files.read(text.format("04")))


def test_the_date_of_exposure_dates_the_contact(files):
    text = "id,infector,date_infection\nA1,,unknown\nA2,A1,1970-01-03\nA3,A1;A2,1970-01-05\n"
    log = files.read(text).to_network().log
    assert (log.dated, sorted(log.times / 86400)) == (True, [2, 4, 4])


def test_each_column_of_contacts_may_have_its_own_date(files):
    text = "case_id,contact1,contact1_date,contact2,date of contact 2,contact3\n"
    text += "A1,B1,1970-01-03,B2,1970-01-05,B3\nA2,B1,1970-01-08,,,\nA3,,,,,\n"
    assert logged_days(files.read(text)) == {"A1-B1": [2], "A1-B2": [4], "A2-B1": [7]}


def test_a_fact_about_a_case_is_no_contact(files):
    with pytest.raises(InputError, match="Which two columns"):
        files.read("case_id,onset_day\n1,3\n2,4\n3,4\n4,7\n")


def test_outbreaks_that_reuse_ids_can_be_kept_apart(files):
    text = "outbreak,id,infector,age\nx,1,,30\nx,2,1,31\ny,1,,50\n"
    contacts = files.read(text, columns="network=outbreak")
    assert properties(contacts, "age") == {"x/1": 30, "x/2": 31, "y/1": 50}


def test_the_sheet_of_cases_is_found(files):
    book = workbook(Notes=[["By the ward"]], Cases=[["Case ID", "Infected by"], [1], [2, 1], [3]])
    assert counts(files.read(book, "cases.xlsx")) == (3, 1)


def test_a_row_cut_by_another_mark_is_no_lone_case(files):
    with pytest.raises(InputError, match="line 4: 'A3;A2' is one cell"):
        files.read("id,infector\nA1,\nA2,A1\nA3;A2\nA4,A1\n")
