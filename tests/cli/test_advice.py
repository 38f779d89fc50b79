"""What looks implausible is asked about, and the option that a refusal offers mends it."""

import re
import shlex

import pytest

CROWD = "".join(f"P{i},Rome\n" for i in range(160))
GRAPH = (
    '<graphml><graph><node id=""/><node id="a"/><edge source="" target="a"/>{}</graph></graphml>'
)
# The file, its options, the cause named, and the people and pairs after following the advice.
DOUBTED = {
    "a prefix": ("no,infector\n1,\n2,P1\n3,P2\n4,P2\n", "", "'P1' and '1' would be two", (4, 3)),
    "a prefix on the cases": (
        "nr,by\nCase 01,\nCase 02,1\nCase 03,2\n",
        "--columns source=by,target=nr",
        "'1' and 'Case 01'",
        (3, 2),
    ),
    "a prefix in lists": ('id,contacts\n1,"#2, #3"\n2,#3\n3,\n', "", "would be two", (3, 3)),
    "free text": (
        "case_id,source of infection\nK1,a ski trip\nK2,wife of K1\nK3,met K1 and K2 (bar)\n",
        "",
        "'wife of K1' looks like a sentence",
        (3, 3),
    ),
    "uncertain infectors": ("id,infector\n1,\n2,1?\n3,1 or 2\n", "", "a sentence", (3, 3)),
    "a word as infector": ("id,infector\n1,abroad\n2,abroad\n3,1\n", "", "'abroad'", (3, 1)),
    "0 as infector": ("id,infector\n1,0\n2,0\n3,1\n", "", "'0' would infect", (3, 1)),
    "negative codes": ("a,b\n1,-1\n2,-2\n3,-2\n1,2\n4,-1\n", "", "best-connected", (4, 1)),
    "unknown as a hub": (
        "from,to\n1,2\n" + "".join(f"{i},unknown\n" for i in range(1, 7)),
        "",
        "best-connected",
        (6, 1),
    ),
    "999 as a hub": (
        "from,to\n1,2\n" + "".join(f"{i},999\n" for i in range(1, 7)),
        "",
        "best-connected",
        (6, 1),
    ),
    "a list of targets": ('from,to\nA1,A2\nA2,"A3; A4"\n', "", "several people", (4, 3)),
    "a list of sources": ('from,to\nA1,A2\n"A1,A2",A3\n', "", "several people", (3, 3)),
    "a list with no header": ('1,2\n2,"3 1"\n', "", "several people", (3, 2)),
    "a sentence among pairs": ("from,to\nK1,K2\nson of K1,K3\n", "", "a sentence", (3, 2)),
    "places as people": (
        "person,place\n1,2\n2,2\n3,1\n",
        "--columns source=person,target=place",
        "seems to hold groups",
        (3, 1),
    ),
    "KONECT's two kinds": (
        "% bip unweighted\n1 2\n2 2\n3 1\n",
        "--columns source,target",
        "seems to hold groups",
        (3, 1),
    ),
    "half an id": (
        "h1,m1,h2,m2\nA,1,B,1\nA,2,B,1\n",
        "--columns source=m1,target=m2",
        "spans two columns",
        (3, 2),
    ),
    "groups under an unknown name": (
        "pid,tent\n1,1\n2,1\n3,1\n4,2\n5,2\n6,3\n",
        "",
        "seems to hold groups",
        (6, 4),
    ),
    "groups with no header": ("1,1\n2,1\n3,1\n4,2\n5,2\n6,3\n", "", "seems to hold groups", (6, 4)),
    "dates under unknown names": (
        "id,ward,Adate,Ddate\na,W,2024-03-01,2024-03-02\nb,W,2024-03-02,2024-03-09\n"
        "c,W,2024-03-05,2024-03-06\n",
        "",
        "whatever the dates",
        (3, 2),
    ),
    "weekdays": ("id,room,day\na,R,Mon\nb,R,Mon\nc,R,Tue\n", "", "whatever the day", (3, 1)),
    "shifts": (
        "id,ward,shift,date\na,W,early,2024-03-01\nb,W,early,2024-03-01\nc,W,late,2024-03-01\n",
        "",
        "whatever the shift",
        (3, 1),
    ),
    "numbers within homes": ("hh,member\nA,1\nA,2\nB,1\nB,2\n", "", "within each", (4, 2)),
    "0 for no class": (
        "id,class\na,1\nb,1\n" + "".join(f"{i},0\n" for i in range(6)),
        "",
        "largest group",
        (8, 1),
    ),
    "a town as a place": (f"id,location\n{CROWD}", "", "all 160 people", (160, 12720)),
}
REFUSED = {
    "ids in two columns": ("h1,m1,h2,m2\nA,1,B,1\nA,2,B,1\n", "", "Which two", (3, 2)),
    "households beside visits": (
        "hid,pid,lid,date\n1,a,7,2024-03-01\n1,a,8,2024-03-02\n1,b,7,2024-03-05\n"
        "2,c,7,2024-03-01\n3,d,7,2024-03-09\n",
        "",
        "Which groups",
        (4, 2),
    ),
    "a column for each event": (
        "id,wedding,funeral\na,1,0\nb,1,1\nc,0,1\nd,0,1\ne,0,0\n",
        "",
        "who was at one event",
        (5, 4),
    ),
    "several kinds of group": (
        "id,ward,team\na,N,1\nb,N,2\nc,S,1\n",
        "",
        "Which groups",
        (3, 2),
    ),
    "gaps at both ends": ("from,to\n,a\nb,\nb,c\n", "", "id is missing", (2, 1)),
    "a case with no id": ("id,infector\nA1,\n,A1\nA2,A1\n", "", "id is missing", (2, 1)),
    "a node with no id": (
        GRAPH.format('<edge source="b" target=""/><edge source="a" target="b"/>'),
        "",
        "id is missing",
        (2, 1),
    ),
}


