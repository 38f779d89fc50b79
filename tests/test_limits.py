"""Extreme settings are refused at once, or cost no more than ordinary ones."""

import tracemalloc
from datetime import date

import networkx as nx
import numpy as np
import pytest

import ffalgo
from ffalgo.flows.scenario.file import load_scenario
from ffalgo.model.clock import Clock, usable_cores
from ffalgo.model.timetable import A_DAY, Timetable
from ffalgo.planning import planner_for, pose
from ffalgo.solvers.search.search import Search
from ffalgo.spread.sampled.block import PERIOD_ENDS, Played
from ffalgo.spread.sampled.tally import Tally

CLUB = nx.karate_club_graph()
SAMPLED = {"transmission": 0.3, "samples": 64}
MODELS = {
    "certain": {},
    "spreading": {"model": "spreading"},
    "sampled": SAMPLED,
    "dated": SAMPLED | {"uptake": 0.9},
}
in_each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
PAST_A_LIMIT = pytest.mark.parametrize(
    ("table", "name", "value", "words"),
    [
        ("uncertainty", "unseen_contacts", 0.9999, "at most 0.999"),
        ("plan", "start_date", "9999-12-31", "years 1000 to 9000"),
        ("plan", "start_date", "0001-01-01", "years 1000 to 9000"),
    ],
)


def plan(**options):
    return ffalgo.min_burn(CLUB, [0], 1, **{"iterations": 50} | options)


def with_peak_megabytes(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@PAST_A_LIMIT
def test_a_setting_past_its_limit_is_refused_in_python(table, name, value, words):
    with pytest.raises(ffalgo.InputError, match=f"{name} .*{words}"):
        plan(**{name: value})


@PAST_A_LIMIT
def test_a_setting_past_its_limit_is_refused_on_the_command_line(
    cli, tmp_path, table, name, value, words
):
    (contacts := tmp_path / "contacts.csv").write_text("source,target\nann,bob\nbob,cy\n")
    option = "--" + name.replace("_", "-")
    assert words in cli("plan", contacts, "--source", "ann", "--budget", 1, option, value).error


def test_too_many_unseen_contacts_are_refused_in_a_scenario(tmp_path):
    (path := tmp_path / "scenario.toml").write_text(
        'name = "office"\n[outbreak]\nsources = [1]\n[plan]\nbudget = 3\n'
        "[uncertainty]\nunseen_contacts = 0.9999\n"
    )
    with pytest.raises(ffalgo.InputError, match=r"at most 0\.999"):
        load_scenario(path)


@pytest.mark.parametrize("name", ["efficacy", "r0"])
def test_a_whole_number_too_large_for_a_float_is_refused(name):
    with pytest.raises(ffalgo.InputError, match=f"{name} must be a number"):
        plan(**{name: 10**400})


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({1: 1e308, 2: 1e308}, "for 1, 2. Divide all weights"),
        (dict.fromkeys(CLUB, 5e-324), "Multiply all weights"),
        ({1: 10**400}, "1 must have a weight"),
    ],
)
def test_weights_that_cannot_be_added_up_are_refused(weights, words):
    with pytest.raises(ffalgo.InputError, match=words):
        plan(weights=weights)


@in_each_model
@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_weights_at_the_limits_give_as_good_a_plan(model, scale):
    scaled = plan(weights=dict.fromkeys(CLUB, scale), **model)
    assert scaled.value / scale == pytest.approx(plan(**model).value, rel=0.2)


@in_each_model
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_tiny_weight_beside_ordinary_ones_counts_for_next_to_nothing(model):
    tiny, nothing = (plan(weights={1: weight}, **model) for weight in (5e-324, 0))
    assert tiny.value == pytest.approx(nothing.value, rel=0.2)


@in_each_model
def test_a_far_step_in_a_warm_start_takes_no_memory(model):
    near = plan(warm_start=[(1, 1), (33, 999)], **model)
    far, peak = with_peak_megabytes(lambda: plan(warm_start=[(1, 1), (33, 999_999_999)], **model))
    assert far.value == pytest.approx(near.value, rel=0.2)
    assert peak < 100


def test_more_threads_and_iterations_than_could_be_used_do_no_harm():
    problem = pose("min_burn", CLUB, [0], 1, None, None, {}).problem
    assert Search(problem, Clock(), threads=10**6).threads == max(usable_cores(), 32)
    assert plan(iterations=10**400, time_limit=0.2).value < len(CLUB)


def test_a_step_after_the_year_9999_has_no_date():
    assert Timetable(date(9999, 12, 17), 7 * A_DAY).at(3) == date.max
    with pytest.raises(ffalgo.TooLargeError, match="Step 8,000 has no date"):
        Timetable(date(2026, 3, 1), 366 * A_DAY).at(8000)


def test_a_long_outbreak_is_evaluated_in_little_memory_and_its_mean_is_exact():
    size = 60_000
    network = ffalgo.Network.from_networkx(nx.path_graph(size))
    ffalgo.evaluate(CLUB, [0], efficacy=0.9, samples=1)
    result, peak = with_peak_megabytes(
        lambda: ffalgo.evaluate(network, [0], efficacy=0.9, samples=256, threads=1)
    )
    assert peak < 150
    curve, infected = result.curve, np.arange(1, size + 1)
    assert np.array_equal(curve["mean"], infected)
    for band in ("low", "high"):
        assert np.array_equal(curve[band][:4097], infected[:4097])
        assert np.allclose(curve[band], infected, rtol=0.004)
        assert curve[band].iloc[-1] == size
    assert (curve["low"] <= infected).all()
    assert (curve["high"] >= infected).all()


@pytest.mark.parametrize("longer_first", [True, False])
def test_a_tally_of_cases_by_step_takes_blocks_of_any_length(longer_first):
    lengths, tally = [int(PERIOD_ENDS[4200]) + 3, 5000], Tally(10_000)
    for steps in sorted(lengths, reverse=longer_first):
        new_cases = np.ones((steps, 2), np.int32)
        tally.add(Played(np.empty((0, 0)), np.zeros(10_000, int), new_cases, 0, steps - 1), 2)
    infected = np.arange(1, lengths[0] + 1)
    assert np.array_equal(tally.mean_curve(), (infected + infected.clip(max=5000)) / 2)
    assert np.allclose(tally.quantile_curve(0.05), infected.clip(max=5000), rtol=0.004)
    assert np.allclose(tally.quantile_curve(0.95), infected, rtol=0.01)


def test_a_short_time_limit_looks_fewer_steps_ahead_in_a_long_outbreak():
    options = {"efficacy": 0.9}
    given = "min_burn", nx.path_graph(20_000), [0], 1, None, None
    hurried, unhurried = (
        planner_for(pose(*given, options | limit)).training.room
        for limit in ({"time_limit": 1}, {})
    )
    assert (len(hurried), len(unhurried)) == (252, 2502)
