"""Each saved query's values. The village is drawn in tests/flows/village.py."""

import re
import threading
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from ffalgo.errors import InputError
from ffalgo.store.labels import REASONS
from ffalgo.store.queries import source
from ffalgo.store.results import run_query, saved_queries, saved_query
from tests.dashboard import stored
from tests.dashboard.stored import TODAY, TOWN_PEOPLE, run, scenario_set
from tests.flows.village import LABELS, labels

NOT_ABOUT_ONE_RUN = ("backtest", "history", "scenarios", "sweep")


@pytest.fixture(scope="module")
def db(neo4j_server, prefect_api, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenarios")
    with stored.empty_database(neo4j_server) as database:
        stored.store_village(database, folder)
        yield database


@pytest.fixture
def ask(db):
    def call(name, *columns, scenario="village", **parameters):
        rows = run_query(db, name, scenario=scenario, **parameters)
        return [tuple(row[column] for column in columns) for row in rows] if columns else rows

    return call


@pytest.fixture(scope="module")
def town(db, tmp_path_factory):
    """Everyone's labels after two runs, between which people come and go across the parts."""
    folder = tmp_path_factory.mktemp("town")
    stored.store_town(db, folder)
    before = labels(db, "town")
    db.write("MATCH (p:Townie) WHERE p.id IN ['P0001', 'P1001', 'P2300'] DETACH DELETE p")
    # Full-width letters sort before emoji as code points, and after them in UTF-16.
    odd = ["A", "P0500a", "Ａ", "😀", *(f"{start}{n}" for start in "Ｂ🙂" for n in range(900))]
    db.write("UNWIND $ids AS id CREATE (:Townie {id: id})", ids=odd)
    stored.run_town(folder, budget=20)
    return before, labels(db, "town")


def test_every_query_is_described_and_documented():
    manual = (Path(__file__).parents[2] / "docs/reference/queries.md").read_text("utf-8")
    for name, query in saved_queries().items():
        text = source(f"results/{name}")
        assert query.answers.endswith(".")
        assert {each.name for each in query.parameters} == {
            *re.findall(r"\$(\w+)", text),
            *([] if name in NOT_ABOUT_ONE_RUN else ["run"]),
            *(["team"] if name in ("day_list", "schedule") else []),
        }
        assert f"| `{name}` |" in manual
        if "'source', 'contact', 'dose'" in text:
            assert str(list(REASONS)) in text


def test_the_files_run_as_they_are_with_optional_parameters_null(db):
    given = {"scenario": "village", "person": "cat", "property": "ward", "text": "a"}
    for name, query in saved_queries().items():
        wanted = {each.name: given[each.name] for each in query.parameters if each.required}
        parameters = dict.fromkeys(each.name for each in query.parameters) | wanted
        assert db.read(source(f"results/{name}"), **parameters) == run_query(db, name, **wanted)


def test_summary(ask):
    (summary,) = ask("summary")
    expected = {"number": 2, "people": 8, "contacts": 6, "sources": 1, "infected": 2, "saved": 6}
    expected |= {"infected_without": 7, "averted": 5, "doses": 2, "budget": 1, "targets": None}
    expected |= {"status": "optimal", "value": 6, "bound": 6, "doses_added": 2, "estimated": False}
    assert {name: summary[name] for name in expected} == expected
    assert "Every contact transmits." in summary["assumptions"]


def test_schedule(ask):
    tomorrow = TODAY + timedelta(days=1)
    assert ask("schedule", "step", "date", "id") == [(1, TODAY, "bob"), (2, tomorrow, "gus")]
    assert ask("schedule", "id", step=2) == [("gus",)]
    assert ask("schedule", step=3) == []


def test_outcomes(ask):
    found = ask("outcomes", "id", "status", "reason", "dose_step", "infected_step")
    assert found == [(person, *label) for person, label in LABELS.items()]
    assert ask("outcomes", "dose_date", "infected_date", "risk", "run_number", limit=2) == [
        (None, TODAY - timedelta(days=1), None, 2),
        (TODAY, None, None, 2),
    ]


def test_an_earlier_run_can_be_asked_about(ask):
    assert ask("schedule", "id", run=1) == [("fay",), ("cat",)]
    assert ask("summary", "number", "sources", run=1) == [(1, 2)]
    assert ("eve", "source", 1) in ask("outcomes", "id", "reason", "run_number", run=1)
    assert ask("why", "reason", person="eve", run=1) == [("source",)]
    assert sorted(
        ask("groups", "group", "people", "infected", "doses", property="ward", run=1), key=str
    ) == [("east", 3, 2, 1), ("west", 3, 1, 1), (None, 2, 1, 0)]
    assert ask("schedule", run=2) == ask("schedule")
    with pytest.raises(InputError, match=r"no complete run 7\. Kept: 2"):
        ask("schedule", run=7)


def test_an_earlier_run_keeps_its_people_though_some_came_and_went(ask, town):
    for number, then in enumerate(town, start=1):
        columns = ("id", "status", "reason", "dose_step", "infected_step")
        rows = ask("outcomes", *columns, scenario="town", run=number)
        assert {row[0]: row[1:] for row in rows} == then
        groups = ask("groups", "people", scenario="town", property="status", run=number)
        assert sum(people for (people,) in groups) == len(then)
    assert ask("find", "id", scenario="town", text="P0500", run=1) == [("P0500",)]
    assert ask("find", "id", scenario="town", text="P0500") == [("P0500",), ("P0500a",)]


def test_parquet_keeps_types_even_for_empty_columns_and_no_rows(cli, db, tmp_path):
    def saved(name, *more):
        file = tmp_path / f"{name}{len(more)}.parquet"
        assert cli("query", name, "--scenario", "village", "--output", file, *more).code == 0
        return file

    def types(file):
        return {field.name: str(field.type) for field in pq.read_schema(file)}

    file = saved("outcomes", "--run", 1)
    assert list(types(file).values()) == [
        *("string", "string", "string", "int64", "date32[day]", "int64", "date32[day]"),
        *("double", "bool", "int64"),
    ]
    cat = pd.read_parquet(file).set_index("id").loc["cat"]
    assert (repr(cat["dose_step"]), cat["dose_date"]) == ("np.int64(2)", TODAY + timedelta(days=1))
    assert types(saved("schedule", "--step", 9)) == types(saved("schedule"))
    assert types(saved("history"))["finished_at"] == "timestamp[us, tz=UTC]"
    for name in ("summary", "drawing", "baselines", "changes", "curve", "stress", "day_list"):
        assert pq.read_table(saved(name)).num_rows == len(run_query(db, name, scenario="village"))


def test_weak_points(ask):
    assert ask("schedule", "id", "cost_if_missed") == [("bob", 4), ("gus", 1)]
    assert ask("stress", "trouble", "infected", "samples")[:3] == [
        ("as planned", 2, 0),
        ("one dose missed", 6, 0),
        ("a day late", 7, 0),
    ]
    ((fragile, (figures, mend)),) = ask("summary", "fragile", "weak_points")
    assert fragile
    assert "up to 6 with one dose missed, 7 a day late" in figures
    assert "protection_delay" in mend


def test_a_run_says_why_todays_list_changed_or_that_it_held_still(ask, tmp_path):
    run(tmp_path, "steady", outbreak='sources = ["ann"]\ntargets = ["fay"]')
    said = []
    for _ in range(2):
        run(tmp_path, "steady", outbreak='sources = ["ann"]\nineligible = ["cat"]')
        said += ask("summary", "gain_over_warm_start", "todays_list", scenario="steady")
    assert said[0][0] == 1
    assert "1 person taken off and 1 person added, for 1 more saved" in said[0][1]
    assert said[1] == (None, "Today's list held still.")


def test_the_budget_allowed_and_the_most_used(ask, cli, tmp_path):
    run(tmp_path, "ample", outbreak='sources = ["ann"]', plan="budget = 5")
    columns = ("budget", "most_doses_in_a_step", "budget_allowed")
    assert ask("summary", *columns, scenario="ample") == [(2, 2, [5])]
    printed = cli("query", "summary", "--scenario", "ample").out
    assert re.findall(r"(?m)^(budget\w*|most_doses\w*) +(\d)", printed) == [
        ("budget_allowed", "5"),
        ("most_doses_in_a_step", "2"),
    ]


@pytest.mark.parametrize("name", ["summary", "schedule", "curve", "why", "history"])
def test_the_morning_queries_do_not_scan_people(db, town, name):
    def hits(plan):
        return plan.get("dbHits", 0) + sum(map(hits, plan.get("children", [])))

    with db.session() as session:
        query = "PROFILE " + source(f"results/{name}")
        profile = session.run(query, scenario="town", step=None, person="A").consume().profile
    assert 0 < hits(profile) < TOWN_PEOPLE / 5


def test_curve_and_baselines(ask):
    assert ask("curve", "step", "infected", "infected_without", "low") == [
        (step, min(count, 2), count, None) for step, count in enumerate([1, 3, 5, 6, 7])
    ]
    assert ask("curve", "date")[1] == (TODAY,)
    rows = ask("baselines", "strategy", "infected", "averted", "doses", "curve")
    assert ("none", 7, 0, 0, [1, 3, 5, 6, 7]) in rows
    assert {row[0] for row in rows} == {"none", "random", "degree", "ring", "netshield"}
    assert [row[1] for row in rows] == sorted(row[4][-1] for row in rows)


def test_groups(ask):
    columns = ("group", "people", "infected", "saved", "doses")
    assert ask("groups", *columns, property="ward") == [
        ("east", 3, 2, 1, 1),
        ("west", 3, 0, 3, 1),
        (None, 2, 0, 2, 0),
    ]
    assert ask("groups", *columns, property="age", band=20) == [
        (0, 3, 1, 2, 1),
        (20, 3, 1, 2, 0),
        (80, 2, 0, 2, 1),
    ]
    assert ask("groups", "group", property="ward", band=20, limit=1) == [("east",)]
    assert ask("groups", "group", "people", property="` DELETE person //") == [(None, 8)]
    assert ask("group_properties", "property", "people", "values", "lowest", "highest") == [
        ("ward", 6, 2, None, None),
        ("age", 8, 8, 8, 81),
    ]


def test_groups_are_not_counted_during_publishing(ask, db):
    with scenario_set(db, "village", publishing="next", batched=True):
        ((people, note),) = ask("groups", "people", "note", property="ward")
        assert people is None
        assert "Publishing is under way" in note
        assert ask("summary", "infected") == [(2,)]


def test_a_count_that_publishing_overtakes_is_thrown_away(ask, db, town):
    stop = threading.Event()

    def publish_again_and_again():
        while not stop.is_set():
            db.write("MATCH (s:FirefighterScenario {name: 'town'}) SET s.epoch = s.epoch + 1")

    writer = threading.Thread(target=publish_again_and_again)
    writer.start()
    try:
        notes = (ask("groups", "note", scenario="town", property="id")[0][0] for _ in range(500))
        assert any(notes)
    finally:
        stop.set()
        writer.join()


def test_targets_lost(ask, tmp_path):
    assert ask("targets_lost", "id", "reason", "step") == [
        ("ann", "source", 0),
        ("fay", "contact", 1),
    ]
    assert ask("targets_lost", "id", limit=1) == [("ann",)]
    outbreak = 'sources = ["ann"]\ntargets = ["bob", "fay"]\nineligible = ["fay"]'
    run(tmp_path, "guarded", outbreak=outbreak)
    assert ask("targets_lost", "id", scenario="guarded") == [("fay",)]
    assert ask("summary", "targets", "targets_lost", scenario="guarded") == [(2, 1)]


@pytest.mark.parametrize(
    ("person", "story"),
    [
        ("ann", [("ann", "source", 0)]),
        ("fay", [("ann", "source", 0), ("fay", "contact", 1)]),
        ("gus", [("gus", "dose", 2)]),
        ("eve", [("bob", "dose", 1), ("eve", "shielded", None)]),
        ("zed", [("zed", "unreachable", None)]),
        ("bo", []),
    ],
)
def test_why(ask, person, story):
    assert ask("why", "id", "reason", "step", person=person) == story


@pytest.mark.parametrize(
    ("person", "words"),
    [
        ("ann", "No dose: a case already."),
        ("bob", "A dose at step 1. Without it, 4 more infected."),
        ("cat", "other doses shield them"),
        ("fay", "No dose: ineligible"),
        ("zed", "has no way here"),
    ],
)
def test_why_someone_gets_a_dose_or_does_not(ask, person, words):
    assert words in ask("why", person=person)[-1]["dose_reason"]


def test_contacts_are_found_across_parts(ask, db, town):
    query = "MATCH (:Townie {id: $id})-[:MEETS]-(other) RETURN DISTINCT other.id AS id"
    for person in ("P0002", "P1500", "😀"):
        expected = sorted((row["id"],) for row in db.read(query, id=person))
        assert sorted(ask("contacts", "id", scenario="town", person=person)) == expected


def test_why_names_the_dose_that_a_vaccine_spread_from(ask, tmp_path):
    run(tmp_path, "spread", plan='budget = 1\nmodel = "spreading"')
    assert ask("why", "id", "reason", "explanation", scenario="spread", person="eve") == [
        ("bob", "dose", "The vaccine spreads from here."),
        ("eve", "vaccine-spread", "Reached by the vaccine in time."),
    ]


def test_why_follows_chains_and_shields_across_parts(ask, db, town):
    _, now = town
    pairs = db.read("MATCH (a:Townie)-[:MEETS]-(b) RETURN a.id AS a, b.id AS b")
    contacts = {(pair["a"], pair["b"]) for pair in pairs}
    infected = [person for person in now if now[person][1] == "contact"]
    for person in sorted(infected, key=lambda person: now[person][3])[-10:]:
        chain = ask("why", "id", "step", scenario="town", person=person)
        assert [step for _, step in chain] == list(range(now[person][3] + 1))
        assert all((chain[k][0], chain[k + 1][0]) in contacts for k in range(len(chain) - 1))
    shielded = min(person for person in now if now[person][1] == "shielded")
    *doses, _ = ask("why", "id", "step", scenario="town", person=shielded)
    assert doses
    assert all(now[person][1:3] == ("dose", step) for person, step in doses)
    for person in ("A", "Ａ", "😀"):
        assert ask("why", "id", scenario="town", person=person) == [(person,)]


def test_history_with_a_failed_run(ask, cli, tmp_path):
    run(tmp_path, "unlucky")
    with pytest.raises(Exception, match=r"InputError|nobody"):
        run(tmp_path, "unlucky", outbreak='sources = ["nobody"]')
    assert ask("history", "number", "state", "current", "infected", scenario="unlucky") == [
        (2, "failed", False, None),
        (1, "complete", True, 2),
    ]
    assert re.search("Run 2: .*nobody", cli("query", "history", "--scenario", "unlucky").out)
    assert ask("history", "sources", "infected", "averted", "doses") == [(1, 2, 5, 2), (2, 4, 3, 2)]


def test_changes(ask):
    assert ask("changes", "change", "id", "dose_step_before", "dose_step_after", "total") == [
        ("dose added", "bob", None, 1, 2),
        ("dose added", "gus", None, 2, 2),
        ("dose dropped", "cat", 2, None, 2),
        ("dose dropped", "fay", 1, None, 2),
        ("no longer a case", "eve", None, None, 1),
        ("now infected", "fay", 1, None, 1),
        ("now saved", "bob", None, 1, 3),
        ("now saved", "dan", None, None, 3),
        ("now saved", "eve", None, None, 3),
    ]
    backwards = ask("changes", "change", "id", "reason_before", "reason_after", before=2, after=1)
    assert ("new case", "eve", "shielded", "source") in backwards
    assert [total for (total,) in ask("changes", "total", limit=1)] == [2, 2, 1, 1, 3]
    assert ask("changes", before=2, after=2) == ask("changes", after=1) == []


def test_yesterdays_second_step_is_todays_first(ask, tmp_path):
    run(tmp_path, "daily", plan="budget = 1\nstart_date = 2030-01-01")
    morning = 'sources = ["ann", "fay"]\nvaccinated = ["bob"]'
    run(tmp_path, "daily", outbreak=morning, plan="budget = 1\nstart_date = 2030-01-02")
    assert ask("changes", "change", "id", "reason_after", scenario="daily") == [
        ("dose given", "bob", "immune"),
        ("new case", "fay", "source"),
    ]
    run(tmp_path, "daily", outbreak=morning, plan="budget = 1\nstart_date = 2030-01-01")
    columns = ("change", "id", "dose_step_before", "dose_step_after", "dose_date_before")
    assert ask("changes", *columns, scenario="daily") == [
        ("dose moved", "gus", 2, 1, date(2030, 1, 2))
    ]


def test_a_dose_given_in_vain_and_a_case_who_is_infected_again(ask, tmp_path):
    run(tmp_path, "again")
    run(tmp_path, "again", outbreak='sources = ["bob"]\nvaccinated = ["bob"]', plan="budget = 0")
    changes = ask("changes", "change", "id", "reason_after", scenario="again")
    assert changes[:4] == [
        ("dose given", "bob", "source"),
        ("dose dropped", "gus", "contact"),
        ("new case", "bob", "source"),
        ("no longer a case", "ann", "contact"),
    ]
    assert ask("summary", "doses_given", "doses_dropped", scenario="again") == [(1, 1)]


def test_changes_agree_with_the_labels_of_both_runs(ask, town):
    before, now = town
    kinds = {
        "dose added": lambda old, new: new[2] and not old[2],
        "dose dropped": lambda old, new: old[2] and not new[2],
        "dose moved": lambda old, new: old[2] and new[2] and old[2] != new[2],
        "now infected": lambda old, new: (old[0], new[0]) == ("saved", "infected"),
        "now saved": lambda old, new: (old[0], new[0]) == ("infected", "saved"),
        "joined": lambda old, new: not old[0],
        "left": lambda old, new: not new[0],
    }
    absent = (None,) * 4
    expected = [
        (kind, person)
        for kind, applies in kinds.items()
        for person in sorted(before | now)
        if applies(before.get(person, absent), now.get(person, absent))
    ]
    assert sorted(ask("changes", "change", "id", scenario="town")) == sorted(expected)
    counts = Counter(kind for kind, _ in expected)
    assert ask("summary", "doses_added", "doses_dropped", "doses_moved", scenario="town") == [
        (counts["dose added"], counts["dose dropped"], counts["dose moved"])
    ]


def test_scenarios_side_by_side(db, town):
    rows = {row["scenario"]: row for row in run_query(db, "scenarios")}
    columns = ("people", "infected", "infected_without", "doses", "status", "publishing")
    assert [rows["village"][column] for column in columns] == [8, 2, 7, 2, "optimal", False]
    assert rows["town"]["infected"] == sum(label[0] == "infected" for label in town[1].values())


def test_drawing(ask):
    rows = {row["id"]: row for row in ask("drawing")}
    assert {name: (row["reason"], row["infected_step"]) for name, row in rows.items()} == {
        name: (label[1], label[3]) for name, label in LABELS.items()
    }
    assert (rows["fay"]["infector"], rows["gus"]["protected_step"]) == ("ann", 2)
    pairs = ["-".join(sorted((name, other))) for name in rows for other in rows[name]["contacts"]]
    assert " ".join(sorted(pairs)) == "ann-bob ann-fay bob-cat cat-dan dan-eve fay-gus"


def test_risk_and_bands(ask, tmp_path):
    assert ask("most_at_risk") == []
    stored.run_uncertain(tmp_path)
    # With bob and gus dosed only fay can fall, at even odds: 0.06 is five standard errors.
    ((person, risk, dose_step),) = ask("most_at_risk", "id", "risk", "dose_step", scenario="chancy")
    assert (person, risk, dose_step) == ("fay", pytest.approx(0.5, abs=0.06), None)
    (summary,) = ask("summary", scenario="chancy")
    assert summary["interval_low"] < summary["mean_infected"] < summary["interval_high"]
    assert summary["mean_infected"] == pytest.approx(1 + risk)
    without = pytest.approx(1 + 15 / 16 + 3 / 4, abs=0.2)
    assert summary["mean_infected_without"] == without
    last = ask("curve", "infected", "low", "high", "infected_without", scenario="chancy")[-1]
    assert last == (pytest.approx(1 + risk), 1, 2, without)
    east = ask("groups", "group", "expected_infected", scenario="chancy", property="ward")[0]
    assert east == ("east", pytest.approx(1 + risk))


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("sumary", {}, "Did you mean 'summary'"),
        ("why", {"scenario": "s"}, "needs --person"),
        ("schedule", {"scenario": "s", "step": "one"}, "whole number"),
        ("schedule", {"scenario": "s", "step": "-1"}, "must be from 0"),
        ("groups", {"scenario": "s", "property": "age", "band": "nan"}, "above 0"),
        ("summary", {"scenario": "s", "step": 1}, "no parameter 'step'"),
    ],
)
def test_mistakes_are_named(name, given, message):
    with pytest.raises(InputError, match=message):
        saved_query(name).bind(given)


def test_the_command(cli, db):
    village = ("--scenario", "village")
    assert "shielded" in cli("query", "why", *village, "--person", "cat").out
    assert "nobody with the id 'kat'" in cli("query", "why", *village, "--person", "kat").error
    assert "Did you mean 'ward'" in cli("query", "groups", *village, "--property", "wart").error
    assert "no complete run 9" in cli("query", "changes", *village, "--before", 9).error
    assert "[uncertainty]" in cli("query", "most_at_risk", *village).err
    with scenario_set(db, "village", publishing="next"):
        assert (
            "Publishing is under way"
            in cli("query", "groups", *village, "--property", "ward").error
        )
