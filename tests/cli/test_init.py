"""`ffalgo init` on graphs as users keep them. Each scenario that it writes must run."""

import re
import tomllib
from datetime import date, timedelta

import pytest

from ffalgo.flows.scenario.file import load_scenario
from ffalgo.flows.scenario.reading import read_selected
from ffalgo.readers import read_contacts
from ffalgo.store.importing import import_contacts
from ffalgo.store.reading import read_selection, scanner
from tests.store.importing.test_importing import MONDAY, everything

CONTACT_TRACING = """
UNWIND [['1', 'Sick', 9], ['2', 'Healthy', 10], ['3', 'Healthy', 11], ['4', 'Healthy', 20]] AS row
MERGE (place:Place {id: 'c', name: 'Cafe'})
MERGE (region:Region {name: 'Antwerp'})
MERGE (place)-[:PART_OF]->(region)
WITH row, place, datetime({year: 2020, month: 5, day: 1, hour: row[2]}) AS start
WITH row, place, start, start + duration('PT90M') AS end
CREATE (p:Person {id: row[0], name: 'Name ' + row[0], healthstatus: row[1], confirmedtime: start})
CREATE (p)-[:VISITS {starttime: start, endtime: end}]->(place)
CREATE (p)-[:PERFORMS_VISIT]->(:Visit {starttime: start, endtime: end})-[:LOCATED_AT]->(place)
"""
ODD_NAMES = """
CREATE (a:`Staff "B"``` {`badge no`: 7, `where`: 'infected', note: 'a\\nb = 1'}),
       (b:`Staff "B"``` {`badge no`: 8, note: 'a\\nb = 1'}), (c:`Staff "B"``` {`badge no`: 9}),
       (:`Staff "B"```), (a)-[:`sat with`]->(b), (b)-[:`sat with`]->(a), (b)-[:KNOWS]->(c)
"""
ONSET_DATES = """
CREATE (:Ward {name: 'A'})<-[:LIES_IN]-(:Patient {nhs_number: 'x', age: 1, onset: '2024-03-01'})
       -[:MET]->(:Patient {nhs_number: 'y', age: 2})
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("graph", "people", "contacts", "source", "dosed"),
    [
        (CONTACT_TRACING, 4, 2, "1", "2"),
        (ODD_NAMES, 3, 2, 7, 8),
        (ONSET_DATES, 2, 1, "x", "y"),
    ],
    ids=["shared places", "odd names", "onset dates"],
)
@pytest.mark.no_constraints
def test_the_scenario_runs_and_a_dry_run_writes_nothing(
    database, prefect_api, cli, graph, people, contacts, source, dosed
):
    database.write(graph)
    before = everything(database)
    assert "The cases seem to be" in cli("init").out
    report = cli("run", "scenario.toml", "--dry-run", "--format", "json").json()
    selection = {row["selected"]: row for row in report["selection"]}
    assert (selection["people"]["count"], selection["contacts"]["count"]) == (people, contacts)
    assert selection["sources"]["such as"] == [str(source)]
    assert report["schedule"][0]["id"] == str(dosed)
    assert everything(database) == before
    assert not database.read("SHOW CONSTRAINTS")


def test_after_an_import_every_commented_setting_is_one_that_works(database, cli, tmp_path):
    (tmp_path / "monday.csv").write_text(MONDAY)
    import_contacts(database, read_contacts(tmp_path / "monday.csv"))
    database.write("MATCH (p:Person) SET p.priority = 2")
    assert "stands in" in cli("init", "2024 Ward-B.toml").out
    path = tmp_path / "2024 Ward-B.toml"
    text, uncommented = re.subn(r"(?m)^# (\w+ = )", r"\1", path.read_text("utf-8"))
    assert uncommented > 5
    path.write_text(text.replace('"15m"', '"5m"'), "utf-8")
    scenario = load_scenario(path)
    selected = read_selection(database, scenario.network, scenario.outbreak)
    assert (scenario.name, len(selected.sources), selected.network.num_edges) == ("ward_b", 1, 1)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("hasMalware", "The cases seem to be { hasMalware = true }"),
        ("flagged", "write it as in: sources = { flagged = true }"),
    ],
)
def test_a_true_or_false_property_is_noticed(database, cli, name, said):
    database.write(
        f"CREATE (:Node {{id: 1, {name}: true}})-[:LINK]->(:Node {{id: 2, {name}: false}})"
    )
    assert said in cli("init").out


def test_a_graph_too_large_to_look_at_whole_still_shows_its_one_case(
    database, cli, tmp_path, monkeypatch
):
    monkeypatch.setattr(scanner, "LIST_SIZE", 80)
    database.write(
        "UNWIND range(1, 50) AS i CREATE (:Person {key: 'a' + i, status: 'well'})-[:MET]->"
        "(:Person {key: 'b' + i, status: CASE i WHEN 50 THEN 'ill' ELSE 'well' END})"
    )
    assert cli("init").code == 0
    written = tomllib.loads((tmp_path / "scenario.toml").read_text("utf-8"))
    assert (written["network"]["id"], written["outbreak"]) == (
        "key",
        {"sources": {"status": "ill"}},
    )


def test_a_label_can_be_chosen_and_a_file_is_replaced_only_on_request(database, cli, tmp_path):
    database.write(ONSET_DATES + "CREATE (:Cow {tag: 1})-[:GRAZES_WITH]->(:Cow {tag: 2})")
    (path := tmp_path / "scenario.toml").write_text("mine")
    assert "--force" in cli("init").error
    assert "Did you mean 'Cow'?" in cli("init", "--force", "--label", "cows").error
    assert path.read_text() == "mine"
    assert cli("init", "--force", "--label", "Cow", "--name", "herd").code == 0
    written = tomllib.loads(path.read_text("utf-8"))
    assert written["name"] == "herd"
    assert written["network"] == {
        "label": "Cow",
        "id": "tag",
        "relationship": "GRAZES_WITH",
        "directed": False,
    }


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        ("RETURN 1", [], "The database is empty"),
        ("CREATE (:Person {id: 1})-[:OWNS]->(:Car)", [], "No contacts found"),
        ("CREATE (:Person {x: 1})-[:MET]->(:Person {x: 1})", [], "No property tells"),
        (ONSET_DATES, ["--name", "My Ward"], "cannot name a scenario"),
        (ONSET_DATES, ["absent/scenario.toml"], "cannot be written"),
    ],
)
def test_no_file_is_written_when_there_is_nothing_to_say(
    database, cli, tmp_path, graph, arguments, message
):
    database.write(graph)
    assert message in cli("init", *arguments).error
    assert not list(tmp_path.iterdir())


# A case and a pair of visits on each of 40 days, and as many people who are well.
FORTY_DAYS = """
CREATE (place:Place {id: 'c'})
WITH place UNWIND range(0, 39) AS day
WITH place, day, datetime('2020-04-01T09:00Z') + duration({days: day}) AS start
UNWIND ['Sick', 'Healthy'] AS status
CREATE (:Person {id: status + day, healthstatus: status, confirmedtime: start})
       -[:VISITS {starttime: start, endtime: start + duration('PT1H')}]->(place)
