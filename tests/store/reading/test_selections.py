"""Who is who: selections by id, file, query and property."""

from datetime import UTC, date, datetime

import pytest
from pydantic import ValidationError

from ffalgo.errors import InputError
from ffalgo.store.connection import connect
from ffalgo.store.reading import read_selection
from ffalgo.store.settings import NetworkSettings, OutbreakSettings
from tests.fixtures.neo4j import empty

PEOPLE = """
CREATE (:Person {id: '1', status: 'Sick', age: 70, tested: date('2024-03-01'), staff: true,
                 tags: ['night', 'ward'], frailty: 1.0})-[:CONTACT]->
       (:Person {id: '2', status: 'sick ', age: '65', tested: '2024-03-02', staff: 'yes',
                 dosed: date(), frailty: 0.5})-[:CONTACT]->
       (:Person {id: '3', status: 'well', age: 9.0, staff: false, dosed: '', priority: 4,
                 tested: datetime('2024-03-02T23:30[Europe/Paris]'), frailty: 0})-[:CONTACT]->
       (:Person {id: '4', tested: localdatetime('2024-03-03T00:00'), dosed: date('2001-01-01'),
                 file: 'x', seen: '03/04/2024', debt: -1, frailty: 1})
"""


@pytest.fixture(scope="module")
def choose(neo4j_server):
    with connect(neo4j_server) as database:
        empty(database)
        database.write(PEOPLE)

        def choose(sources=(), network=None, susceptibility=None, **outbreak):
            return read_selection(
                database,
                NetworkSettings(**network or {}),
                OutbreakSettings(sources=sources, **outbreak),
                susceptibility=susceptibility,
            )

        yield choose


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        (["3", 1, "3"], "13"),
        ("2", "2"),
        ({"status": "Sick"}, "12"),
        ({"status": ["well", "dead"]}, "3"),
        ({"status": {"not": "sick"}}, "34"),
        ({"status": "sick", "age": {"above": 65}}, "1"),
        ({"age": 9}, "3"),
        ({"age": {"at_least": 9, "below": 70}}, "23"),
        ({"staff": True}, "12"),
        ({"tags": "ward"}, "1"),
        ({"dosed": {"set": True}}, "24"),
        ({"dosed": {"set": False}}, "13"),
        ({"dosed": {"last_days": 7}}, "2"),
        ({"tested": date(2024, 3, 2)}, "23"),
        ({"tested": {"at_most": date(2024, 3, 2)}}, "123"),
        ({"tested": {"above": "2024-03-02"}}, "4"),
        ({"tested": {"at_least": datetime(2024, 3, 2, 22, 30, tzinfo=UTC)}}, "34"),
        ({"where": {"file": "x"}}, "4"),
        ({"query": "MATCH (p) WHERE p.staff = true RETURN p"}, "1"),
        ({"query": "MATCH (p)-->() RETURN p.age, p.id AS id"}, "123"),
        ({"query": "RETURN [4, 2, 99]"}, "24"),
    ],
)
def test_a_selection(choose, selection, expected):
    assert choose(selection).sources == list(expected)


def test_ids_from_a_file_beside_the_scenario(choose, tmp_path):
    (tmp_path / "cases.txt").write_text("4\r\n2\r\n", "utf-16")
    given = {"sources": {"file": "cases.txt"}}
    outbreak = OutbreakSettings.model_validate(given, context={"folder": tmp_path})
    assert choose(outbreak.sources).sources == ["2", "4"]


def test_a_night_with_no_cases_is_noted(choose):
    found = choose({"status": "feverish"}, vaccinated={"zzz_booster": {"set": True}})
    assert (found.sources, found.vaccinated, found.targets) == ([], [], None)
    assert "outbreak.sources: nobody is selected." in found.notes
    assert any("zzz_booster" in note for note in found.notes)


def test_a_case_with_a_recorded_dose_is_a_source(choose):
    found = choose({"status": "sick"}, vaccinated={"dosed": {"set": True}}, ineligible=[3])
    assert (found.sources, found.vaccinated, found.ineligible) == (["1", "2"], ["4"], ["3"])


