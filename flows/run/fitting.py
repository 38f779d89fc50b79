"""Whether a plan that was made in Python fits a scenario, and the network as it is stored."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ffalgo.errors import InputError, name_some
from ffalgo.model.adjacency import compress
from ffalgo.model.arrays import Ints, Mask, mask_of, positions_of
from ffalgo.model.doses import Doses, MarkedSchedule
from ffalgo.model.network import Network
from ffalgo.model.outcome import Origins, Outcome, likelier_course
from ffalgo.model.plan import Plan, question_of
from ffalgo.model.problem import Problem
from ffalgo.model.question import Question
from ffalgo.model.supply import Supply
from ffalgo.report.request import Request
from ffalgo.spread.assumptions import assumptions_of, rules_of_play
from ffalgo.spread.certain import play, replay

_READ_AGAIN = "Read the network again with `db.network`, and plan again."
_MAKE_ALIKE = (
    "Plan with the scenario's settings, or give the plan's settings as keywords to both "
    "`db.network` and `db.publish`."
)


def fitted(request: Request, plan: Plan) -> tuple[Request, Plan]:
    """The scenario's request with the plan's own aim, and the plan on the stored network.

    The scenario says what is so: people, contacts, cases, the disease, and the doses to be had. The
    plan says what it aims at, since its value and its proof are about that.
    """
    if not isinstance(plan, Plan) or (theirs := question_of(plan)) is None:
        raise InputError(f"publish takes a plan from a planner such as max_save, not {plan!r:.60}.")
    ours = request.question
    if theirs.model != ours.model:
        refuse(f"its model is {theirs.model}, and the scenario's is {ours.model}. {_MAKE_ALIKE}")
    order = _order_of(theirs.problem.network, ours.problem.network)
    _check_outbreak(theirs, ours, order)
    doses = Doses.from_schedule(ours.problem.network, plan.schedule)
    _check_doses(doses, theirs.problem, ours.problem)
    request = _with_aim_of(theirs.problem, request, order)
    plan = _replayed(plan, request.question.problem, doses, order)
    if not _same_limits(theirs.problem, request.question.problem, order):
        if plan.evaluation is not None:
            refuse(f"its budget, stock, teams, priority or ineligible people differ. {_MAKE_ALIKE}")
        plan = _without_proof(plan, request.question.problem)
    return request, plan


def refuse(reason: str) -> NoReturn:
    raise InputError(f"The plan was not published: {reason}") from None


def _order_of(planned: Network, stored: Network) -> Ints:
    """For each stored person, their position in the plan's network, which must be the same one."""
    order = planned.find(stored.ids)
    if len(new := stored.ids_at(positions_of(order < 0))):
        refuse(f"its network lacks {name_some(new)}, who are in the stored one. {_READ_AGAIN}")
    if len(gone := planned.ids_at(positions_of(~mask_of(order, planned.num_nodes)))):
        refuse(f"the stored network lacks {name_some(gone)}, who are in the plan's. {_READ_AGAIN}")
    before, now = planned.num_edges, stored.num_edges
    if before != now or not _same_contacts(planned, stored, order):
        refuse(
            f"its network has other contacts ({before:,}) than the stored one ({now:,}). "
            f"{_READ_AGAIN}"
        )
    return order


def _same_contacts(planned: Network, stored: Network, order: Ints) -> bool:
    tails, heads = order[stored.arcs.tails()], order[stored.arcs.heads]
    renumbered = compress(stored.num_nodes, tails, heads, both_ways=False)
    return all(map(np.array_equal, renumbered, planned.arcs))


def _check_outbreak(theirs: Question, ours: Question, order: Ints) -> None:
    network = ours.problem.network
    for (who, planned), stored in zip(_roles(theirs).items(), _roles(ours).values(), strict=True):
        for only, where in (
            (planned[order] > stored, "plan"),
            (stored > planned[order], "scenario"),
        ):
            if people := network.ids_at(positions_of(only)):
                refuse(f"only the {where} has {name_some(people)} as {who}. {_MAKE_ALIKE}")
    planned_words, stored_words = _in_words(theirs), _in_words(ours)
    for where, words, others in (
        ("it", planned_words, stored_words),
        ("the scenario", stored_words, planned_words),
    ):
        if different := [sentence for sentence in words if sentence not in others]:
            refuse(f'only {where} assumes this: "{different[0]}" {_MAKE_ALIKE}')
    facts: Iterable[tuple[Any, Any]] = zip(theirs.disease.course, ours.disease.course, strict=True)
    if not all(np.array_equal(*pair) for pair in facts):
        refuse(f"its disease or its vaccine is not the scenario's. {_MAKE_ALIKE}")
    if ours.model == "dated" and _dates(theirs, np.argsort(order)) != _dates(ours, None):
        refuse(f"its start, or its dates of cases or doses, are not the scenario's. {_MAKE_ALIKE}")


def _roles(question: Question) -> dict[str, Mask]:
    outbreak, size = question.problem.outbreak, question.problem.network.num_nodes
    return {
        "sources": mask_of(outbreak.sources, size),
        "immune or vaccinated": outbreak.protected,
        # Only a vaccine that spreads tells the two apart.
        "vaccinated": mask_of(outbreak.vaccinated, size) & outbreak.spreading,
    }


