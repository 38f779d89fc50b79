"""Delimited text as people and programs save it."""

import gzip
import io
import zipfile

import pandas as pd
import pytest

from ffalgo import InputError, read_network
from tests.readers.files import pairs, report, values

CHAIN = [("Ann", "Bo"), ("Bo", "Cy")]
PLAIN = "source,target\nAnn,Bo\nBo,Cy\n"
SAVED = {
    "semicolons": "source;target\nAnn;Bo\nBo;Cy\n",
    "tabs": "source\ttarget\nAnn\tBo\nBo\tCy\n",
    "bars": "source|target\nAnn|Bo\nBo|Cy\n",
    "aligned": "source  target\nAnn     Bo\n Bo \t Cy",
    "declared separator": "sep=:\nsource:target\nAnn:Bo\nBo:Cy\n",
    "Windows lines": PLAIN.replace("\n", "\r\n"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "comments": "# ward 3\nsource,target\nAnn,Bo\n% checked\nBo,Cy\n// end\n",
    "header in a comment": "# made today\n# to from note\nAnn Bo x\nBo Cy y\n",
    "no header": "Ann,Bo\nBo,Cy\n",
    "title": "Contacts, ward 3\nMarch 2024\n\n" + PLAIN,
    "padded title": "Contacts,\n,\n" + PLAIN,
    "blank rows": "\n\nsource,target\n\nAnn,Bo\n,\n  \nBo,Cy\n\n",
    "stray spaces": ' source , target \n Ann , "Bo" \nBo\u00a0,Cy \n',
    "trailing commas": "source,target\nAnn,Bo,\nBo,Cy,\n",
    "joined files": "source,target\nAnn,Bo\n\ufeffsource,target\nBo,Cy\n",
    "a total": "from,to,minutes\nAnn,Bo,1\nBo,Cy,2\nTotal,,3\n",
    "a note over two lines": 'from,to,note\nAnn,Bo,"at lunch,\nbriefly"\nBo,Cy,\n',
    "Markdown": "| source | target |\n|:--|--:|\n| Ann | Bo |\n| Bo | Cy |\n",
    "Excel with whole lines in a cell": '"source,target"\n"Ann,Bo"\n"Bo,Cy"\n',
    "pandas index": ",source,target\n0,Ann,Bo\n1,Bo,Cy\n",
    "pandas index twice": ",Unnamed: 0,left,right\n0,0,Ann,Bo\n1,1,Bo,Cy\n",
    "pandas unnamed columns": ",0,1\n0,Ann,Bo\n1,Bo,Cy\n",
    "pandas to_string": pd.DataFrame(CHAIN, columns=["from", "to"]).to_string(),
    "R write.csv": '"","X1","X2"\n"1","Ann","Bo"\n"2","Bo","Cy"\n',
    "R write.table of some rows": '"from" "to"\n"3" "Ann" "Bo"\n"7" "Bo" "Cy"\n',
    "R table": '"","Var1","Var2","Freq"\n"1","Ann","Bo",2\n"2","Bo","Cy",1\n"3","Ann","Cy",0\n',
    "Gephi": "Source,Target,Type,Id,Label,Weight\nAnn,Bo,Directed,0,,1\nBo,Cy,Directed,1,,1\n",
    "Neo4j Browser": 'a.id,b.id\n"Ann","Bo"\n"Bo","Cy"\n',
    "plain words": "Who,Met with\nAnn,Bo\nBo,Cy\n",
    "German": "Von;Nach\nAnn;Bo\nBo;Cy\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_network(files, form):
    contacts = files.read(SAVED[form])
    assert pairs(contacts) == CHAIN
    assert len(contacts.ids) == 3


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(files, encoding):
    assert pairs(files.read("from,to\nJosé,Zoë\n".encode(encoding))) == [("José", "Zoë")]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Ирина", "cp1251"), ("Michał Łoś, Wałęsa", "cp1250"), ("多窗抱黄", "gbk")],
)
def test_other_code_pages_are_asked_about(files, name, encoding):
    content = f"from;to\nAnn;{name}\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        files.read(content)
    assert pairs(files.read(content, encoding=encoding)) == [("Ann", name)]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("FROM", "To"),
        ("Source", "Target"),
        ("id1", "ID2"),
        ("caller", "callee"),
        ("infector", "infectee"),
        ("source_uuid", "target_uuid"),
        ("Person A", "Person B"),
        ("infected_by", "id"),
        ("infector", "case_id"),
    ],
)
def test_usual_names_give_the_ends_in_any_order(files, source, target):
    text = f"ward,{target},{source}\n1,Bo,Ann\n2,Cy,Bo\n"
    assert pairs(files.read(text, directed=True)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "20 1 2\n40 2 3\n",
        "one,two,three\n1,2,3\n",
        "source,target,infector,infectee\n1,2,3,4\n",
        "person1,person2,person3\nAnn,Bo,Cy\n",
        "name,city\nAnn,Rome\nBo,Rome\n",
        "id,status\n1,sick\n2,well\n",
    ],
)
def test_unclear_ends_show_the_first_rows(files, text):
    with pytest.raises(InputError, match=r"(?s)It begins:\n.*--columns") as refusal:
        files.read(text)
    assert text.split()[-1].split(",")[-1] in str(refusal.value)


