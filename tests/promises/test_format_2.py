"""A store of format 2, with its records, opens whole, takes a new run, and purges."""

from datetime import date

import pytest

from ffalgo.report.exports import plain
from ffalgo.store.records import list_batches, people_of, store_records, undo_batch
from ffalgo.store.results import run_query
from tests.flows.village import snapshot, write_scenario
from tests.promises.stores import answers, load_store

pytestmark = pytest.mark.no_constraints

(EXPECTED_DOSES,) = (
    answer["rows"][0]["expected_doses"]
    for answer in answers(2)
    if (answer["query"], answer["given"]) == ("summary", {"scenario": "adaptive"})
)


@pytest.fixture
def stored(database):
    return load_store(database, 2)


def corrected(then, now):
    if "expected_infected" in then:  # The last digits of a sum depend on the order of the store.
        return pytest.approx(then)
    # History and the scenarios counted an adaptive run's provisional doses.
    is_overview = now.get("adaptive") and "expected_doses" not in now
    return then | {"doses": EXPECTED_DOSES} if is_overview else then


def test_every_query_answers_as_it_did(stored):
    before = snapshot(stored)
    assert len(answers(2)) > 40
    for answer in answers(2):
        rows = plain(run_query(stored, answer["query"], **answer["given"]))
        kept = [{column: row[column] for column in answer["rows"][0]} for row in rows]
        assert len(rows) == len(answer["rows"]), answer["query"]
        assert kept == list(map(corrected, answer["rows"], rows)), answer["query"]
    assert snapshot(stored) == before


def test_a_new_run_counts_the_records_and_a_purge_keeps_them(stored, prefect_api, cli, tmp_path):
    records = run_query(stored, "records", scenario="certain")
    result = cli("run", write_scenario(tmp_path, "adaptive"), "--format", "json").json()
    assert (result["sources"], result["vaccinated"], result["ineligible"]) == (2, 1, 1)
    assert "previous_run" in result
    for name, runs in (("adaptive", 2), ("uncertain", 1)):
        assert cli("purge", name, "--format", "json").json()["runs"] == runs
    assert run_query(stored, "records", scenario="certain") == records != []
    assert cli("purge", "certain").code == 0
    left = {row["label"] for row in stored.read("MATCH (n) RETURN labels(n)[0] AS label")}
    assert {name for name in left if "Record" not in name} == {"Person", "FirefighterImport"}


def test_records_that_a_new_sheet_repeats_outlast_their_own_batch(stored):
    def records():
        rows = run_query(stored, "records", scenario="certain")
        return [(row["id"], row["outcome"], row["date"].to_native()) for row in rows]

    before, people = records(), people_of(stored, "certain")
    earlier = [batch.number for batch in list_batches(stored, people) if not batch.undone]
    store_records(stored, people, before, origin="again.csv", today=date.max)
    assert records() == before
    for number in earlier:
        undo_batch(stored, people, number)
    assert records() == before != []