def _in_words(question: Question) -> list[str]:
    uncertain = [] if question.model == "certain" else assumptions_of(question)
    return [*rules_of_play(question), *uncertain]


def _dates(question: Question, renumbered: Ints | None) -> object:
    known = question.situation
    people = np.arange(len(known.eligible)) if renumbered is None else renumbered
    cases = zip(people[known.cases], known.onsets, known.isolated, strict=True)
    return known.today, set(cases), known.protected_from[np.argsort(people)].tobytes()


def _check_doses(doses: Doses, theirs: Problem, ours: Problem) -> None:
    if barred := ours.network.ids_at(doses.nodes[~ours.outbreak.eligible[doses.nodes]]):
        refuse(f"it gives a dose to {name_some(barred)}, who cannot have one. {_MAKE_ALIKE}")
    try:
        ours.supply.check(doses.steps)
    except InputError as error:
        excess = str(error).removeprefix("schedule: ").partition(". ")[0].rstrip(".")
        refuse(f"{excess}. {_MAKE_ALIKE}")


def _with_aim_of(theirs: Problem, request: Request, order: Ints) -> Request:
    ours, network, weights = request.question.problem, request.network, theirs.weights[order]
    if theirs.objective != ours.objective:
        budget = list(theirs.supply.by_step) if request.budget is None else request.budget
        budget_or_none = None if theirs.objective == "min_budget" else budget
        request = replace(request, objective=theirs.objective, budget=budget_or_none)
    options = request.options.copy()
    options.pop("must_save", None)
    if theirs.must_save is not None:
        options["must_save"] = network.ids_at(positions_of(theirs.must_save[order]))
    request = replace(request, options=options)
    if not np.array_equal(weights, ours.weights) or theirs.must_save_all:
        counted = positions_of(weights > 0)
        ids = network.ids_at(counted)
        by_id: dict[Hashable, float] = dict(zip(ids, weights[counted].tolist(), strict=True))
        request = replace(
            request,
            targets=ids if len(ids) < len(weights) or theirs.must_save_all else None,
            weights=None if (weights[counted] == 1).all() else by_id,
        )
    return request


def _replayed(plan: Plan, problem: Problem, doses: Doses, order: Ints) -> Plan:
    """The plan with its people in the stored order, and their ids spelt as they are stored."""
    outbreak, network = problem.outbreak, problem.network
    evaluation = plan.evaluation
    unchecked = Outcome(outbreak, Doses.of(), outbreak.unchecked)
    if evaluation is None:
        outcome = replay(outbreak, doses)
        costs = {"min_budget": doses.busiest_step, "min_doses": len(doses)}
        cost = costs.get(problem.objective, float(problem.weights[outcome.fell].sum()))
        slack = 1e-9 * float(problem.weights.sum())
        if not (
            np.array_equal(outcome.fell, plan.outcome.fell[order])
            and math.isclose(plan.value, problem.value_of(cost), abs_tol=slack)
            and plan.averted == unchecked.num_infected - outcome.num_infected
        ):
            refuse_replay()
    else:
        # This plan's doses need not be in time for the outbreak in which every contact transmits.
        outcome = Outcome(outbreak, doses, play(outbreak, doses))
        evaluation = replace(evaluation, risk=evaluation.risk.iloc[order].set_axis(network.ids))
    if (course := likelier_course(plan.outcome)) is not None:
        # The extra entry maps "nobody" to itself.
        (steps, (people, chances)), renumbered = course, np.append(np.argsort(order), -1)
        origins = Origins(renumbered[people[order]].astype(np.int32), chances[order])
        outcome = Outcome(outbreak, doses, steps[order], origins)
    schedule = MarkedSchedule(doses.to_schedule(network), firm_steps=plan.firm_steps)
    return replace(
        plan, schedule=schedule, outcome=outcome, unchecked=unchecked, evaluation=evaluation
    )


def refuse_replay() -> NoReturn:
    refuse(
        "a replay of its schedule on the stored network does not give its outcome. "
        f"{_READ_AGAIN} Publish the plan as the planner returns it."
    )


def _same_limits(theirs: Problem, ours: Problem, order: Ints) -> bool:
    same_people = np.array_equal(theirs.outbreak.eligible[order], ours.outbreak.eligible)
    return same_people and _limits(theirs.supply, order) == _limits(ours.supply, slice(None))


def _limits(supply: Supply, order: Ints | slice) -> object:
    """Equal for two supplies that allow the same doses. A last budget repeats in any case."""
    budgets, teams, priority = list(supply.by_step), supply.teams, supply.priority
    while budgets[-2:-1] == budgets[-1:]:
        budgets.pop()
    return (
        budgets,
        supply.stock,
        priority and priority.tier_of[order].tolist(),
        teams and np.take(teams.names, teams.of_person[order]).tolist(),
        teams
        and {n: _limits(own, order) for n, own in zip(teams.names, teams.supplies, strict=True)},
    )


def _without_proof(plan: Plan, problem: Problem) -> Plan:
    """What was proven for one budget says nothing about another."""
    return replace(
        plan,
        status="unknown" if plan.status in ("infeasible", "unknown") else "feasible",
        bound=0 if problem.must_save_all else problem.value_of(problem.sunk),
        guarantee="none, as the plan was made for another budget or other eligible people",
        # With `must_save` these are only those whom this plan loses, which is no claim.
        unsavable=[] if problem.must_save is None else plan.unsavable,
    )
