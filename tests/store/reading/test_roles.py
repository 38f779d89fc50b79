"""Records beside a scenario's selections."""

from datetime import date

import pytest

from ffalgo.errors import InputError
from ffalgo.store.reading import read_selection
from ffalgo.store.records import store_records
from ffalgo.store.settings import NetworkSettings, OutbreakSettings

MONDAY, TUESDAY, WEDNESDAY = (date(2024, 3, day) for day in (4, 5, 6))


@pytest.fixture
def select(database):
    database.write("UNWIND range(1, 7) AS id CREATE (:Person {id: id, north: id < 7})")
    entries = [
        (1, "case", TUESDAY),
        (2, "given", MONDAY),
        (2, "case", WEDNESDAY),
        (3, "refused", MONDAY),
        (4, "refused", MONDAY),
        (4, "given", WEDNESDAY),
        (7, "given", MONDAY),
    ]
    store_records(database, NetworkSettings(), entries, origin="test")

    def call(today=WEDNESDAY, sources=(6,), **outbreak):
        network = NetworkSettings(where={"north": True})
        outbreak = OutbreakSettings(sources=sources, **outbreak)
        return read_selection(database, network, outbreak, today=today)

    return call


def test_records_add_to_the_selections_from_their_dates(select):
    now = select(ineligible=[5])
    assert (now.sources, now.vaccinated, now.vaccinated_cases) == ([1, 2, 6], [4], [2])
    assert (now.refused, now.ineligible, now.recorded_doses) == ([3], [3, 5], 2)
    assert (now.onset, now.dosed_on) == ({1: TUESDAY, 2: WEDNESDAY}, {2: MONDAY, 4: WEDNESDAY})

    then = select(TUESDAY)
    assert (then.sources, then.vaccinated, then.ineligible) == ([1, 6], [2], [3, 4])
    assert any("after step 1, which is 2024-03-05: 2." in note for note in then.notes)

    recovered = select(immune=[1])
    assert (recovered.sources, recovered.immune) == ([2, 6], [1])
    what_if = now.with_sources([1, 4])
    assert (what_if.vaccinated, what_if.onset) == ([2], {1: TUESDAY})


def test_dates_come_from_properties_of_any_form(select, database):
    database.write(
        "UNWIND [[1, date('2024-03-01')], [2, ' '], [3, '2024-03-02'], [4, '2024-03-07'], "
        "[5, datetime('2024-03-03T00:30[Asia/Tokyo]')], [6, localdatetime('2024-03-06T23:59')]] "
        "AS row MATCH (p:Person {id: row[0]}) SET p.ill = row[1]"
    )
    found = select(sources=[3, 5, 6], onset="ill")
    assert {person: day.day for person, day in found.onset.items()} == {
        1: 1,
        2: 6,
        3: 2,
        5: 3,
        6: 6,
    }
    assert "People who have 'ill' but are not among outbreak.sources: 1." in found.notes
    assert select(dosed_on="jab").dosed_on == found.dosed_on
    with pytest.raises(
        InputError, match="dosed_on: the 'ill' of 4 is '2024-03-07', which is after"
    ):
        select(dosed_on="ill")
    with pytest.raises(InputError, match="Did you mean 'ill'"):
        select(onset="Ill")
    for wrong in ("03/04/2024", "2024-02-30", 20240301):
        database.write("MATCH (p:Person {id: 6}) SET p.ill = $wrong", wrong=wrong)
        with pytest.raises(InputError, match=r"onset: the 'ill' of 6 is .* not a date"):
            select(onset="ill")
