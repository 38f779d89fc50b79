from itertools import pairwise

import networkx as nx
import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ffalgo
from ffalgo.errors import InputError
from ffalgo.methods import RULE_NAMED
from ffalgo.model.arrays import NEVER
from ffalgo.model.doses import Doses
from ffalgo.model.question import Question
from ffalgo.model.settings import checked
from ffalgo.planning import planner_for, pose
from ffalgo.policies.adaptive import planner_policy
from ffalgo.policies.rules import backtest_policies
from ffalgo.spread.dated.dosing import VISITS
from ffalgo.spread.dated.infection import DOSE_KEY
from ffalgo.spread.dated.random_draws import WILLING, draw
from ffalgo.spread.dated.strategy import Strategy
from ffalgo.spread.dated.trials import Trial, without_empty_days

DISEASE = {"transmission": 0.25, "infectious_steps": 3, "incubation": 1, "adaptive": True}
SIZE, TEAMS = 30, "abc"
NORTH, SOUTH = range(60), range(60, 120)


@pytest.fixture(scope="module")
def villages():
    graph = nx.disjoint_union(*(nx.powerlaw_cluster_graph(60, 3, 0.2, seed) for seed in (1, 2)))
    graph.add_edges_from([(10, 70), (20, 80)])
    for person in graph:
        graph.nodes[person]["village"] = "North" if person in NORTH else "South"
        graph.nodes[person]["role"] = "nurse" if person % 12 == 11 else "farmer"
    return graph


def plan_for(graph, budget, **more):
    options = {**DISEASE, "method": "greedy", "samples": 300, **more}
    return ffalgo.min_burn(graph, [3, 7], budget, **options)


def at_step(doses, step):
    return [person for person, when in doses if when == step]


def test_priority_groups_go_in_turn_and_the_planner_orders_each(villages):
    nurses, elders = list(range(11, 120, 12)), [0, 1, 2, 11, 100]
    plan = plan_for(villages, 4, priority=[{"role": "nurse"}, elders])
    order = [person for person, _ in plan.schedule]
    assert set(order[:10]) == set(nurses)
    assert set(order[10:14]) == {0, 1, 2, 100}
    assert set(at_step(plan.schedule, 1)) <= set(NORTH), "the nurses near the cases are first"
    assert set(at_step(plan.reserves, 1)) <= set(nurses)
    assert all(
        text.startswith("Priority group 1 (role: nurse). ") for text in plan.reasons.values()
    )


def test_the_cost_of_priority_is_the_difference_from_a_free_choice(villages):
    far_away = list(SOUTH[30:])
    ruled, free = plan_for(villages, 4, priority=[far_away]), plan_for(villages, 4)
    costs = ruled.supply_costs
    assert costs.priority.mean == pytest.approx(ruled.value - free.value)
    assert costs.priority.low > 0
    spared = (free.evaluation.risk - ruled.evaluation.risk)[far_away].sum()
    assert costs.spared_first == pytest.approx(spared)
    assert free.supply_costs is None


def test_each_team_has_its_own_list_reserves_and_stock(villages):
    budget, stock = {"North": 2, "South": [0, 5]}, {"North": 5, "South": 50}
    plan = plan_for(villages, budget, teams="village", stock=stock)
    counts = pd.crosstab(*zip(*[(plan.teams[p], step) for p, step in plan.schedule], strict=True))
    assert counts.loc["North", 1:4].tolist() == [2, 2, 1, 0]
    assert counts.loc["South", 1:2].tolist() == [0, 5]
    assert [plan.teams[person] for person in at_step(plan.reserves, 1)] == ["North"] * 3
    assert sorted(plan.teams[p] for p in at_step(plan.reserves, 2)) == ["North"] * 3 + ["South"] * 3
    assert plan.evaluation.mean_doses <= 55


def test_a_team_far_from_the_cases_has_doses_to_spare(villages):
    plan = plan_for(villages, {"North": 1, "South": 5}, teams="village")
    pooled = plan_for(villages, 6)
    assert plan.supply_costs.teams.mean == pytest.approx(plan.value - pooled.value)
    assert plan.supply_costs.spare_today == {"North": -5, "South": 5}


def test_one_number_is_a_limit_that_the_teams_share(villages):
    shared, plain = (
        plan_for(villages, 6, teams="village", stock=20),
        plan_for(villages, 6, stock=20),
    )
    assert (shared.schedule, shared.value) == (plain.schedule, plain.value)


