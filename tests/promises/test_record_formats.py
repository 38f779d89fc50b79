"""Records of each format open whole, count in a run as they did, and can be undone."""

from datetime import date

import pytest

from ffalgo.flows.run.planning import planner_options
from ffalgo.flows.scenario.file import load_scenario
from ffalgo.flows.scenario.reading import read_selected
from ffalgo.report.exports import plain
from ffalgo.store.records import list_batches, people_of, store_records, undo_batch
from ffalgo.store.results import run_query
from tests.flows.village import snapshot, write_scenario
from tests.promises.stores import answers, load_store

pytestmark = pytest.mark.no_constraints

MARCH_4, MARCH_5, MARCH_6 = (date(2026, 3, day) for day in (4, 5, 6))
AS_IN_FORMAT_1 = {"onset": {"ann": MARCH_4, "fay": MARCH_5}, "ineligible": ["gus"]}
AS_IN_FORMAT_2 = {
    "onset": {"ann": MARCH_4},
    "symptom_onset": {"fay": MARCH_5},
    "isolated_on": {"fay": MARCH_6},
    "ineligible": ["dan", "gus"],
}


@pytest.fixture
def scenario(tmp_path):
    """The one that ran in both stores."""
    path = write_scenario(
        tmp_path,
        outbreak='sources = ["ann"]\nonset = "ill"',
        plan=f"budget = 1\nstart_date = {MARCH_6}",
        rest="[uncertainty]\ntransmission = 0.5\ninfectious_steps = 4\nsamples = 200",
    )
    return load_scenario(path)


def told_to_the_planner(database, scenario):
    options = planner_options(scenario, read_selected(database, scenario))
    return {name: options[name] for name in AS_IN_FORMAT_2 if name in options}


@pytest.mark.parametrize(("records", "told"), [(1, AS_IN_FORMAT_1), (2, AS_IN_FORMAT_2)])
def test_reading_gives_what_it_gave_and_changes_nothing(database, scenario, records, told):
    before = snapshot(load_store(database, f"2_records_{records}"))
    for answer in answers(f"2_records_{records}"):
        rows = plain(run_query(database, answer["query"], **answer["given"]))
        kept = [{column: row[column] for column in answer["rows"][0]} for row in rows]
        assert kept == answer["rows"] != [], answer["query"]
    batches = list_batches(database, people_of(database, "village"))
    assert [(batch.counts["case"], batch.undone) for batch in batches[:3]] == [
        (1, False),
        (0, False),
        (1, True),
    ]
    assert told_to_the_planner(database, scenario) == told
    assert snapshot(database) == before


def test_format_1_takes_the_new_records_and_gives_them_back(database, scenario):
    people = people_of(load_store(database, "2_records_1"), "village")
    news = [("fay", "symptoms", MARCH_5), ("fay", "isolated", MARCH_6), ("dan", "ineligible", None)]
    store_records(database, people, news, origin="new.csv")
    assert told_to_the_planner(database, scenario) == AS_IN_FORMAT_2
    undo_batch(database, people)
    assert told_to_the_planner(database, scenario) == AS_IN_FORMAT_1
