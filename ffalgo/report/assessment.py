"""Working out the figures of a plan, its advice and its weak points."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.arrays import NEVER
from ..model.clock import Clock
from ..model.doses import Doses
from ..model.plan import Plan, SupplyCosts
from ..model.supply import Supply
from ..model.supply_kinds import stock_in_all
from ..planning import planner_for
from ..spread.cautions import BY_SETTING
from ..spread.certain import play
from ..spread.sampled.random_bits import WORD
from ..spread.troubles import Stress, stress_of
from .figures import (
    Asked,
    Baseline,
    Counts,
    Figures,
    Found,
    Lists,
    Notes,
    Spread,
    Stressed,
    by_step,
    storable,
)
from .request import Recorded, Request, has_figures
from .sentences.advice import advice_on, on_all_pairs
from .sentences.supply import supply_notes
from .sentences.weak_points import weak_points_of

MAX_LISTED = 1000
_STEPS_OF_STOCK = 365
# For the result on all pairs, by model: contacts times samples, and the fewest samples.
_WORK_ON_ALL_PAIRS = {"sampled": (500_000_000, WORD), "dated": (50_000_000, 50)}


def figures_of(request: Request, plan: Plan) -> Figures:
    """Those that need no more replays. `assess` adds the rest."""
    evaluation, spread = plan.evaluation, None
    if evaluation is not None and evaluation.enough_samples:
        spread = Spread(
            mean_infected=float(evaluation.mean_infected),
            outbreak_low=int(evaluation.quantiles[0.05]),
            outbreak_high=int(evaluation.quantiles[0.95]),
            interval_low=float(evaluation.interval[0]),
            interval_high=float(evaluation.interval[1]),
            wasted_doses=float(evaluation.wasted_doses),
        )
    asked = _asked(request, plan)
    notes = Notes(
        cautions=(evaluation and evaluation.cautions) or None,
        left_out=list(request.left_out),
        supply_notes=supply_notes(request.question.problem.supply, plan, asked.unit) or None,
        assumptions=plan.assumptions or None,
    )
    counts = _counts(request, plan) if has_figures(plan) else None
    return Figures(asked, _found(request, plan), counts, spread, None, _lists(plan), notes)


def assess(
    request: Request, plan: Plan, baselines: Sequence[Baseline], spell: Callable[[str], str] = str
) -> Figures:
    """The figures, with advice and weak points. `spell` writes a setting as its user does."""
    figures, problem = figures_of(request, plan), request.question.problem
    if not figures.asked.sources or (counts := figures.counts) is None:
        return figures
    doses = Doses.from_schedule(request.network, plan.schedule)
    advice = advice_on(request.question, figures, counts, baselines, spell)
    notes, stressed = replace(figures.notes, advice=advice), None
    if (infected := _on_all_pairs(request, plan, doses)) is not None:
        counts = replace(counts, infected_on_all_pairs=infected)
        sentence = on_all_pairs(figures.asked, counts.infected, infected)
        notes = replace(notes, left_out=[*request.left_out, sentence])
    if plan.evaluation is None:
        stress = stress_of(problem.outbreak, problem.weights, doses, request.question.search.seed)
        at_stake = float(problem.weights[plan.unchecked.fell].sum())
        lines, fragile = weak_points_of(stress, figures.asked, at_stake, spell)
        notes = replace(notes, weak_points=lines, fragile=fragile)
        stressed = _stressed(stress, request.network.ids_at(doses.nodes), figures)
    return replace(figures, counts=counts, stressed=stressed, notes=notes)


def _asked(request: Request, plan: Plan) -> Asked:
    question = request.question
    problem, timetable = question.problem, question.timetable
    recorded = request.recorded or Recorded(request.budget, request.options.get("stock"))
    teams, stock = problem.supply.teams, stock_in_all(recorded.stock)
    own_stocks = teams.supplies if teams and isinstance(recorded.stock, Mapping) else ()
    return Asked(
        objective=plan.objective.replace("_", "-"),
        model=plan.model,
        outbreak_model=plan.outbreak_model,
        outbreak_model_reason=plan.outbreak_model_reason,
        people=request.network.num_nodes,
        contacts=request.network.num_edges,
        sources=len(problem.outbreak.sources),
        uncertain=plan.evaluation is not None,
        adaptive=question.adaptive or None,
        has_targets=request.targets is not None,
        targets=int(request.is_target.sum()),
        weighted=request.weights is not None,
        total_weight=None if request.weights is None else storable(problem.weights.sum()),
        budget_by_step=by_step(recorded.budget),
        stock=None if stock is None or stock >= NEVER else int(stock),
        team_names=list(teams.names) if teams else None,
        team_stocks_left=[supply.stock for supply in own_stocks] or None,
        team_last_steps=[_last_step_of(supply) for supply in own_stocks] or None,
        doses_recorded=recorded.doses,
        doses_recorded_today=recorded.doses_today,
        must_save=None if problem.must_save is None else int(problem.must_save.sum()),
        words=request.words.as_stored(),
        words_kept=_own_text_in(request, plan),
        **(timetable.to_record() if timetable else {}),
    )


def _last_step_of(supply: Supply) -> int:
    return int(np.argmax(supply.given_by(_STEPS_OF_STOCK) >= supply.stock))


def _own_text_in(request: Request, plan: Plan) -> list[str] | None:
    """The user's ids and names that stand in the plan's sentences, and look like ffalgo's words."""
    if not request.words.given:
        return None
    network, unsavable = request.network, list(map(str, plan.unsavable[:MAX_LISTED]))
    sentences = "\n".join([*plan.reasons.values(), *plan.assumptions, *unsavable])
    names: list[object] = [*unsavable]
    if plan.outbreak_model == "dated":
        # A reason names contacts by id, and has their settings in brackets.
        names += [*network.ids, *re.findall(r"\([^()]*\)", " ".join(plan.reasons.values()))]
        names += [line for line in plan.assumptions if line.startswith(BY_SETTING)]
        names += [disease.name] if (disease := request.question.disease.named) else []
    return [text for text in request.words.keeping(names).kept if text in sentences] or None