"""
DATED_MEETINGS = """
UNWIND range(0, 39) AS day
WITH day, date('2020-04-01') + duration({days: day}) AS date
CREATE (:Person {id: 'a' + day, onset: toString(date)})
       -[:MET {date: date}]->(:Person {id: 'b' + day})
"""


def selected_by_init(database, cli, tmp_path):
    said = cli("init", "--force").out
    scenario = load_scenario(tmp_path / "scenario.toml")
    return said, read_selection(database, scenario.network, scenario.outbreak)


@pytest.mark.parametrize("graph", [FORTY_DAYS, DATED_MEETINGS], ids=["visits", "meetings"])
def test_with_dates_it_narrows_to_recent_cases_and_contacts(database, cli, tmp_path, graph):
    database.write(graph)
    said, selected = selected_by_init(database, cli, tmp_path)
    assert (len(selected.sources), len(selected.immune), selected.network.num_edges) == (7, 33, 14)
    assert "7 of 40 cases" in said
    assert "Those from 2020-04-27 count" in said
    assert selected.left_out


def test_nothing_is_dropped_for_lacking_a_date(database, cli, tmp_path):
    database.write(DATED_MEETINGS)
    database.write(
        "MATCH (p:Person) WHERE p.onset IS NOT NULL SET p.status = 'sick' WITH count(p) AS cases "
        "CREATE (:Person {id: 'x', status: 'sick'})-[:MET]->(:Person {id: 'y'})"
    )
    said, selected = selected_by_init(database, cli, tmp_path)
    assert (len(selected.sources), selected.network.num_edges) == (41, 41)
    assert "Cases with no onset: 1." in said


def test_an_import_is_narrowed_to_its_last_two_weeks(database, cli, tmp_path):
    rows = "".join(f"a,b{day},2024-03-{day:02}\n" for day in range(1, 31))
    (tmp_path / "march.csv").write_text("source,target,date\n" + rows)
    import_contacts(database, read_contacts(tmp_path / "march.csv"))
    _, selected = selected_by_init(database, cli, tmp_path)
    assert selected.left_out == ["The window from 2024-03-17 kept 14 of 30 'CONTACT' pairs."]


def test_dates_make_it_adaptive_with_settings_that_the_network_can_meet(database, cli, tmp_path):
    def written():
        assert cli("init", "--force").code == 0
        return load_scenario(tmp_path / "scenario.toml")

    database.write(ODD_NAMES)
    assert not written().dated
    database.write(DATED_MEETINGS)
    sparse = written()
    assert (sparse.plan.adaptive, sparse.plan.start_date) == (True, date(2020, 5, 11))
    assert (sparse.outbreak.symptom_onset, sparse.network.contact_date) == ("onset", "date")
    assert (sparse.uncertainty.r0, sparse.uncertainty.transmission) == (None, 0.2)
    assert "EXAMPLES" in (tmp_path / "scenario.toml").read_text()
    database.write(
        "MATCH (a:Person), (b:Person) WHERE a.id < b.id < 'a2' "
        "CREATE (a)-[:MET {date: date('2020-05-10')}]->(b) SET a.onset = toString(date())"
    )
    database.write("MATCH ()-[r:MET]->() SET r.date = date()")
    assert (written().uncertainty.r0, written().plan.start_date) == (2, "today")


def test_one_mistyped_year_does_not_decide_which_contacts_count(cli, database, tmp_path):
    rows = [f"p{day},p{day + 1},2024-03-{day:02}" for day in range(1, 21)]
    (tmp_path / "log.csv").write_text("\n".join(["source,target,date", *rows, "p1,p3,2025-03-18"]))
    assert cli("import", "log.csv").code == 0
    finished = cli("init")
    assert "Check the contacts dated 2025-03-18" in " ".join((finished.out + finished.err).split())
    assert tomllib.loads((tmp_path / "scenario.toml").read_text())["network"]["since"] == date(
        2024, 3, 7
    )


def roster(tmp_path, onsets):
    """Twenty pupils in five households and two classes. The first ones have these onsets."""
    days = [*onsets, *[""] * 20]
    rows = [f"p{n:02},h{n // 4},c{n % 2},{days[n]},{days[0] * (n == 0)}" for n in range(20)]
    text = "\n".join(["id,household,class,Date of onset,Date of isolation", *rows])
    (tmp_path / "roster.csv").write_text(text)
    return read_contacts(tmp_path / "roster.csv")


def test_a_roster_with_onsets_is_planned_day_by_day_for_its_disease(database, cli, tmp_path):
    first, second = (date.today() - timedelta(days=ago) for ago in (30, 20))
    import_contacts(database, roster(tmp_path, [str(first), str(second)]))
    finished = cli("init", "--name", "school")
    assert "name the disease: ffalgo init scenario.toml --name school --force" in finished.err
    made_up = load_scenario("scenario.toml")
    assert (made_up.plan.adaptive, made_up.plan.start_date) == (True, second + timedelta(days=1))

    assert "Did you mean 'measles'?" in cli("init", "--force", "--disease", "mesles").error
    assert "meet: 'household', 'class'." in cli("init", "--force", "--disease", "Measles").out
    text = (tmp_path / "scenario.toml").read_text("utf-8")
    written = tomllib.loads(text)
    assert written["uncertainty"] == {"disease": "measles"}
    assert written["network"]["groups"] == ["household", "class"]
    assert written["plan"]["start_date"] == "today"  # measles could still bring another case
    (tmp_path / "scenario.toml").write_text(text.replace("# setting_w", "setting_w"), "utf-8")
    scenario = load_scenario("scenario.toml")
    weights = scenario.uncertainty.setting_weights
    assert weights["household"] > weights["class"]
    selected = read_selected(database, scenario)
    assert selected.symptom_onset == {"p00": first, "p01": second}
    assert (selected.isolated_on, selected.immune) == ({"p00": first}, [])


def test_an_outbreak_that_is_over_is_planned_for_an_early_day(database, cli, tmp_path):
    import_contacts(database, roster(tmp_path, [f"1861-11-{day:02}" for day in range(1, 21)]))
    assert "This outbreak is over" in cli("init", "--disease", "measles").out
    selected = read_selected(database, load_scenario("scenario.toml"))
    assert (selected.today, selected.sources) == (date(1861, 11, 3), ["p00", "p01"])


HOMES = """
CREATE (home:Home), (city:City), (a:Person {id: 'a', team: 1, site: 'x'})-[:LIVES_IN]->(home),
       (b:Person {id: 'b', site: 'x'})-[:LIVES_IN]->(home), (c:Person {id: 'c', team: 1}),
       (a)-[:LIVES_AT]->(city), (c)-[:LIVES_AT]->(city)
