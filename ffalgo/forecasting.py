"""Forecasting the cases that a team will see."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from .errors import InputError
from .evaluation import check_doses, pose_evaluation
from .model.arrays import NEVER, Floats, Ints
from .model.clock import Clock, usable_threads
from .model.dates import date_numbered
from .model.doses import Doses, firm_steps_of
from .model.forecast import QUANTILES, Forecast
from .model.keyword_help import explains_keywords
from .model.kinds import whole_number
from .model.network import Graph
from .model.question import Question
from .model.settings import Ids, Options, Schedule, dates_given
from .model.supply_kinds import Budget
from .policies.adaptive import AdaptivePlanner
from .spread.assumptions import assumptions_of, learnt_from_cases
from .spread.cautions import cautions_about
from .spread.dated.evidence import Evidence
from .spread.dated.new_cases import NewCases
from .spread.dated.sampler import Scene
from .spread.dated.strategy import Strategy

DEFAULT_DAYS, _MOST_DAYS = 14, 366
_SAMPLES, _SECONDS = 2000, 10.0
# Samples times days: each takes a few bytes.
_MOST_COUNTS = 50_000_000
_MOST_DAYS_SHOWN = 730
_AS_MANY = 0.5
WEEK, _FEWEST_FOR_A_TREND = 7, 5


@explains_keywords
def forecast(
    graph: Graph,
    sources: Ids,
    *,
    days: int = DEFAULT_DAYS,
    schedule: Schedule = (),
    budget: Budget | None = None,
    **options: Unpack[Options],
) -> Forecast:
    """The new cases who will become known, by first day of symptoms, for `days` from `start_date`.

    With a `disease`, the known cases show how well this outbreak transmits, and the range allows
    for what they leave open. Give `transmission` or `r0` to learn nothing from them.

    The doses of `schedule` are given. With `adaptive`, only those of its first day are, and the
    team then plans again each day within `budget`.

    >>> import networkx as nx
    >>> dates = {"start_date": "2026-03-02", "onset": {0: "2026-03-02"}}
    >>> forecast(nx.path_graph(9), [0], days=4, transmission=1.0, **dates).quantiles[0.5]
    3
    """
    return forecast_for(pose_forecast(graph, sources, budget, options), days, schedule)


def pose_forecast(graph: Graph, sources: Ids, budget: Budget | None, options: Options) -> Question:
    """A forecast has a calendar, so its model is the dated one whatever else is given."""
    if unfit := [name for name in ("must_save", "step_length") if options.get(name) is not None]:
        raise InputError(f"A forecast samples outbreaks day by day, so leave {unfit[0]} out.")
    dated: Options = {} if dates_given(options) else {"report_delay": 0}
    return pose_evaluation(graph, sources, budget, None, None, options | dated)


def forecast_for(question: Question, days: int, schedule: Schedule | None) -> Forecast:
    """`question` is of the dated model. With no `schedule`, even an adaptive team gives no dose."""
    days, search = whole_number(days, "days", 1), question.search
    samples = search.samples or _SAMPLES
    if days > _MOST_DAYS or samples * days > _MOST_COUNTS:
        raise InputError(
            f"days can be at most {_MOST_DAYS}, and days times samples at most {_MOST_COUNTS:,}."
        )
    if question.transmission.step_days != 1:
        raise InputError("A forecast counts cases by day, so leave step_days out.")
    plans_again, schedule = question.adaptive and schedule is not None, schedule or ()
    doses = Doses.from_schedule(question.problem.network, schedule)
    check_doses(question.problem, doses)
    question = with_reports_as_seen(question)
    scene, learns = Scene.of(question), question.level_spread > 1
    strategy = Strategy.giving(doses, question.problem.supply)
    if plans_again:
        strategy = AdaptivePlanner(question, scene).strategy_for(
            doses, search.method, firm_steps_of(schedule)
        )
    evidence = Evidence.of(scene, question.level_spread) if learns else Evidence.none(scene)
    if learns:
        scene = scene._replace(world=scene.world._replace(drift=1.0))
    clock = Clock() if search.samples else Clock.lasting(search.time_limit or _SECONDS)
    threads = usable_threads(search.threads)
    new = NewCases.of(scene, evidence, strategy, days, samples, search.seed, threads, clock)
    totals = new.by_step[:, 1 - new.first_step :].sum(axis=1)
    cautions = cautions_about(question, len(totals))
    ids = question.problem.network.ids.rename("id")
    return Forecast(
        risk=pd.Series(new.by_person / len(totals), ids, name="risk"),
        mean=float(totals.mean()),
        quantiles=dict(zip(QUANTILES, _quantiles(totals, QUANTILES).tolist(), strict=True)),
        curve=_curve(question, new),
        growing=_growing(question, new),
        level={share: evidence.level_at(share) for share in QUANTILES} if learns else None,
        samples=len(totals),
        assumptions=[
            *cautions,
            *learnt_from_cases(question, evidence if learns else None),
            *assumptions_of(question, firm_steps_of(schedule), level_is_learnt=learns),
        ],
        cautions=cautions,
    )


def with_reports_as_seen(question: Question) -> Question:
    """Reports are quicker than the disease's usual delay if its last days have their cases."""
    disease, course, symptoms = question.disease, question.disease.course, symptom_steps(question)
    quiet_days = course.report_delay - course.days_before_symptoms - 1
    if disease.named is None or disease.report_delay is not None or quiet_days < 1:
        return question
    latest, before = np.histogram(symptoms, [1 - 2 * quiet_days, 1 - quiet_days, 2])[0][::-1]
    # One quick report must not make the other cases of those days look absent.
    if latest < max(_AS_MANY * before, 1):
        return question
    delay = course.days_before_symptoms + max(1 - int(symptoms.max()), 1)
    return replace(question, disease=replace(disease, course=course._replace(report_delay=delay)))


