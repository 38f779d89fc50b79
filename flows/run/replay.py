"""Playing a plan's schedule again before it is published."""

import math
from dataclasses import replace

import ffalgo
from ffalgo.errors import FfalgoError
from ffalgo.model.clock import Clock
from ffalgo.model.doses import Doses
from ffalgo.model.supply import UNLIMITED
from ffalgo.model.supply_rules import check_rules
from ffalgo.planning import planner_for
from ffalgo.report.request import Request
from ffalgo.spread.certain import replay

# The replay can have other samples than the forecast. Chance alone never moves it this far.
_STANDARD_ERRORS = 6
_MOST_SAMPLES = 500


class ReplayError(FfalgoError):
    """A plan's schedule does not come to what the plan says."""


def check_by_replay(request: Request, plan: "ffalgo.Plan") -> None:
    """Refuse a plan that breaks the rules, or whose schedule comes to something else."""
    problem = request.question.problem
    doses = Doses.from_schedule(problem.network, plan.schedule)
    supply = UNLIMITED if plan.status == "over-budget" else problem.supply
    allowed = supply.allows(doses.steps) and problem.outbreak.eligible[doses.nodes].all()
    if allowed:
        check_rules(supply, doses, problem.outbreak)
    if not (allowed and _comes_to_the_same(request, plan, doses)):
        raise ReplayError(
            "The plan's outcome differs from a replay of its schedule, so nothing was published. "
            "This is a fault in ffalgo: please report it, and try another method meanwhile."
        )


def _comes_to_the_same(request: Request, plan: "ffalgo.Plan", doses: Doses) -> bool:
    question, claimed = request.question, plan.evaluation
    if claimed is None:
        return replay(question.problem.outbreak, doses).to_frame().equals(plan.outcome.to_frame())
    if not claimed.enough_samples:
        return True
    search = replace(question.search, samples=min(claimed.samples, _MOST_SAMPLES))
    again = planner_for(replace(question, search=search)).evaluate(doses, plan.firm_steps, Clock())
    # A few samples can miss the rare large outbreaks, so the forecast's own spread counts too.
    scaled = claimed.standard_error * math.sqrt(claimed.samples / again.samples)
    error = math.hypot(max(again.standard_error, scaled), claimed.standard_error)
    return abs(again.mean_infected - claimed.mean_infected) <= _STANDARD_ERRORS * error + 1e-6