def test_the_forecast_of_cases_keeps_to_the_rules_on_later_days(villages):
    dates = {"start_date": "2026-03-02", "onset": {3: "2026-03-02"}, "samples": 200, **DISEASE}

    def north(budget, **rules):
        return (
            ffalgo.forecast(villages, [3], budget=budget, days=9, **dates, **rules).risk[:10].sum()
        )

    no_doses = north(0)
    assert north({"North": 0, "South": 5}, teams="village") == pytest.approx(no_doses, rel=0.02)
    assert north(5, priority=[SOUTH]) == pytest.approx(no_doses, rel=0.02)
    assert north(5) < 0.8 * no_doses


@pytest.mark.parametrize(
    ("budget", "more", "message"),
    [
        ({"North": 2}, {"teams": "village"}, "budget does not name the team 'South'"),
        ({"North": 2, "Suoth": 1}, {"teams": "village"}, "team 'Suoth'. Did you mean 'South'"),
        ({"North": 2, "South": -1}, {"teams": "village"}, "team 'South': budget must be"),
        (2, {"teams": "village", "stock": {"South": 1}}, "stock does not name the team 'North'"),
        ({"North": 2, "South": 1}, {}, "budget is given by team, but teams is not set"),
        (2, {"stock": {"North": 2}}, "stock is given by team"),
        (2, {"teams": dict.fromkeys(range(119), "x")}, "no team is given for 119"),
        (2, {"teams": "vilage"}, "Did you mean 'village'"),
        (2, {"teams": "village", "adaptive": False}, "teams is for adaptive plans"),
        (2, {"priority": [[1]], "adaptive": None}, "priority is for adaptive plans"),
        (2, {"priority": [1, 2]}, "list of groups"),
        (2, {"priority": [[500]]}, "priority: 500 not found"),
        (2, {"priority": [{"role": "nurce"}]}, "nobody has role = 'nurce'"),
    ],
)
def test_mistakes_are_named(villages, budget, more, message):
    with pytest.raises(InputError, match=message):
        plan_for(villages, budget, **more)


def test_those_who_cannot_be_dosed_need_no_team_and_numbers_match_text(villages):
    teams = {person: float(person in SOUTH) for person in villages if person not in (3, 7, 9)}
    plan = plan_for(villages, {"0": 1, 1: 2}, teams=teams, ineligible=[9])
    assert sorted(plan.teams[person] for person in at_step(plan.schedule, 1)) == ["0", "1", "1"]


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([(11, 1), (1, 1), (2, 1)], "3 doses for the team 'North', but the budget is 2"),
        ([(1, 1)], "at step 1, 11 would wait"),
        ([(61, 1)], "at step 1, 11 would wait"),
    ],
)
def test_a_schedule_that_breaks_the_rules_is_refused(villages, schedule, message):
    rules = {"teams": "village", "priority": [[11]], "budget": {"North": 2, "South": 2}}
    with pytest.raises(InputError, match=message):
        ffalgo.evaluate(villages, [3], schedule, **rules, **DISEASE)


@st.composite
def rules(draw):
    amounts, people = st.integers(0, 3), st.lists(st.integers(0, SIZE - 1), max_size=8)

    def by_team_or_shared(limit):
        return draw(st.fixed_dictionaries(dict.fromkeys(TEAMS, limit)) | limit)

    return {
        "budget": by_team_or_shared(st.lists(amounts, min_size=1, max_size=3)),
        "stock": by_team_or_shared(st.integers(0, 12)),
        "teams": {person: TEAMS[person % 3] for person in range(SIZE)},
        "priority": draw(st.lists(people, max_size=3)),
        "uptake": draw(st.sampled_from([1.0, 0.6])),
        "seed": draw(st.integers(0, 10_000)),
    }


def check_days(rule, days):
    """`days` has, for each step, who could be dosed, who was offered a dose, and who took it."""
    tiers = [*rule["priority"], range(SIZE)]
    tier = {p: next(n for n, group in enumerate(tiers) if p in group) for p in range(SIZE)}
    given = []

    def places(person, step):
        """The people who share a limit with this one, and how many of them it allows."""
        team = [other for other in range(SIZE) if other % 3 == person % 3]
        budget, stock = (
            (limit[TEAMS[person % 3]], team) if isinstance(limit, dict) else (limit, range(SIZE))
            for limit in (rule["budget"], rule["stock"])
        )
        yield set(budget[1]), budget[0][min(step, len(budget[0])) - 1]
        yield set(stock[1]), stock[0] - len(set(given) & set(stock[1]))

    for step, waiting, offered, took in days:
        assert len(set(offered)) == len(offered)
        for person in offered:
            assert all(len(group & set(offered)) <= most for group, most in places(person, step))
        for person in set(waiting) - set(offered):
            ahead = {other for other in offered if tier[other] <= tier[person]}
            had_a_place = all(len(group & ahead) < most for group, most in places(person, step))
            assert not (had_a_place and ahead != set(offered)), f"{person} was passed over"
        given += took
    return len(given)


