"""The forecast of cases, with a plan and without, as the figures that a run stores."""

from dataclasses import replace

from ..forecasting import DEFAULT_DAYS, forecast_for, symptom_steps, with_reports_as_seen
from ..model.evaluation import FEWEST_SAMPLES
from ..model.forecast import Forecast
from ..model.question import Question
from ..model.settings import Schedule
from ..spread.cautions import MAY_NAME_PEOPLE
from .figures import NewCases
from .track_record import track_record

_MOST_SAMPLES, _SECONDS = 1000, 5.0


def can_forecast(question: Question) -> bool:
    """It takes cases with dates, and steps of a day."""
    by_day = question.model == "dated" and question.transmission.step_days == 1
    return by_day and bool(len(symptom_steps(question)))


def new_cases_under(question: Question, schedule: Schedule) -> NewCases | None:
    samples = question.search.samples
    if not can_forecast(question) or (samples or FEWEST_SAMPLES) < FEWEST_SAMPLES:
        return None
    search = replace(question.search, samples=samples and min(samples, _MOST_SAMPLES))
    question = replace(question, search=replace(search, time_limit=_SECONDS))
    return figures_of_forecast(question, schedule, DEFAULT_DAYS)[1]


def figures_of_forecast(
    question: Question, schedule: Schedule, days: int
) -> tuple[Forecast, NewCases]:
    """The forecast with these doses, and the figures. Both forecasts face the same outbreaks."""
    planned = without = forecast_for(question, days, schedule)
    if schedule or question.adaptive:
        search = replace(question.search, samples=planned.samples)
        without = forecast_for(replace(question, search=search), days, None)
    curve, weeks = planned.curve, track_record(question)
    course = with_reports_as_seen(question).disease.course
    totals = curve.dropna(subset="total")
    return planned, NewCases(
        daily_from=curve.index[0],
        daily_cases=curve["cases"].dropna().tolist(),
        daily_mean=curve["mean"].tolist(),
        daily_low=curve["low"].tolist(),
        daily_high=curve["high"].tolist(),
        daily_without=without.curve["mean"].tolist(),
        total_mean=totals["total"].tolist(),
        total_low=totals["total_low"].astype(int).tolist(),
        total_high=totals["total_high"].astype(int).tolist(),
        total_without=without.mean,
        total_without_low=without.quantiles[0.05],
        total_without_high=without.quantiles[0.95],
        days_before_symptoms=course.days_before_symptoms,
        days_to_report=max(course.report_delay - course.days_before_symptoms, 0),
        growing=without.growing,
        new_case_assumptions=[
            line for line in planned.assumptions if not line.startswith(MAY_NAME_PEOPLE)
        ],
        week_first_days=[str(week.first_day) for week in weeks],
        week_cases=[week.cases for week in weeks],
        week_medians=[week.median for week in weeks],
        week_lows=[week.low for week in weeks],
        week_highs=[week.high for week in weeks],
        week_as_last=[week.as_last_week for week in weeks],
    )
