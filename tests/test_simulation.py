import random

import networkx as nx
import pytest

import ffalgo
from ffalgo.methods import MODELS
from tests.brute_force import random_case
from tests.shared import load_referee


@pytest.mark.parametrize("model", MODELS)
def test_agrees_with_the_referee(model):
    referee, valid = load_referee(), 0
    for seed in range(400):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(30, rng.uniform(0.03, 0.15), seed=seed, directed=seed % 2 == 0)
        sources, barred = rng.sample(range(30), rng.randint(1, 3)), rng.sample(range(30), 1)
        schedule = [(rng.randrange(30), rng.randint(1, 4)) for _ in range(rng.randint(0, 5))]
        rules = {"budget": 2, "ineligible": barred}
        try:
            expected = referee.infected_at(
                graph, sources, schedule, spreading=model == "spreading", **rules
            )
        except referee.InvalidSchedule:
            with pytest.raises(ffalgo.InputError):
                ffalgo.simulate(graph, sources, schedule, model=model, **rules)
        else:
            valid += 1
            outcome = ffalgo.simulate(graph, sources, schedule, model=model, **rules)
            assert outcome.infected_at == expected
    assert 100 < valid < 350


@pytest.mark.parametrize("model", MODELS)
def test_immune_and_vaccinated_people(model):
    for seed in range(100):
        case = random_case(seed, "max_save", model)
        outcome = ffalgo.simulate(
            case.graph, case.sources, model=model, immune=case.immune, vaccinated=case.vaccinated
        )
        assert outcome.infected == case.play([])


@pytest.mark.parametrize(
    ("model", "behind"), [("non-spreading", "shielded"), ("spreading", "vaccine-spread")]
)
def test_each_person_has_a_reason(model, behind):
    graph = nx.Graph(["ab", "bc", "cd", "ae", "ef"])
    outcome = ffalgo.simulate(graph, ["a"], [("c", 2)], model=model, immune=["e"])
    frame = outcome.to_frame().set_index("id")
    assert frame.reason.tolist() == ["source", "contact", "dose", behind, "immune", "unreachable"]
    assert frame.infected_step.dropna().to_dict() == {"a": 0, "b": 1}
    assert frame.dose_step.dropna().to_dict() == {"c": 2}
    assert frame.infector.dropna().to_dict() == {"b": "a"}
    assert (outcome.curve, outcome.num_saved) == ([1, 2], 4)


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([(1, 2)], "1 is infected at step 1, before their dose at step 2"),
        ([(2, 1), (2, 2)], "2 listed twice"),
        ([(2, 0)], "whole number, 1 or more"),
        ([(9, 1)], "9 not found"),
        ([2, 3], "pairs"),
        ([(2, 1), (3, 1)], "step 1 has 2 doses, but the budget is 1"),
    ],
)
def test_a_schedule_that_breaks_a_rule(schedule, message):
    with pytest.raises(ffalgo.InputError, match=message):
        ffalgo.simulate(nx.path_graph(4), [0], schedule, budget=[1, 5])


def test_a_schedule_over_the_stock():
    star, schedule = nx.star_graph(3), [(1, 1), (2, 1)]
    assert ffalgo.simulate(star, [0], schedule, stock=2).num_saved == 2
    with pytest.raises(ffalgo.InputError, match="2 doses in all, but the stock is 1"):
        ffalgo.simulate(star, [0], schedule, stock=1)
    with pytest.raises(ffalgo.InputError, match="stock must be a whole number"):
        ffalgo.simulate(star, [0], stock=-1)
