import random
from dataclasses import replace

import networkx as nx
import pytest

import ffalgo
from ffalgo.methods import MODELS
from ffalgo.report.assessment import assess
from ffalgo.report.request import Request
from ffalgo.report.sentences.summary import summary
from tests.brute_force import random_case
from tests.solvers.test_against_brute_force import SEEDS

# More than all the weights of a random case together.
HEAVY = 10_000
# 0 is the case. A dose for 1 saves 5 people, and a dose for 2 saves 2.
FORK = nx.Graph([(0, 1), (0, 2), (2, 3), (1, 4), (1, 5), (1, 6), (1, 7)])


def best_by_brute_force(case, first):
    """The fewest of `first` that can be lost, and the least loss that goes with it."""
    weights = {v: case.weight([v]) + HEAVY * (v in first) for v in case.graph}
    cost = replace(case, objective="min_burn", targets=None, weights=weights).optimum()
    lost, loss = divmod(cost + 1e-6, HEAVY)
    return lost, case.weight(case.graph) - loss if case.objective == "max_save" else loss


@pytest.mark.parametrize("objective", ["max_save", "min_burn"])
@pytest.mark.parametrize("model", MODELS)
def test_the_plan_and_its_bound_agree_with_brute_force(objective, model):
    statuses, sign = set(), -1 if objective == "max_save" else 1
    for seed in SEEDS:
        rng, case = random.Random(seed), random_case(seed, objective, model)
        case = replace(case, stock=rng.choice([None, None, 1, 2]))
        first = set(rng.sample(sorted(case.graph)[seed % 8 > 0 :], rng.randint(1, 3)))
        fewest, best = best_by_brute_force(case, first)
        for method, iterations in (("exact", 20_000), ("auto", 500), ("local-search", 1)):
            plan = case.plan(method, must_save=first, iterations=iterations)
            infected = case.play(plan.schedule)
            assert case.fits_budget(plan.schedule), seed
            assert len(plan.schedule) <= (case.stock or 99), seed
            assert set(plan.unsavable) == first & infected, seed
            assert plan.value == pytest.approx(case.value(infected)), seed
            assert sign * plan.bound <= sign * best + 1e-4, (seed, method)
            assert (plan.status in ("optimal", "feasible")) == (not plan.unsavable), seed
            assert plan.status != "infeasible" or fewest, seed
            if method == "exact" or plan.status == "optimal":
                assert plan.status == ("infeasible" if fewest else "optimal"), seed
                assert len(plan.unsavable) == fewest, seed
                assert plan.value == plan.bound == pytest.approx(best, abs=1e-4), seed
            statuses.add(plan.status)
    assert {"optimal", "infeasible"} <= statuses


def test_in_an_outbreak_too_large_to_contain_the_doses_go_on_to_others():
    graph, sources, first = nx.barabasi_albert_graph(600, 3, seed=1), [0, 1, 2], [500, 550, 599]
    search = {"iterations": 30_000, "method": "local-search"}
    plan = ffalgo.max_save(graph, sources, 10, must_save=first, **search)
    only_them = ffalgo.max_save(graph, sources, 10, first, **search)
    free = ffalgo.max_save(graph, sources, 10, **search)
    assert not set(first) <= free.outcome.saved
    assert set(first) <= plan.outcome.saved
    assert plan.value == plan.outcome.num_saved > 0.8 * free.value > 3 * only_them.outcome.num_saved


def sentences(first, budget):
    request = Request("max_save", FORK, [0], budget, None, None, {"must_save": first})
    request = replace(request, network=ffalgo.Network.from_networkx(FORK))
    plan = request.plan()
    return " ".join(summary(assess(request, plan, request.baselines(plan))))


def test_a_rule_that_saves_more_but_not_those_who_come_first_is_no_rival():
    said = sentences([2], [1, 0])
    assert said.startswith("1 of 1 person who must be saved is saved.")
    assert "no better than dosing those with most contacts" not in said


def test_the_summary_names_those_who_are_lost():
    said = sentences([1, 2], 1)
    assert said.startswith("1 of 2 people who must be saved is saved. Lost: 2.")
    assert "No plan can save all who must be saved." in said
    assert "time_limit" not in said


def test_progress_and_the_gain_over_a_warm_start_are_in_the_users_units():
    seen = []
    plan = ffalgo.max_save(
        FORK, [0], [1, 0], must_save=2, progress=seen.append, warm_start=[(1, 1)]
    )
    assert (plan.schedule, plan.value, plan.gain_over_warm_start) == ([(2, 1)], 2, None)
    assert (seen[-1].value, seen[-1].bound) == (2, 2)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (ffalgo.max_save, {"budget": 1, "transmission": 0.5}),
        (ffalgo.min_burn, {"budget": 1, "disease": "measles"}),
        (ffalgo.max_save, {"budget": 1, "method": "ring"}),
        (ffalgo.min_budget, {"targets": [3]}),
        (ffalgo.min_doses, {"targets": [3], "budget": 1}),
        (ffalgo.compare, {"budget": 1}),
        (ffalgo.evaluate, {}),
        (ffalgo.forecast, {}),
        (ffalgo.backtest, {}),
    ],
)
def test_whatever_cannot_use_it_refuses_it_by_name(function, arguments):
    second = 1 if function is ffalgo.backtest else [0]
    with pytest.raises(ffalgo.InputError, match="must_save"):
        function(FORK, second, must_save=[2], **arguments)
