"""ffalgo forecast"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.model.settings import PeopleOptions, UncertaintyOptions
from ffalgo.report.figures import NewCases
from ffalgo.report.sentences.briefing import Briefing
from ffalgo.report.sentences.new_cases import cases_to_come, right_so_far, trend

from .briefing import Explain, show_answer, show_cautions
from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, show, show_json, tell
from .question import ContactsOrScenario, Typed, ask
from .schedule_file import read_schedule
from .settings import Given, Sources, with_settings

_PAST_DAYS_SHOWN = 7


@with_file_reading
@with_settings(PeopleOptions, UncertaintyOptions, "start_date", "seed", "threads")
def command(
    context: typer.Context,
    file: ContactsOrScenario,
    *,
    sources: Sources = None,
    days: Annotated[int, typer.Option(help="How many days to forecast.")] = 14,
    schedule: Annotated[
        Path | None,
        typer.Option(help="Doses to give: a table with the columns id and step. By default, none."),
    ] = None,
    settings: Given,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's chance of being a new case.")
    ] = False,
    explain: Explain = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Forecast the new cases of the next two weeks, and show how right that has been so far."""
    doses = read_schedule(schedule, reading.options.encoding) if schedule else []
    request, _ = ask(context, file, Typed(sources, None), settings, reading, needs_budget=False)

    from ffalgo.forecasting import pose_forecast
    from ffalgo.model.evaluation import FEWEST_SAMPLES
    from ffalgo.model.supply_kinds import stock_in_all
    from ffalgo.report.new_cases import figures_of_forecast
    from ffalgo.spread.cautions import MAY_NAME_PEOPLE

    options = request.options.copy()
    # A scenario's are for its planner. Here the listed doses are given, and no others.
    options["adaptive"], options["frontier_only"], options["time_limit"] = False, False, None
    options["teams"], options["priority"] = None, None
    options["stock"] = stock_in_all(options.get("stock"))
    question = pose_forecast(request.network, request.sources, None, options)
    forecast, figures = figures_of_forecast(question, doses, days)
    if forecast.samples < FEWEST_SAMPLES:
        raise InputError(forecast.cautions[0])
    lines = [cases_to_come(figures, bool(doses)), trend(figures), right_so_far(figures)]
    naming = (each for each in forecast.assumptions if each.startswith(MAY_NAME_PEOPLE))
    words = request.words.keeping(naming)
    assumed = [f"- {line}" for line in forecast.assumptions[len(forecast.cautions) :]]
    said = Briefing(lines, forecast.cautions, ["The model assumes:", *assumed]).in_words(words)
    show_answer(said, output)
    curve = forecast.curve.reset_index()
    by_day = curve.astype(object).where(curve.notna(), None).to_dict("records")
    if per_person:
        show(
            _rows(
                forecast.risk.sort_values(ascending=False, kind="stable")
                .reset_index()
                .to_dict("records")
            ),
            output,
        )
    elif output is Format.json:
        quantiles = {str(share): count for share, count in forecast.quantiles.items()}
        totals = {"mean": forecast.mean, "quantiles": quantiles, "growing": forecast.growing}
        more = {"samples": forecast.samples, "assumptions": forecast.assumptions}
        show_json({**totals, **more, "curve": by_day, "track_record": _weeks(figures)})
    elif output is Format.csv:
        show(_rows(by_day), output)
    else:
        title = "\nCases by first day of symptoms. 9 in 10 outbreaks lie from low to high."
        columns = ["date", "cases", "mean", "low", "high"]
        show(
            _rows(by_day[-days - _PAST_DAYS_SHOWN :]),
            output,
            columns,
            words.say(title),
            words=words,
        )
        show(_weeks(figures), output, title="\nPast weeks, forecast from what was known then:")
        tell()
    show_cautions(said, output, explain)


def _rows(records: Any) -> list[dict[str, Any]]:
    return list(records)


def _weeks(new: NewCases) -> list[dict[str, Any]]:
    columns = {
        "week_from": new.week_first_days,
        "cases": new.week_cases,
        "forecast": new.week_medians,
        "low": new.week_lows,
        "high": new.week_highs,
        "as_last_week": new.week_as_last,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
