"""What needs no browser: the curve in Python, the layout, and the verdict's words."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ffalgo
from ffalgo.dashboard.data import Run
from ffalgo.dashboard.outbreak.layout import positions
from ffalgo.report.sentences.numbers import percent
from ffalgo.report.sentences.summary import quality
from ffalgo.store.labels import DOSE, SHIELDED
from ffalgo.store.publishing.drawing import MAX_PEOPLE, drawing_of
from ffalgo.store.publishing.outcomes import outcomes_of


def curves(plan):
    return {trace.name: list(trace.y) for trace in plan.plot().data}


def test_a_curve_that_has_ended_stays_level():
    plan = ffalgo.max_save(nx.path_graph(4), [0], [0, 1], iterations=100)
    assert curves(plan) == {"With the plan": [1, 2, 2, 2], "No doses": [1, 2, 3, 4]}


def test_under_uncertainty_the_curves_are_means_with_a_band():
    plan = ffalgo.max_save(nx.path_graph(4), [0], [0, 1], iterations=100, transmission=0.5)
    drawn = curves(plan)
    assert drawn["With the plan"][-1] == pytest.approx(plan.evaluation.mean_infected)
    assert drawn["No doses"][-1] == pytest.approx(plan.evaluation.mean_infected + plan.averted)
    assert (drawn["Low end"][-1], drawn["9 in 10 outbreaks"][-1]) == (1, 2)


def test_the_layout_keeps_contacts_near_and_everyone_apart():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(6, 6), nx.star_graph(5), nx.empty_graph(3)])
    tails, heads = np.array(graph.edges).T
    places = positions(len(graph), tails, heads)
    assert squareform(pdist(places))[tails, heads].max() < 1.5
    assert pdist(places).min() > 0.3
    assert np.allclose(places, positions(len(graph), tails, heads))


def test_an_outbreak_too_large_to_draw_leaves_room_for_those_a_dose_protects():
    graph = nx.star_graph(2 * MAX_PEOPLE)
    nx.add_path(graph, [1, "gate", "behind"])
    network = ffalgo.Network.from_networkx(graph)
    outcome = ffalgo.simulate(network, [0], [("gate", 2)])
    drawing = drawing_of(outcomes_of(network, outcome.to_frame()))
    reasons = dict(zip(drawing["ids"], drawing["reasons"], strict=True))
    assert (len(reasons), reasons["gate"], reasons["behind"]) == (MAX_PEOPLE, DOSE, SHIELDED)
    assert drawing["infected_left_out"] == outcome.num_infected - (MAX_PEOPLE - 2)


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({}, "At most 4 more could be saved"),
        ({"objective": "min-burn", "bound": 7, "targets": 20}, "At most 3 more of the targets"),
        ({"weighted": True, "bound": 210.25}, "At most 200.25 more in weight"),
        ({"objective": "min-budget", "bound": 1}, "at least 1 dose a step"),
        ({"objective": "min-doses", "status": "optimal"}, "with fewer doses"),
        ({"status": "infeasible", "bound": None}, "No plan can save all the targets"),
        ({"estimated": True, "samples": 1000}, "From 1,000 sampled outbreaks"),
    ],
)
def test_the_verdict(figures, words):
    usual = {"objective": "max-save", "status": "feasible", "value": 10, "bound": 14}
    usual |= {"estimated": False, "weighted": False, "targets": None, "budget_allowed": [1]}
    shown = Run(usual | {"infected": 5} | figures, {}).figures
    assert words in quality(shown, shown.counts).detail


def test_a_risk_is_never_rounded_to_a_certainty():
    assert " ".join(map(percent, (0, 0.001, 0.5, 0.999, 1))) == "0% <1% 50% >99% 100%"
