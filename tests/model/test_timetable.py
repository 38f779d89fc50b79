from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import networkx as nx
import pandas as pd
import pytest

import ffalgo
from ffalgo.model.timetable import Timetable
from ffalgo.planning import pose

HOUR, PARIS = timedelta(hours=1), "Europe/Paris"


def timetable(**options):
    return pose("max_save", nx.path_graph(3), [0], 1, None, None, options).timetable


def labels(steps, count):
    return [steps.label(step).split(" ", 1)[1] for step in range(1, count + 1)]


@pytest.mark.parametrize(
    "start",
    [
        "2026-03-02 09:00 Europe/Paris",
        "2026-03-02T08:00Z[Europe/Paris]",
        datetime(2026, 3, 2, 9, tzinfo=ZoneInfo(PARIS)),
        pd.Timestamp("2026-03-02 09:00", tz=PARIS),
    ],
)
def test_a_start_at_nine_is_kept(start):
    steps = timetable(start_date=start, step_length="1h")
    assert (steps.label(1), steps.label(8)) == ("2026-03-02 09:00 CET", "2026-03-02 16:00 CET")
    assert timetable(start_date=start).at(2) == date(2026, 3, 3)


def test_a_plan_says_when_each_dose_is_due():
    when = {"start_date": "2026-03-29 01:00 Europe/Paris", "step_length": "1h"}
    plan = ffalgo.max_save(nx.path_graph(6), [2], 1, **when)
    table = plan.to_frame().dropna(subset="dose_step").sort_values("dose_step")
    assert [f"{time:%H:%M%z}" for time in table.dose_time] == ["01:00+0100", "03:00+0200"]
    assert table.infected_time.isna().all()
    assert plan.time_of(2) == table.dose_time.iloc[1]
    assert ffalgo.max_save(nx.path_graph(6), [2], 0, **when).to_frame().dose_time.isna().all()
    assert "dose_time" not in ffalgo.max_save(nx.path_graph(6), [2], 1).to_frame()


def test_hours_are_real_hours_when_the_clocks_change():
    spring = Timetable.of("2026-03-29 01:00", None, HOUR, PARIS)
    autumn = Timetable.of("2026-10-25T01:00+02:00", None, HOUR, PARIS)
    assert labels(spring, 3) == ["01:00 CET", "03:00 CEST", "04:00 CEST"]
    assert labels(autumn, 4) == ["01:00 CEST", "02:00 CEST", "02:00 CET", "03:00 CET"]
    for steps in (spring, autumn):
        assert [steps.step_at(steps.at(step)) for step in range(6)] == list(range(6))


def test_whole_days_keep_their_time_on_the_clock():
    steps = Timetable.of("2026-03-28 09:00", 1, 24 * HOUR, PARIS)
    assert labels(steps, 2) == ["09:00 CET", "09:00 CEST"]
    assert steps.step_at(steps.at(2)) == 2


def test_with_no_start_step_1_is_under_way():
    before = datetime.now(UTC)
    start = timetable(step_length="15 min").start
    assert before - HOUR / 4 < start <= datetime.now(UTC)
    assert (start.minute % 15, start.second) == (0, 0)


def test_an_hour_has_its_share_of_a_days_logged_contact():
    rows = pd.DataFrame({"source": [0], "target": [1], "date": ["2026-03-01"], "duration": [3600]})
    log, chance = ffalgo.Network.from_pandas(rows), {"per_minute": 0.01}
    daily, hourly = (
        pose("max_save", log, [0], 1, None, None, {"transmission": chance, **more}).transmission
        for more in ({}, {"step_length": "1h"})
    )
    assert 24 * hourly.usual == pytest.approx(daily.usual)
    assert daily.usual.min() > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step_length": "1h", "step_days": 1}, "a step is an hour, but step_days says .* 1 day"),
        ({"step_length": "1h", "disease": "measles"}, "step_length cannot be used with disease"),
        ({"step_length": 1}, "step_length must be a time with its unit"),
        ({"step_length": "0h"}, "step_length must be whole seconds"),
        ({"step_length": "1h", "start_date": "2026-03-29 02:30 Europe/Paris"}, "does not exist"),
        ({"step_length": "1h", "start_date": "2026-03-29 09:00 Mars/Base"}, "not a time zone"),
        ({"step_length": "1h", "start_date": "09:00"}, "start_date must be a date"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(ffalgo.InputError, match=message):
        timetable(**options)