def symptom_steps(question: Question) -> Ints:
    """The step of the first symptom, for each known case who has a date."""
    onsets = question.situation.onsets
    return onsets[onsets < NEVER] + np.int32(question.disease.course.days_before_symptoms)


def _quantiles(counts: Ints, shares: Sequence[float]) -> Ints:
    return np.quantile(counts, shares, axis=0, method="inverted_cdf").astype(np.int64)


def _growing(question: Question, new: NewCases) -> float | None:
    symptoms, today = symptom_steps(question), 1 - new.first_step
    if len(symptoms) < _FEWEST_FOR_A_TREND or new.by_step.shape[1] < today + WEEK:
        return None
    # "Growing" is about today, so it assumes no reaction that is still to come.
    by_step = new.if_nothing_changes
    unreported = by_step[:, max(today - WEEK, 0) : today].sum(axis=1)
    last_week = np.count_nonzero((symptoms > -WEEK) & (symptoms < 1)) + unreported
    return float(np.mean(by_step[:, today : today + WEEK].sum(axis=1) > last_week))


def _curve(question: Question, new: NewCases) -> pd.DataFrame:
    symptoms = symptom_steps(question)
    symptoms = symptoms[symptoms > -_MOST_DAYS_SHOWN]
    first = int(symptoms.min(initial=new.first_step))
    steps = np.arange(first, new.first_step + new.by_step.shape[1])
    seen = np.bincount(symptoms - first, minlength=len(steps))[: len(steps)]
    dates = [date_numbered(question.situation.today + step - 1) for step in steps]
    curve = pd.DataFrame(
        {"cases": pd.arrays.IntegerArray(seen, steps >= 1)}, pd.Index(dates, name="date")
    )
    for name, counts in zip(("mean", "low", "high"), _middle_and_ends(new.by_step), strict=True):
        curve[name] = seen + np.pad(counts, (new.first_step - first, 0))
    totals = _middle_and_ends(new.by_step[:, 1 - new.first_step :].cumsum(axis=1))
    for name, counts in zip(("total", "total_low", "total_high"), totals, strict=True):
        curve[name] = np.append(np.full(1 - first, np.nan), counts)
    return curve


def _middle_and_ends(counts: Ints) -> list[Floats | Ints]:
    return [counts.mean(axis=0), *_quantiles(counts, (QUANTILES[0], QUANTILES[-1]))]
