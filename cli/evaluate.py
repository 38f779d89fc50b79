"""ffalgo evaluate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.flows.run.figures import counted, number, outbreak_range
from ffalgo.flows.scenario.who import choose_people
from ffalgo.model.settings import PeopleOptions, UncertaintyOptions

from .file_options import ContactFile, FileReading, with_file_reading
from .output import Format, FormatOption, say, show, show_json, tell
from .schedule_file import read_schedule
from .settings import (
    Given,
    Sources,
    parse_budget,
    with_settings,
)

if TYPE_CHECKING:
    from ffalgo import Evaluation


@with_file_reading
@with_settings(PeopleOptions, UncertaintyOptions, "model", "seed", "threads")
def command(
    file: ContactFile,
    *,
    sources: Sources,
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
    allowed = None if budget is None else parse_budget(budget)
    doses = read_schedule(schedule, reading.options.encoding) if schedule else []
    network = reading.network(file)
    if "transmission" not in settings.values:
        say("Every contact transmits, as neither --transmission nor --per-minute is given.")

    from ffalgo import evaluate

    evaluation = evaluate(
        network,
        choose_people(network, sources, "--source"),
        doses,
        budget=allowed,
        **settings.keywords(network),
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
