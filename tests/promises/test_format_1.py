"""What a827486 stored opens whole, takes a new run, and purges."""

import pytest

from ffalgo.report.exports import plain
from ffalgo.store.results import run_query
from tests.flows.village import snapshot, write_scenario
from tests.promises.stores import answers, load_store

pytestmark = pytest.mark.no_constraints

ANSWERS = answers(1)

# The uncertain run called bob infected at a risk of 0.305. These answers now follow the risks.
BOB_ESCAPES = {"reason": "shielded", "infected_step": None, "infector": None}
CORRECTED = {
    "drawing": lambda rows: [row | BOB_ESCAPES if row["id"] == "bob" else row for row in rows],
    "targets_lost": lambda rows: [row for row in rows if row["id"] != "bob"],
    "why": lambda rows: [rows[0] | {"explanation": "Listed for a dose, and likely to escape."}],
    "groups": lambda rows: [
        row | {"infected": (mean := row["expected_infected"]), "saved": row["people"] - mean}
        for row in rows
    ],
    "summary": lambda rows: [
        rows[0] | {"infected": 1.353, "saved": 8 - 1.353, "infected_without": 1.8275000000000001}
    ],
}


@pytest.fixture
def stored(database):
    return load_store(database, 1)


def test_every_query_answers_as_it_did(stored):
    before = snapshot(stored)
    assert sum(bool(answer["rows"]) for answer in ANSWERS) > 20
    for answer in ANSWERS:
        rows = plain(run_query(stored, answer["query"], **answer["given"]))
        expected = answer["rows"]
        if answer["given"].get("scenario") == "uncertain":
            expected = CORRECTED.get(answer["query"], list)(expected)
        assert len(rows) == len(expected), answer["query"]
        for row, then in zip(rows, expected, strict=True):
            # The last digit of a sum depends on the order in which Neo4j finds the people.
            close = {
                k: pytest.approx(v, rel=1e-12) if type(v) is float else v for k, v in then.items()
            }
            assert {column: row[column] for column in then} == close, answer["query"]
    assert snapshot(stored) == before


def test_an_old_uncertain_run_says_what_its_labels_meant_and_goes_by_its_risks(stored):
    (summary,) = run_query(stored, "summary", scenario="uncertain")
    assert "the one outbreak in which every contact transmits" in summary["labels_mean"]
    assert "An earlier ffalgo" in summary["note"]
    assert (summary["outbreak_low"], summary["outbreak_high"]) == (1, 2)
    assert summary["likely_infected"] == 1
    (bob,) = run_query(stored, "why", scenario="uncertain", person="bob")
    assert (bob["status"], bob["step"], bob["risk"]) == ("saved", None, 0.305)


def test_the_import_is_read_with_its_times_and_can_be_added_to(stored, prefect_api, cli, tmp_path):
    more = tmp_path / "more.csv"
    more.write_text("source,target,date,minutes\nann,bob,2026-03-06,5\n")
    assert cli("import", more, "--format", "json").json()["extended_contacts"] == 1
    window = '[network]\nuntil = 2026-03-06\nsince = 2026-03-03\nmin_duration = "20m"'
    scenario = write_scenario(tmp_path, rest=window)
    assert cli("run", scenario, "--dry-run", "--format", "json").json()["contacts"] == 4


def test_each_scenario_takes_a_new_run_and_then_purges(stored, prefect_api, cli, tmp_path):
    people = "MATCH (p:Person) RETURN keys(p) AS keys"
    for name, rest, kept in (("certain", "", 2), ("uncertain", "[uncertainty]\nefficacy = 0.9", 1)):
        earlier = run_query(stored, "history", scenario=name)
        result = cli("run", write_scenario(tmp_path, name, rest=rest), "--format", "json").json()
        assert (result["state"], result["previous_run"]) == ("published", earlier[0]["run"])
        history = run_query(stored, "history", scenario=name)
        assert [run["state"] for run in history] == ["complete"] * (kept + 1)
        formats = {row["scenario"]: row["format"] for row in run_query(stored, "scenarios")}
        assert formats[name] == 2
        assert cli("query", "changes", "--scenario", name).code == 0
        assert cli("purge", name, "--format", "json").json()["runs"] == kept + 1
    labels = stored.read("MATCH (n) RETURN DISTINCT labels(n)[0] AS label")
    assert {row["label"] for row in labels} == {"Person", "FirefighterImport"}
    assert [sorted(row["keys"]) for row in stored.read(people)] == [["id", "status", "ward"]] * 8