"""
TIES = """
CREATE (a:Person {id: 'a', class: 1})-[:LIVES_WITH {duration: 60}]->(:Person {id: 'b', class: 1}),
       (a)-[:SINGS_WITH {duration: 60, date_of_last_contact: date()}]->(:Person {id: 'c'})
"""


@pytest.mark.parametrize(
    ("graph", "groups", "settings"),
    [
        (HOMES, {"team": "team", "home": {"relationship": "LIVES_IN", "label": "Home"}}, "home"),
        ("UNWIND [1, 2, 3] AS id CREATE (:Person {id: id, household: 7})", ["household"], "house"),
        (TIES, None, "LIVES_WITH', 'SINGS_WITH"),
    ],
    ids=["nodes and a property", "a property alone", "relationship types"],
)
def test_groups_and_settings_in_the_users_own_graph(database, cli, graph, groups, settings):
    database.write(graph)
    assert f"meet: '{settings}" in cli("init", "--disease", "mumps").out
    with open("scenario.toml", "rb") as file:
        network = tomllib.load(file)["network"]
    assert (network.get("groups"), network.get("contact_date")) == (groups, None)
    pairs = read_selected(database, load_scenario("scenario.toml")).network.num_edges
    assert pairs == (3 if groups == ["household"] else 2)


def test_a_mistyped_onset_is_pointed_out_and_the_plan_is_still_adaptive(database, cli):
    database.write(DATED_MEETINGS.replace("{date: date}", ""))
    database.write("MATCH (p:Person {id: 'a0'}) SET p.onset = '1 April'")
    assert "Not every 'onset' is a date" in cli("init").out
    assert load_scenario("scenario.toml").plan.adaptive