@numba.njit
def willing(key, people, uptake):
    takes = np.empty(len(people), np.bool_)
    for place in range(len(people)):
        takes[place] = draw(key, people[place], WILLING) < uptake
    return takes


@pytest.fixture(scope="module")
def log():
    pairs = nx.gnm_random_graph(SIZE, 70, seed=3).edges
    rows = [(a, b, f"2026-03-0{day}") for a, b in pairs for day in (1, 2)]
    table = pd.DataFrame(rows, columns=["source", "target", "date"])
    network = ffalgo.Network.from_pandas(table)
    assert network.num_nodes == SIZE
    return network


@settings(max_examples=40, deadline=None, derandomize=True)
@given(rule=rules())
def test_no_strategy_breaks_the_rules_in_the_compiled_loop(log, rule):
    options = {**DISEASE, **rule, "threads": 1, "start_date": "2026-03-03"}
    planner = planner_for(pose("min_burn", log, [0], options.pop("budget"), None, None, options))
    supply, eligible = planner.problem.supply, planner.scene.situation.eligible
    rng, ids = np.random.default_rng(rule["seed"]), log.ids.to_numpy()
    anyone = rng.permutation(np.flatnonzero(eligible)).astype(np.int32)
    unruly = Strategy.going_down(anyone[:9], supply, eligible)._replace(
        value=rng.random(SIZE), own=np.ones(3), onward=np.ones(3)
    )
    strategies = [unruly.beginning_with(Doses.of(anyone[9:21], rng.integers(1, 4, 12)))]
    strategies += [planner.strategy_following(each) for each in RULE_NAMED.values()]
    strategies.append(planner.strategy_for(planner.scores.schedule(supply), "auto"))
    for strategy in strategies:
        planner.sampler.tally([strategy], 1)
        state, (_, _, campaign) = planner.sampler._memory()
        visited, steps = (each[: campaign.totals[VISITS]] for each in campaign[:2])
        known = np.where(state.onset < NEVER, state.known, NEVER)
        days = []
        for step in np.unique(steps):
            waiting = eligible & (known > step) & ~np.isin(range(SIZE), visited[steps < step])
            offered = visited[steps == step]
            took = offered[willing(state.keys[DOSE_KEY], offered, rule["uptake"])]
            days.append((step, *(ids[each].tolist() for each in (waiting, offered, took))))
        assert check_days(rule, days) == campaign.given[-1]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(rule=rules())
def test_no_policy_breaks_the_rules_in_the_backtest(log, rule):
    options = checked({**DISEASE, **{name: rule[name] for name in rule.keys() - {"budget"}}})
    question = Question.of(
        "min_burn", log, (), rule["budget"], None, None, options, without_empty_days
    )
    trial, ids = Trial.of(question, 2), log.ids.to_numpy()
    rng = np.random.default_rng(rule["seed"])

    def unruly(situation, supply):
        return rng.integers(SIZE, size=rng.integers(12))

    for policy in [
        unruly,
        planner_policy(trial.history),
        *backtest_policies(trial.history).values(),
    ]:
        mornings = []

        def watched(situation, supply, policy=policy, mornings=mornings):
            dosed = situation.protected_from < NEVER
            mornings.append((situation.today, situation.eligible.copy(), dosed, situation.cases))
            return policy(situation, supply)

        trial.play(watched, (rule["seed"],))
        days = []
        for (today, waiting, dosed, _), (_, later, since, cases) in pairwise(mornings):
            # Someone who is a known case by the next morning may or may not have had an offer.
            unsure = np.isin(range(SIZE), cases) & ~since
            offered = waiting & ~later & ~unsure
            lists = (waiting & ~unsure, offered, since & ~dosed)
            days.append((today - trial.known_days + 1, *(ids[each].tolist() for each in lists)))
        check_days(rule, days)
