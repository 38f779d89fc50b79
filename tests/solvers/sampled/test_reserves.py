import networkx as nx
import pytest

import ffalgo

from .test_planner import KARATE, QUICK


def test_reserves_are_the_next_best_in_order():
    star = nx.star_graph(6)
    nx.set_edge_attributes(star, {(0, leaf): leaf / 7 for leaf in range(1, 7)}, "p")
    plan = ffalgo.min_burn(star, [0], [1, 0], transmission="p", ineligible=[4], **QUICK)
    assert (plan.schedule, plan.reserves) == ([(6, 1)], [(5, 1), (3, 1), (2, 1)])


def test_behind_a_plan_that_contains_the_outbreak_stand_those_who_would_be_next():
    plan = ffalgo.min_burn(nx.path_graph(6), [0], 1, transmission=0.8, **QUICK)
    assert (plan.schedule, plan.reserves) == ([(1, 1)], [(2, 1), (3, 1), (4, 1)])


@pytest.mark.parametrize("more", [{}, {"vaccine_speed": 0.3}, {"protection_delay": 1, "stock": 5}])
def test_each_step_with_doses_has_reserves_who_can_be_dosed(more):
    people = {"ineligible": [2], "immune": [8], "vaccinated": [31]}
    plan = ffalgo.min_burn(KARATE, [0], [2, 0, 2], transmission=0.4, **people, **more, **QUICK)
    step_of = dict(plan.schedule)
    assert {step for _, step in plan.reserves} == set(step_of.values())
    assert len(set(plan.reserves)) == len(plan.reserves)
    for person, step in plan.reserves:
        assert person not in (0, 2, 8, 31)
        assert step_of.get(person, step + 1) > step


def test_a_certain_plan_has_none():
    assert ffalgo.min_burn(KARATE, [0], 1, **QUICK).reserves == []
