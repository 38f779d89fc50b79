"""From the day's list to the records, by the command line and on the page."""

import csv
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from playwright.sync_api import expect

from ffalgo.dashboard.wording import day
from ffalgo.store.results import run_query
from tests.flows.village import snapshot, store
from tests.web import FOREIGN, handshake

from . import stored
from .browser import PHONE, dashboard
from .stored import TODAY

START = TODAY - timedelta(days=2)
NAME = "=Bob <img src=x> **é**"
PEOPLE = {
    "ann": {"name": "Ann Ames", "ward": "east"},
    "bob": {"name": NAME, "ward": "west", "phone": 447700900123, "date": "soon"},
    "fay": {"name": "Fay Fox", "ward": "east", "phone": "007"},
    "gus": {"name": "Gus Gray"},
    "dan": {"name": "José Søren Fay"},
}
SETTINGS = {
    "outbreak": 'sources = ["ann"]',
    "plan": f"budget = 2\nstart_date = {START}",
    "rest": '[network]\nshow = ["name", "phone", "date"]\ngroup_by = "ward"\n'
    "[uncertainty]\ntransmission = 0.9\nefficacy = 0.9",
}
COLUMNS = ["step", "date", "id", "name", "phone", "date (person)", "ward", "role"]


@pytest.fixture(scope="module")
def db(browser, neo4j_server, prefect_api, tmp_path_factory):
    with stored.empty_database(neo4j_server) as database:
        store(database)
        database.write("MATCH (p:Person) SET p += coalesce($people[p.id], {})", people=PEOPLE)
        stored.run(tmp_path_factory.mktemp("loop"), "village", **SETTINGS)
        yield database


@pytest.fixture
def recorded(db):
    def ask():
        rows = run_query(db, "records", scenario="village")
        return [(row["id"], row["outcome"], row["date"].to_native()) for row in rows]

    yield ask
    db.write("MATCH (n:FirefighterRecord|FirefighterRecordBatch|FirefighterRecordBook) DELETE n")


def filled_in(path, outcomes):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        header, *rows = ([cell.value for cell in row] for row in book.active.rows)
        for number, row in enumerate(rows, 2):
            book.active.cell(number, len(header), outcomes.get(row[2]))
        book.save(path)
    else:
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([header, *([*r[:-1], outcomes.get(r[2])] for r in rows)])
    assert (header[:8], header[-1]) == (COLUMNS, "outcome")
    assert not any(row[-1] for row in rows)
    return rows


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_saved_list_is_recorded_as_it_is(cli, recorded, tmp_path, suffix):
    path = tmp_path / f"list{suffix}"
    assert "give --step 3" in cli("query", "day_list", "--output", path).err
    rows = filled_in(path, {"fay": "given", "bob": "refused"})
    guard = "'" * (suffix == ".csv")
    assert [row[2:5] for row in rows[:2]] == [
        ["fay", "Fay Fox", "007"],
        ["bob", guard + NAME, "447700900123"],
    ]
    assert [row[7] for row in rows[:4]] == ["dose", "dose", "reserve 1", "reserve 2"]
    assert "exists already" in cli("query", "day_list", "--output", path).error
    assert cli("record", path).code == 0
    assert recorded() == [("bob", "refused", START), ("fay", "given", START)]
    known = [row["recorded"] for row in cli("query", "day_list", "--format", "json").json()]
    assert known[:3] == [f"given on {START}", f"refused on {START}", None]


