"""What a summary says, on networks that can be checked by hand."""

import json
from dataclasses import replace

import networkx as nx
import pytest

from ffalgo import Network
from ffalgo.report.assessment import assess
from ffalgo.report.figures import Figures
from ffalgo.report.request import Request
from ffalgo.report.sentences.summary import briefing, summary
from ffalgo.report.sentences.verdict import cautions, verdict
from tests.logs import TODAY, day, logged, office_rows

# Four guards stand between the case and four targets. The crowd is infected whatever is done.
GUARDED = nx.Graph([("case", f"guard {n}") for n in range(4)])
GUARDED.add_edges_from((f"guard {n}", f"target {n}") for n in range(4))
GUARDED.add_edges_from(("case", f"crowd {n}") for n in range(50))
TARGETS = [f"target {n}" for n in range(4)]
FLU = {"r0": 2, "infectious_steps": 3, "adaptive": True, "method": "greedy", "start_date": TODAY}


def figures_for(objective, budget, targets=None, weights=None, **options):
    network, given = Network.from_networkx(GUARDED), {"ineligible": TARGETS, "iterations": 50}
    return assessed(
        Request(objective, network, ["case"], budget, targets, weights, given | options)
    )


def office(rows=(), **options):
    network = logged([*office_rows(), *rows])
    return assessed(Request("min_burn", network, ["p3"], 1, None, None, FLU | options))


def assessed(request):
    plan = request.plan()
    return assess(request, plan, request.baselines(plan))


@pytest.mark.parametrize(
    ("given", "first"),
    [
        ((0, TARGETS), "0 of 4 targets saved."),
        ((1, TARGETS), "1 of 4 targets saved."),
        ((1, TARGETS, {"target 2": 7.5}), "1 of 4 targets saved. Weight saved: 7.5 of 10.5."),
        ((1, None, {"target 2": 100}), "Weight saved: 101 of 158."),
    ],
)
def test_every_summary_starts_with_the_targets_or_the_weights(given, first):
    figures = figures_for("max_save", *given)
    assert " ".join(summary(figures)).startswith(f"{first} Infected with the plan")
    assert verdict(figures).startswith(f"{first} The plan")


def test_under_uncertainty_the_targets_are_a_mean():
    figures = figures_for("min_burn", 4, TARGETS, efficacy=0.5, samples=20_000)
    assert summary(figures)[0] == "2 of 4 targets saved, on average."


def test_a_plan_that_must_save_all_is_fragile_if_one_missed_dose_loses_a_target():
    figures = figures_for("min_budget", None, TARGETS)
    troubles, fragile = figures.notes.weak_points
    assert figures.notes.fragile
    assert troubles.startswith("Targets lost if things go wrong: up to 1 with one dose missed, 4 a")
    assert fragile.startswith("The plan is fragile: missing any one of its 4 doses loses a target.")
    assert (figures.stressed.dose_losses, figures.stressed.dose_costs) == ([1] * 4, [2] * 4)


def test_one_heavy_person_makes_a_plan_fragile():
    figures = figures_for("max_save", 1, None, {"target 2": 100})
    assert figures.notes.weak_points[0].startswith("Weight lost if things go wrong: up to 158 ")
    assert figures.notes.fragile


def test_two_outbreaks_give_no_figures_and_no_advice():
    figures = office(samples=2)
    lines, record = summary(figures), figures.to_record()
    ((headline, (mend,)),) = cautions(figures, None)
    assert f"{headline} {mend}" == lines[0]
    assert "samples" in mend
    assert lines[0].startswith("There is no forecast to rely on: only 2 outbreaks")
    assert lines[1] == "The plan gives 1 dose at step 1 (the budget is 1)."
    assert lines[2] == "The model assumes:"
    assert not {"infected", "averted", "value", "outbreak_high", "advice"} & record.keys()


def test_a_tie_is_not_claimed_where_the_samples_cannot_tell():
    advice = " ".join(office(samples=50, r0=4, uptake=0.3).notes.advice)
    assert "cannot tell whether the plan does better than" in advice
    assert "no better than" not in advice
    assert "Follow the simpler rule" not in advice


def test_a_doubtful_date_is_named_once_and_right_after_the_answer():
    said = briefing(office([("p1", "p2", 363, 5)], onset={"p3": day(-1)}, samples=100))
    assert "2027-03-18" in said.cautions[0]
    assert sum("2027-03-18" in line for line in said.whole()) == 1


def test_figures_come_back_whole_from_their_record():
    for figures in (figures_for("max_save", 1, TARGETS), office(samples=60), office(samples=2)):
        assert Figures.from_record(figures.to_record()) == figures
        assert json.dumps(figures.to_record(), default=str)


def test_a_rule_that_beats_the_plan_is_named_with_the_way_to_its_list():
    row = Network.from_networkx(nx.path_graph(30))
    request = Request("max_save", row, [0], 1, None, None, {"method": "degree"})
    plan = request.plan()
    advice = " ".join(assess(request, plan, request.baselines(plan)).notes.advice)
    assert "In fact" not in advice
    request = replace(request, options={"method": "random"})
    plan = request.plan()
    advice = " ".join(assess(request, plan, request.baselines(plan)).notes.advice)
    assert f"saves about {29 - plan.value} more. For its list, set method to" in advice