@pytest.fixture
def read(cli, files):
    """Ask about somebody who is in no file: the command then stops right after reading."""

    def run(text, *options):
        finished = cli("evaluate", files.save(text), "--source", "?!", *options)
        found = re.search(r"In all: ([\d,]+) \w+ and ([\d,]+) ", finished.err)
        return tuple(int(n.replace(",", "")) for n in found.groups()) if found else finished.err

    return run


def first_advice(message):
    """The first option in the message that has no NAME to fill in."""
    option = r"--(?:(?:columns|where) (?:'[^']+'|[\w=,+]+)(?: --match-ids)?|nobody=\S+\b|match-ids)"
    return shlex.split(next(each for each in re.findall(option, message) if "NAME" not in each))


@pytest.mark.parametrize("name", DOUBTED | REFUSED)
def test_following_the_advice_gives_the_right_counts(read, name):
    text, typed, cause, right = (DOUBTED | REFUSED)[name]
    message = read(text, *typed.split())
    assert cause in message
    advice = first_advice(message)
    assert read(text, *([] if "instead" in message else typed.split()), *advice) == right


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_can_be_overruled(read, name):
    text, typed, _, _ = DOUBTED[name]
    assert "--as-is" in read(text, *typed.split())
    assert isinstance(read(text, *typed.split(), "--as-is"), tuple)


def test_a_gap_may_be_nobody(read):
    assert read("from,to\n,a\nb,\nb,c\n,\n", "--nobody", "") == (3, 1)


@pytest.mark.parametrize(
    "rows",
    [
        [f"{i},{i + 1},{'MF'[i % 2]},{'MF'[i % 3 % 2]}" for i in range(12)],
        [f"{i},{i + 1},{'MF'[i % 2]},ill" for i in range(60)],
    ],
)
def test_many_rows_of_a_handful_of_people(read, rows):
    text = "\n".join(["w,x,y,z", *rows])
    assert "hold only" in read(text, "--columns", "source=y,target=z")
    assert read(text, "--columns", "source=w,target=x") == (len(rows) + 1, len(rows))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("from,to,time\n" + "".join(f"a,{'bc'[i % 2]},{i}\n" for i in range(200)), (3, 2)),
        ('from,to\n"Lee, Ann",Maria de la Cruz\nMaria de la Cruz,Dr Bo Ek\n', (3, 2)),
        ("from,to\nPatient 1,Nurse 1\nPatient 2,Nurse 1\n", (3, 2)),
        ("case,contact\nC1,K1\nC2,K2\nC3,\n", (5, 2)),
        ("from,to\n-1,-2\n-2,-3\n-2,4\n", (4, 3)),
        ("uuid,source_case_id\nCONT-1,CASE-1\nCONT-2,CASE-1\n", (3, 2)),
        ("1,0\n2,0\n3,1\n4,1\n5,2\n6,2\n", (7, 6)),
        ("index_case,contact_name,age\nK1,Bo,3\nK1,Cy,4\nK2,Bo,3\n", (4, 3)),
        ("infector,infectee\n0,1\n0,2\n", (3, 2)),
        ("x,y,Freq\n" + "".join(f"{a},{b},1\n" for a in "abc" for b in "abc"), (3, 3)),
    ],
)
def test_plausible_files_pass(read, text, right):
    assert read(text, *(["--columns", "x,y"] if "Freq" in text else [])) == right