def test_weights_and_susceptibility(choose):
    assert choose(weights="priority").weights == {"3": 4}
    assert choose(weights={"2": 5}).weights == {"2": 5}
    rules = [{"people": {"age": {"at_least": 65}}, "value": 3}, {"people": [1], "value": 0}]
    assert choose(weights=rules).weights == {"1": 0, "2": 3}
    assert choose(susceptibility="frailty").susceptibility == {"1": 1, "2": 0.5, "3": 0, "4": 1}
    variants = [{}, {"weights": "priority"}, {"susceptibility": 0.5}, {"targets": []}]
    assert len({choose(**variant).fingerprint for variant in variants}) == len(variants)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sources": ["9"]}, "outbreak.sources: '9' not found"),
        ({"sources": ["4"], "network": {"where": {"staff": True}}}, "where leaves out '4'"),
        ({"sources": ["1"], "immune": {"staff": True}}, "'1' cannot be both a source and immune"),
        ({"sources": {"Status": "sick"}}, "Did you mean 'status'"),
        ({"sources": {"seen": {"at_least": "2024-01-01"}}}, "expected dates.*03/04/2024"),
        ({"sources": {"status": {"at_least": 1}}}, "expected numbers"),
        ({"sources": {"query": "MATCH (p) RETURN p.status"}}, "ids look like"),
        ({"sources": {"query": "MATCH (p) DETACH DELETE p RETURN 1"}}, "must only read"),
        ({"weights": "priorty"}, "Did you mean 'priority'"),
        ({"weights": "debt"}, "'4' is negative"),
        ({"susceptibility": "priority"}, "not set for '1', '2', '4'"),
    ],
)
def test_mistakes_are_named(choose, settings, message):
    with pytest.raises(InputError, match=message):
        choose(**settings)


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (OutbreakSettings, {"sources": {"age": {"atleast": 3}}}, "Did you mean 'at_least'"),
        (OutbreakSettings, {"sources": {"age": {"above": "old"}}}, "is not a time"),
        (OutbreakSettings, {"sources": {"file": "a", "age": 3}}, "one of ids, file"),
        (OutbreakSettings, {"sources": [1.5]}, "not an id"),
        (OutbreakSettings, {"sources": {}}, "selection is empty"),
        (NetworkSettings, {"label": "a\\u0060"}, "cannot be a name"),
        (NetworkSettings, {"since": "2024-02-01", "until": "2024-01-01"}, "window is empty"),
        (NetworkSettings, {"query": "RETURN 1, 2", "last_days": 3}, "Put the condition"),
    ],
)
def test_bad_settings_are_refused(model, given, message):
    with pytest.raises(ValidationError, match=message):
        model.model_validate(given)


@pytest.mark.filterwarnings("error")
def test_settings_survive_json():
    outbreak = OutbreakSettings(
        sources={"tested": {"at_least": date(2024, 1, 1), "not": [True, 3]}},
        targets={"file": "a.txt"},
        immune=[1, "1"],
        weights=[{"people": {"query": "RETURN 1"}, "value": 2}],
    )
    network = NetworkSettings(places={"min_overlap": "5m"}, since=date(2024, 1, 1), min_duration=9)
    for settings in (outbreak, network):
        assert type(settings).model_validate(settings.model_dump(mode="json")) == settings


def test_the_properties_to_show_are_read_and_checked(choose):
    plain, listed = choose(), choose(network={"show": ["status", "tested"], "group_by": "priority"})
    assert list(listed.shown.columns) == ["status", "tested", "priority"]
    assert listed.shown.iloc[0].tolist() == ["Sick", "2024-03-01", None]
    assert listed.fingerprint != plain.fingerprint
    assert listed.network_fingerprint == plain.network_fingerprint
    with pytest.raises(InputError, match=r"network\.show: no person .* Did you mean 'status'"):
        choose(network={"show": "statos"})
    with pytest.raises(InputError, match=r"network\.group_by: no person has the property 'ward'"):
        choose(network={"group_by": "ward"})