def _found(request: Request, plan: Plan) -> Found:
    adaptive = request.question.adaptive
    return Found(
        method=plan.method,
        guarantee=plan.guarantee,
        status=plan.status,
        stopped=plan.stopped,
        budget=int(plan.budget),
        doses=len(plan.schedule),
        unsavable=[str(person) for person in plan.unsavable[:MAX_LISTED]],
        plan_seconds=round(plan.seconds, 3),
        samples=None if plan.evaluation is None else int(plan.evaluation.samples),
        doses_today=sum(step == 1 for _, step in plan.schedule) if adaptive else None,
        firm_steps=plan.firm_steps if adaptive else None,
        gain_over_warm_start=storable(plan.gain_over_warm_start) if has_figures(plan) else None,
    )


def _counts(request: Request, plan: Plan) -> Counts:
    evaluation, weights = plan.evaluation, request.question.problem.weights
    # Under uncertainty `plan.outcome` is no forecast, and every count is an expected one.
    risks: Any = plan.outcome.fell if evaluation is None else evaluation.risk.to_numpy()
    infected = plan.outcome.num_infected if evaluation is None else evaluation.mean_infected
    expected_doses = evaluation.mean_doses if evaluation and request.question.adaptive else None
    costs = plan.supply_costs or SupplyCosts()
    return Counts(
        infected=infected,
        saved=request.network.num_nodes - infected,
        infected_without=infected + plan.averted,
        averted=storable(plan.averted) or 0,
        value=storable(plan.value),
        bound=storable(plan.bound),
        targets_lost=risks[request.is_target].sum().item(),
        weight_lost=None if request.weights is None else storable(weights @ risks),
        expected_doses=storable(expected_doses),
        priority_cost=costs.priority and costs.priority.mean,
        teams_cost=costs.teams and costs.teams.mean,
        must_save_lost=None if request.question.problem.must_save is None else len(plan.unsavable),
    )


def _on_all_pairs(request: Request, plan: Plan, doses: Doses) -> float | None:
    if request.all_pairs is None:
        return None
    try:
        wider = request.question_on(request.all_pairs)
    except InputError:
        # A pair that was dropped need not have a chance of transmission.
        return None
    if plan.evaluation is None:
        return int(np.count_nonzero(play(wider.problem.outbreak, doses) < NEVER))
    work, fewest = _WORK_ON_ALL_PAIRS[wider.model]
    affordable = max(fewest, work // (len(wider.problem.network.arcs.heads) + 1))
    search = replace(wider.search, samples=min(plan.evaluation.samples, affordable))
    planner = planner_for(replace(wider, search=search))
    return float(planner.evaluate(doses, plan.firm_steps, Clock()).mean_infected)


def _lists(plan: Plan) -> Lists:
    reasons = {str(person): text for person, text in plan.reasons.items()}
    doses = sorted((int(step), str(person)) for person, step in plan.schedule)
    # Within a step, the reserves keep their order.
    reserves = sorted(((int(step), str(person)) for person, step in plan.reserves), key=_step)

    def reasons_of(entries: list[tuple[int, str]]) -> list[str] | None:
        texts = [reasons.get(person, "") if step == 1 else "" for step, person in entries]
        return texts if reasons else None

    teams = {str(person): team for person, team in plan.teams.items()}
    return Lists(
        dose_teams=[teams[person] for _, person in doses] if teams else None,
        reserve_teams=[teams[person] for _, person in reserves] if teams else None,
        dose_ids=[person for _, person in doses],
        dose_steps=list(map(_step, doses)),
        dose_reasons=reasons_of(doses),
        reserve_ids=[person for _, person in reserves] or None,
        reserve_steps=list(map(_step, reserves)) or None,
        reserve_reasons=reasons_of(reserves) or None,
    )


def _step(entry: tuple[int, str]) -> int:
    return entry[0]


def _stressed(stress: Stress, dosed: Sequence[Hashable], figures: Figures) -> Stressed:
    """`dosed` are the ids in the order of the stress's own costs."""
    places = {str(person): place for place, person in enumerate(dosed)}
    order, troubles = [places[person] for person in figures.lists.dose_ids], stress.troubles
    stressed = Stressed(
        stress_troubles=[each.trouble for each in troubles],
        stress_infected=[float(each.infected) for each in troubles],
        stress_low=[each.low for each in troubles],
        stress_high=[each.high for each in troubles],
        stress_samples=[each.samples for each in troubles],
        doses_tried=stress.doses_tried,
        dose_costs=stress.costs[order].tolist(),
    )
    if figures.asked.unit == "people":
        return stressed
    return replace(
        stressed,
        stress_lost=[each.lost for each in troubles],
        stress_lost_low=[each.lost_low for each in troubles],
        stress_lost_high=[each.lost_high for each in troubles],
        dose_losses=stress.losses[order].tolist(),
    )
