"""ffalgo evaluate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.readers.options import ReadOptions

from ..figures import counted, number
from .file_network import ContactFile, network_from_file
from .file_options import MinDuration, People, Since, Until, with_read_options
from .option_groups import with_options
from .options import Model, OutbreakOptions, UncertaintyOptions, parse_budget
from .output import Format, FormatOption, say, show, show_json, tell
from .schedule_file import read_schedule

if TYPE_CHECKING:
    from ffalgo import Evaluation


@with_read_options
@with_options("outbreak", OutbreakOptions)
@with_options("uncertainty", UncertaintyOptions)
def command(
    file: ContactFile,
    *,
    outbreak: OutbreakOptions,
    schedule: Annotated[
        Path | None,
        typer.Option(help="A table with the columns id and step. By default, no doses."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(help="Refuse a schedule with more doses a step than this.")
    ] = None,
    model: Model = "non-spreading",
    uncertainty: UncertaintyOptions,
    seed: Annotated[int, typer.Option(help="One seed gives one set of outbreaks.")] = 0,
    threads: Annotated[int | None, typer.Option(help="By default, one for each core.")] = None,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's risk, not the curve.")
    ] = False,
    output: FormatOption = Format.table,
    people: People = None,
    min_duration: MinDuration = None,
    since: Since = None,
    until: Until = None,
    reading: ReadOptions,
) -> None:
    """Play a schedule against sampled outbreaks: how many to expect, and who is at risk."""
    chances = uncertainty.keywords()
    allowed = None if budget is None else parse_budget(budget)
    doses = read_schedule(schedule, reading.encoding) if schedule else []
    network = network_from_file(file, reading, people, min_duration, since, until)
    if "transmission" not in chances:
        say("Every contact transmits, as neither --transmission nor --per-minute is given.")

    from ffalgo import evaluate

    evaluation = evaluate(
        network,
        outbreak.sources_in(network),
        doses,
        model=model,
        budget=allowed,
        seed=seed,
        threads=threads,
        **outbreak.keywords(network),
        **chances,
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
        f"Expected infected: {evaluation.mean_infected:,.1f} of {len(evaluation.risk):,} (95% "
        f"confidence interval {low:,.1f} to {high:,.1f}, from "
        f"{counted(evaluation.samples, 'sampled outbreak')}).",
        f"Half of the outbreaks infect at most {sizes[0.5]:,}, and 19 in 20 at most "
        f"{sizes[0.95]:,}.",
    ]
    if doses:
        lines.append(
            f"Wasted on people already infected: {evaluation.wasted_doses:,.1f} of "
            f"{counted(doses, 'dose')}, on average."
        )
    return lines