def test_details_are_read_as_they_are_now(cli, db, tmp_path):
    db.write("MATCH (p:Person {id: 'fay'}) SET p.name = ['Fay', 'Flint']")
    first, second, *_ = cli("query", "schedule", "--format", "json").json()
    db.write("MATCH (p:Person {id: 'fay'}) SET p.name = 'Fay Fox'")
    assert (first["name"], second["name"]) == ("Fay, Flint", NAME)
    assert f"in order: {', '.join(first['reserves'])}" in cli("query", "schedule").out
    found = cli("query", "find", "--text", "GRAY", "--format", "json").json()
    assert [row["id"] for row in found] == ["gus"]
    assert ".csv or .xlsx" in cli("query", "day_list", "--output", tmp_path / "a.xls").error
    assert "Cannot write" in cli("query", "day_list", "--output", tmp_path / "no" / "a.csv").error
    assert "nobody with the id" in cli("query", "contacts", "--person", "kat").error
    assert "no contacts" in cli("query", "contacts", "--person", "zed").err


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("jose", ["dan"]),
        ("SOREN,  josé", ["dan"]),
        ("fox fay", ["fay"]),
        ("fay", ["fay", "dan"]),
        ("**É**", ["bob"]),
        ("f.y", []),
        ("\\E", []),
    ],
)
def test_the_search_ignores_accents_and_the_order_of_words(db, text, found):
    assert [row["id"] for row in run_query(db, "find", scenario="village", text=text)] == found


def test_without_the_flag_the_page_shows_and_writes_nothing(visitor, db, cli, recorded, tmp_path):
    before = snapshot(db)
    with dashboard() as url:
        visitor.open(url, view="Plan")
        visitor.type("Search the doses", "fóx fay")
        visitor.sees("1 of ")
        assert visitor.download().splitlines()[1] == f"1,{START},fay,Fay Fox,007,,east"
        visitor.view("Day's list")
        visitor.choose("Day", day(START))
        expect(visitor.row("bob")).to_contain_text(f"{NAME} bobphone 447700900123")
        visitor.sees("--allow-edits")
        expect(visitor.page.locator("[data-test-script-state=notRunning]")).to_be_attached()
        with visitor.page.expect_download() as started:
            visitor.press("Download Excel")
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        expect(visitor.page.locator(".ff-marks, .ff-tray")).to_have_count(0)

        visitor.view("Person")
        visitor.sees("The search looks in id, name, phone, date and ward.")
        visitor.type("Find a person", "fay")
        visitor.sees("Fay Fox (fay) has a risk", "Others who match “fay”")
        assert [row[:2] for row in visitor.table("Matches")] == [["dan", "José Søren Fay"]]
        assert visitor.table("Origins")[0][0] == "ann Ann Ames"
        visitor.type("Find a person", "<IMG")
        visitor.page.get_by_role("table", name="Matches").get_by_role("link", name="bob").click()
        visitor.sees(NAME, "A dose at step 1.", "--allow-edits")
        assert [row[:2] for row in visitor.table("Contacts")] == [["ann", "Ann Ames"], ["cat", ""]]
        expect(visitor.page.locator("[data-testid=stMain] img")).to_have_count(0)
        visitor.view("At risk")
        assert "fay Fay Fox" in [row[0] for row in visitor.table("At risk")]
    assert snapshot(db) == before
    filled_in(path, {"bob": "not found"})
    assert cli("record", path).code == 0
    assert recorded() == [("bob", "not found", START)]


def mark(visitor, person, outcome):
    visitor.row(person).get_by_role("button", name=outcome).click()


def test_marks_outlast_a_group_a_reload_a_run_and_an_outage(
    visitor, url, cable, neo4j_server, recorded, tmp_path
):
    visitor.look_sooner()
    visitor.open(url, scenario="village", day=START)
    visitor.choose("Group", "east")
    visitor.lists("fay")
    mark(visitor, "fay", "Given")
    visitor.choose("Group", "west")
    visitor.lists("bob")
    mark(visitor, "bob", "Not found")
    mark(visitor, "bob", "Refused")
    visitor.page.reload()
    visitor.lists("bob")
    stored.run(tmp_path, "village", **SETTINGS)
    visitor.sees("Run 2 finished", "2 marks are not recorded yet")
    expect(visitor.row("bob").get_by_role("button", pressed=True)).to_have_text("Refused")

    with cable.unplugged():
        visitor.sees("The results cannot be read.", "tries again")
        assert neo4j_server.password not in visitor.page.content()
        visitor.press("Record")
        visitor.sees("Not recorded. Your marks are kept.")
    visitor.lists("bob")
    assert recorded() == []
    visitor.page.get_by_role("button", name="Record", exact=True).dblclick()
    visitor.sees("Recorded 2 outcomes as batch 1.", "2 records are newer than this plan.")
    assert recorded() == [("bob", "refused", START), ("fay", "given", START)]
    expect(visitor.page.locator(".ff-waiting")).to_have_count(0)
    expect(visitor.row("bob")).to_contain_text(f"Refused, {day(START)}")
    visitor.sees("0 of 1 dose still to give")

    # The group stays on another day, so that a download never holds the other wards.
    visitor.choose("Day", "Today")
    expect(visitor.page.get_by_role("combobox", name="Day")).to_have_value(re.compile("Today"))
    visitor.page.wait_for_url(lambda address: "day=" not in address and "group=west" in address)
    visitor.choose("Day", day(START))
    visitor.lists("bob")
    assert {row["ward"] for row in csv.DictReader(visitor.download().splitlines())} == {"west"}
    visitor.view("Whole plan")
    expect(visitor.page.locator(".dosed s a")).to_have_text(["fay", "bob"])
    assert f"given on {START}" in visitor.download()