@pytest.mark.parametrize(
    "columns",
    ["-,source,target", ["skip", "source", "target"], "source=2,target=3", "left,right"],
)
def test_columns_settle_the_ends(files, columns):
    text = "ward,left,right\n1,Ann,Bo\n2,Bo,Cy\n"
    assert pairs(files.read(text, columns=columns, directed=True)) == CHAIN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "Cy,\n", "line 4, column 'target': the id is missing"),
        (PLAIN + "\n# note\nCy,Di,Ed\n", "line 6: 'Cy,Di,Ed' has 3 cells"),
        (PLAIN + "Cy;Di\n", "line 4 has 1 cell"),
        (PLAIN + '"Cy,Di\nDi,Ed\n', "line 4: a quotation mark"),
        (PLAIN + "Cy,#REF!\n", "line 4.*a spreadsheet's error"),
        (PLAIN + "Cy,1.23457E+17\n", "line 4.*rounded"),
        (PLAIN + "\nid,group\nAnn,Lab\n", "line 5.*second table"),
        (PLAIN + 'Cy,"Ann, Di"\n', "line 4.*several people"),
        ("Ann;Bo\nBo,Cy\nCy,Di\nDi,Ed\n", "line 1 has 1 cell"),
        ("source,target\n1,2,0.5\n2,3,0.7\n", "line 2.*has 3 cells"),
        ('"from","to"\n"Ann","Bo"\nNA,"Ann"\n', "line 3.*the id is missing"),
        ("(1, 2)\n(2, 3)\n", "line 1.*bracket"),
        ("from,to,weight\na,b,1\nb,c,heavy\n", "line 3, column 'weight': 'heavy'"),
        ("source,target\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_a_bad_row_is_named_by_line(files, text, message):
    with pytest.raises(InputError, match=message):
        files.read(text)


def test_a_space_after_each_comma_is_no_separator(files):
    contacts = files.read("20, 1, 2\n40, 2, 3\n", columns="time,source,target")
    assert pairs(contacts) == [("1", "2"), ("2", "3")]


def test_rows_with_no_infector_can_be_left_out(files):
    text = "id,infector\nAnn,\nBo,Ann\nCy,Bo\n"
    assert pairs(files.read(text, where="infector!=", directed=True)) == CHAIN


def test_a_first_line_of_sizes_is_not_taken_for_a_contact(files):
    text = "21 20\n" + "".join(f"0 {i}\n" for i in range(1, 21))
    with pytest.raises(InputError, match="numbers of people and of rows"):
        files.read(text)
    assert len(pairs(files.read(text, header=True))) == 20
    assert len(pairs(files.read(text, header=False))) == 21


def test_ids_stay_as_typed(files):
    ids = ["007", "7", "NA", "null", "Zoë O'Neil", "12345678901234567890", "1e5", "TRUE", "#4"]
    contacts = files.read("from,to\n" + "".join(f"hub,{name}\n" for name in ids))
    assert sorted(contacts.ids) == sorted(["hub", *ids])
    assert "Took 'NA', 'null' as a person's id" in report(contacts)
    assert "such as '007', '7'" in report(contacts)


@pytest.mark.parametrize(
    ("saved", "meant"),
    [
        ("12.0", "12"),
        ("12,00", "12"),
        ('"=""007"""', "007"),
        ("1e+05", "100000"),
        ("1.010000000000000000e+02", "101"),
        ("Zoe\u0308", "Zoë"),
    ],
)
def test_what_programs_do_to_ids_is_undone(files, saved, meant):
    contacts = files.read(f"from;to\n{saved};a\n{meant};b\n")
    assert pairs(contacts) == [(meant, "a"), (meant, "b")]


def test_section_numbers_are_not_whole_numbers(files):
    assert pairs(files.read("from,to\n1.0,1.1\n1.1,1.10\n")) == [("1.0", "1.1"), ("1.1", "1.10")]


def test_the_library_warns_of_an_id_that_may_mean_unknown(files, caplog):
    assert read_network(files.save("from,to\nNA,1\nNA,2\n")).num_nodes == 3
    assert "Took 'NA' as a person's id" in caplog.text


def test_numbers_find_text_ids(files):
    network = read_network(files.save("from,to\n322,007\n"))
    assert network.find([322, "322", 7]).tolist() == [0, 0, -1]


@pytest.mark.parametrize(
    "text",
    [
        "from;to;weight\nAnn;Bo;0,5\nBo;Cy;1.200,25\n",
        'from,to,weight\nAnn,Bo,"0,5"\nBo,Cy,"1200,25"\n',
        'from,to,weight\nAnn,Bo,50%\nBo,Cy,"1,200.25"\n',
    ],
)
def test_decimal_marks(files, text):
    assert values(files.read(text), "weight") == [0.5, 1200.25]


def test_a_mark_that_could_be_either_is_asked_about(files):
    text = "from;to;weight\nAnn;Bo;1,200\n"
    with pytest.raises(InputError, match=r"line 2.*--decimal"):
        files.read(text)
    assert values(files.read(text, decimal="comma"), "weight") == [1.2]
    assert values(files.read(text, decimal="point"), "weight") == [1200]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_gzip_and_zip(files):
    from_a_mac = zipped({"a/c.csv": PLAIN, "__MACOSX/._c.csv": "x", "README.txt": "Hello"})
    for content in (gzip.compress(PLAIN.encode()), from_a_mac, gzip.compress(from_a_mac)):
        assert pairs(files.read(content)) == CHAIN


def test_one_file_of_several_in_a_zip(files):
    path = files.save(zipped({"day1.csv": PLAIN, "day2.csv": "from,to\nx,y\n"}), "days.zip")
    with pytest.raises(InputError, match=r"like days\.zip/day1\.csv"):
        read_network(path)
    assert read_network(path / "day2.csv").ids.tolist() == ["x", "y"]


def test_a_cut_download_is_refused(files):
    for content in (gzip.compress(PLAIN.encode() * 50), zipped({"c.csv": PLAIN * 50})):
        with pytest.raises(InputError, match="damaged or cut short"):
            files.read(content[:-12])


def test_the_report_says_what_was_done(files):
    text = "Ward 3\n# by hand\nFrom;To;Weight\n1;2;1\n2;1;3\n3;3;1\n2;3;0\n3;4;1\n4;x;1\n"
    said = report(files.read(text))
    for part in (
        "separated by semicolons: 6 rows",
        "Skipped 1 line above the table, from 'Ward 3'",
        "Skipped 1 comment",
        "column 'From' as source",
        "same person at both ends, from line 6",
        "1 row with a weight of 0",
        "All ids are numbers but 'x'",
        "Merged 5 contacts into 4 pairs",
        "5 people and 4 undirected pairs",
    ):
        assert part in said
