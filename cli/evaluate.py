"""ffalgo evaluate"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.flows.run.figures import counted, number, outbreak_range
from ffalgo.model.settings import PeopleOptions, PlanOptions, UncertaintyOptions, settings_of

from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, say, show, show_json, tell
from .question import ContactsOrScenario, Typed, ask
from .schedule_file import read_schedule
from .settings import Given, Sources, with_settings

if TYPE_CHECKING:
    from ffalgo import Evaluation

_OF_THE_PLAN = ("model", "adaptive", "start_date", "step_days", "stock", "seed", "threads")


@with_file_reading
@with_settings(PeopleOptions, UncertaintyOptions, *_OF_THE_PLAN)
def command(
    context: typer.Context,
    file: ContactsOrScenario,
    *,
    sources: Sources = None,
    schedule: Annotated[
        Path | None,
        typer.Option(help="A table with the columns id and step. By default, no doses."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(help="Refuse a schedule with more doses a step than this.")
    ] = None,
    settings: Given,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's risk, not the curve.")
    ] = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Play a schedule against sampled outbreaks: how many to expect, and who is at risk."""
    doses = read_schedule(schedule, reading.options.encoding) if schedule else []
    typed = Typed(sources, budget)
    question, scenario = ask(context, file, typed, settings, reading, needs_budget=False)
    options = {
        name: value
        for name, value in question.options.items()
        if name in _OF_THE_PLAN or name not in settings_of(PlanOptions)
    }
    if not options.keys() & {"transmission", "r0"}:
        given = "transmission nor r0" if scenario else "--transmission nor --per-minute"
        say(f"Every contact transmits, as neither {given} is given.")
    if scenario and not schedule:
        # An adaptive team would begin to give doses tomorrow.
        question = replace(question, budget=0)
        say("This is the outbreak with no more doses. --schedule FILE plays a schedule.")

    from ffalgo import evaluate

    evaluation = evaluate(
        question.network, question.sources, doses, budget=question.budget, **options
    )
    curve = _rows(evaluation.curve.reset_index())
    if per_person:
        risks = evaluation.to_frame().sort_values("risk", ascending=False, kind="stable")
        show(_rows(risks), output)
    elif output is Format.json:
        show_json({**_figures(evaluation), "doses": len(doses), "curve": curve})
        return
    else:
        show(curve, output, title="Infected so far; 9 in 10 outbreaks lie from low to high.")
    if output is Format.table:
        tell()
    for line in _verdict(evaluation, len(doses)):
        (tell if output is Format.table else say)(line)


def _rows(frame: Any) -> list[dict[str, Any]]:
    return list(frame.to_dict("records"))


def _figures(evaluation: "Evaluation") -> dict[str, Any]:
    return {
        "people": len(evaluation.risk),
        "samples": evaluation.samples,
        "mean_infected": evaluation.mean_infected,
        "standard_error": number(evaluation.standard_error),
        "interval_low": evaluation.interval[0],
        "interval_high": evaluation.interval[1],
        "quantiles": {str(share): size for share, size in evaluation.quantiles.items()},
        "wasted_doses": evaluation.wasted_doses,
    }


def _verdict(evaluation: "Evaluation", doses: int) -> list[str]:
    (low, high), sizes = evaluation.interval, evaluation.quantiles
    lines = [
        f"Expected infected: {evaluation.mean_infected:,.1f} of {len(evaluation.risk):,} "
        f"({outbreak_range(sizes[0.05], sizes[0.95])}, and half at most {sizes[0.5]:,}).",
        f"That mean is good to within {(high - low) / 2:,.1f}, from "
        f"{counted(evaluation.samples, 'sampled outbreak')}.",
    ]
    if doses:
        lines.append(
            f"Wasted on people already infected: {evaluation.wasted_doses:,.1f} of "
            f"{counted(doses, 'dose')}, on average."
        )
    return lines