def test_each_mark_has_its_own_date_and_each_batch_its_own_undo(visitor, url, recorded, tmp_path):
    assert {handshake(url, "/_stcore/stream", each) for each in FOREIGN.values()} == {403}
    page, yesterday = visitor.page, TODAY - timedelta(days=1)
    page.set_viewport_size(PHONE)
    visitor.open(url, scenario="village", view="Person", person="cat")
    page.get_by_label("Another outcome").select_option(label="Case: first symptoms")
    visitor.view("Day's list")
    visitor.choose("Day", day(START))
    mark(visitor, "fay", "Given")
    visitor.row("fay").get_by_label("Date").fill(str(yesterday))
    visitor.unfold("2 marks")
    onset = page.locator(".ff-tray .ff-mark", has_text="cat").get_by_label("Date")
    for wrong in ("", str(TODAY + timedelta(days=1)), "0026-01-01"):
        onset.fill(wrong)
        visitor.press("Record")
        visitor.sees("cat: give “Case: first symptoms” a date")
        visitor.press("Close")
    assert recorded() == []
    onset.fill(str(TODAY))
    visitor.shoot("marking")
    visitor.fits_a_phone()
    visitor.press("Record")
    visitor.sees("as batch 1.")
    assert recorded() == [("cat", "case", TODAY), ("fay", "given", yesterday)]
    mark(visitor, "bob", "Not found")
    visitor.press("Record")
    visitor.sees("as batch 2.")

    visitor.look_sooner()
    visitor.open(url, scenario="village", view="Records")
    assert visitor.table("Totals") == [["1", "0", "1", "1"]]
    visitor.sees("Cases are dated by their first day of symptoms.")
    assert visitor.traces("forecast")["Recorded cases"]["y"] == [0, 0, 1]
    assert visitor.table("Forecasts")[0][2] == "1"
    first = page.locator(".st-key-batch-1")
    expect(first.locator(".ff-record")).to_have_text(
        [f"cat Case: first symptoms, {day(TODAY)}", f"fay Fay Fox Given, {day(yesterday)}"]
    )
    visitor.shoot("records")
    visitor.fits_a_phone()
    stored.run(tmp_path, "village", **SETTINGS)
    expect(page.get_by_text("newer than this plan")).to_have_count(0)
    first.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Yes, undo batch 1").dblclick()
    visitor.sees("Batch 1 is undone", "This plan used records that were undone since.")
    assert recorded() == [("bob", "not found", START)]


# At any hour, one of these has another date than the machine.
@pytest.mark.parametrize("zone", ["Etc/GMT-14", "Etc/GMT+12"])
def test_the_page_opens_the_list_of_the_scenarios_today(visitor, url, tmp_path, zone):
    today = datetime.now(ZoneInfo(zone)).date()
    plan = f"budget = 1\nstart_date = {today - timedelta(days=1)}"
    rest = f'[schedule]\ncron = "0 5 * * *"\ntimezone = "{zone}"'
    stored.run(tmp_path, "abroad", plan=plan, rest=rest)
    visitor.open(url, scenario="abroad", view="Day's list")
    visitor.sees("This plan began on", "1 dose to give")
    assert next(csv.DictReader(visitor.download().splitlines()))["date"] == str(today)
