"""What the paper proves, checked against brute force."""

import math
import random
from collections import Counter
from dataclasses import replace
from statistics import mean

import networkx as nx
import pytest

import ffalgo
from ffalgo.methods import MODELS
from tests.brute_force import Case, random_case
from tests.solvers.checks import check_plan

COVERING = [("spreading", None), ("non-spreading", "tree")]


def gained(case, value):
    """Counting only what doses can change makes each ratio harder to meet."""
    return value - case.value(case.play([]))


@pytest.mark.parametrize(("model", "shape"), COVERING)
@pytest.mark.parametrize(
    ("method", "ratio"), [("greedy", 0.5), ("continuous-greedy", 1 - 1 / math.e)]
)
def test_deterministic_ratios_for_max_save(model, shape, method, ratio):
    for seed in range(40):
        case = random_case(seed, "max_save", model, shape=shape, size=10)
        optimum, plan = case.optimum(), case.plan(method)
        check_plan(case, plan, optimum)
        assert gained(case, plan.value) >= ratio * gained(case, optimum) - 1e-9


def test_greedy_gives_the_dose_that_saves_most_each_time():
    for seed in range(5):
        graph = nx.connected_watts_strogatz_graph(90, 4, 0.15, seed=seed)
        weights = {v: random.Random(v).uniform(1, 2) for v in graph}
        case = Case(graph, [0], model="spreading", weights=weights)
        plan = case.plan("greedy")
        for count, dose in enumerate(plan.schedule):
            rivals = [case.play([*plan.schedule[:count], (v, dose[1])]) for v in graph]
            best = max(case.value(infected) for infected in rivals if infected)
            assert case.value(case.play(plan.schedule[: count + 1])) == pytest.approx(best)


def test_a_trap_for_greedy_is_passed_by_the_lp_methods():
    # The long branch is the larger, but can wait a step; the bushy one cannot.
    graph = nx.DiGraph([("s", "long"), ("s", "bushy"), ("long", "neck")])
    graph.add_edges_from((hub, (hub, i)) for hub in ("neck", "bushy") for i in range(20))
    values = {
        method: ffalgo.max_save(graph, ["s"], 1, method=method).value
        for method in ("greedy", "continuous-greedy", "lp-rounding")
    }
    assert values == {"greedy": 23, "continuous-greedy": 42, "lp-rounding": 42}


@pytest.mark.parametrize(("model", "shape"), COVERING)
def test_lp_rounding_for_max_save_on_average(model, shape):
    for seed in range(12):
        case = random_case(seed, "max_save", model, shape=shape, size=10)
        values = [case.plan("lp-rounding", seed=draw).value for draw in range(12)]
        assert gained(case, mean(values)) >= (1 - 1 / math.e) * gained(case, case.optimum()) - 1e-9


@pytest.mark.parametrize(
    ("method", "model", "shape", "limit"),
    [
        ("rep-greedy", "spreading", None, lambda c, best: (1 + math.log2(len(c.targets))) * best),
        ("sqrt-rounding", "non-spreading", "any", lambda c, best: 2 * len(c.graph) ** 0.5 * best),
        ("layered-cut", "non-spreading", "layered", lambda c, best: math.ceil(harmonic(c) * best)),
        ("layered-cut", "spreading", "tree", lambda c, best: math.ceil(harmonic(c) * best)),
    ],
)
def test_ratios_for_min_budget(method, model, shape, limit):
    for seed in range(30):
        case = random_case(seed, "min_budget", model, shape=shape, plain=True, size=10)
        optimum, plan = case.optimum(), case.plan(method)
        check_plan(case, plan, optimum)
        assert plan.status in ("optimal", "feasible")
        assert plan.value <= limit(case, optimum)


def harmonic(case):
    return sum(1 / i for i in range(1, nx.eccentricity(case.graph, 0) + 1))


def test_bi_criteria_min_doses():
    # Three sets that each cover two of three elements: the LP takes half of each.
    instance = ffalgo.generators.set_cover([{0, 1}, {1, 2}, {0, 2}])
    for seed in range(30):
        plan = ffalgo.min_doses(
            instance.graph,
            ["s"],
            instance.targets,
            2,
            model="spreading",
            method="lp-rounding",
            seed=seed,
        )
        assert (plan.value, plan.bound) == (2, 2)
        case = random_case(seed, "min_doses", "spreading", size=10)
        optimum, plan = case.optimum(), case.plan("lp-rounding", seed=seed)
        check_plan(case, plan, optimum)
        if optimum < math.inf:
            factor = 1 + math.log(len(case.graph))
            assert plan.status != "unknown"
            assert plan.value <= factor * optimum
            assert plan.budget <= factor * max(case.budget)


@pytest.mark.parametrize("model", MODELS)
def test_bi_criteria_min_burn_on_trees(model):
    statuses = set()
    for seed in range(30):
        rng = random.Random(seed)
        tree = nx.DiGraph([(rng.randrange(v // 5, v // 3 + 1), v) for v in range(1, 40)])
        weights = {v: rng.randint(1, 9) ** 2 for v in tree}
        case = Case(tree, [0], "min_burn", model, weights=weights)
        optimum = case.plan("exact").value
        plans = [case.plan("lp-rounding", seed=draw) for draw in range(10)]
        assert all(plan.value <= 2 * optimum for plan in plans)
        doses = Counter(step for plan in plans for _, step in plan.schedule)
        assert max(doses.values()) / len(plans) <= 2
        for plan in plans:
            check_plan(case, plan, optimum)
            statuses.add(plan.status)
    assert "over-budget" in statuses


def test_the_two_models_have_one_optimum_on_trees():
    for seed in range(20):
        case = random_case(seed, "max_save", "spreading", shape="tree", plain=True)
        other = replace(case, model="non-spreading")
        assert case.optimum() == other.optimum() == case.plan("exact").value


def spreading_games(count):
    """Graphs with their distances, and a few doses that are in time."""
    for seed in range(count):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(25, 0.12, seed=seed, directed=seed % 2 == 0)
        hops = dict(nx.all_pairs_shortest_path_length(graph))
        people = rng.sample(range(1, 25), 6)
        yield graph, hops, [(v, rng.randint(1, hops[0].get(v, 4))) for v in people]


def test_lemma_1_the_infection_is_never_late():
    for graph, hops, doses in spreading_games(40):
        frame = ffalgo.simulate(graph, [0], doses, model="spreading").to_frame().set_index("id")
        for v, distance in hops[0].items():
            if frame.status[v] == "infected":
                assert frame.infected_step[v] == distance
            else:
                assert any(step + hops[u].get(v, math.inf) <= distance for u, step in doses)


def test_theorem_1_gamma_says_who_is_saved():
    for graph, hops, doses in spreading_games(40):
        covered = {
            v for v in hops[0] for u, t in doses if t + hops[u].get(v, math.inf) <= hops[0][v]
        }
        outcome = ffalgo.simulate(graph, [0], doses, model="spreading")
        assert outcome.infected == set(hops[0]) - covered


def test_saving_is_submodular_only_when_the_vaccine_spreads():
    def gain(graph, doses, extra, model):
        before, after = (
            ffalgo.simulate(graph, [0], d, model=model) for d in (doses, [*doses, extra])
        )
        return after.num_saved - before.num_saved

    for graph, _, (extra, *doses) in spreading_games(40):
        gains = [gain(graph, doses[:count], extra, "spreading") for count in range(6)]
        assert gains == sorted(gains, reverse=True)
    ring = nx.cycle_graph(8)
    assert gain(ring, [], (1, 1), "non-spreading") < gain(ring, [(6, 2)], (1, 1), "non-spreading")
