"""ffalgo evaluate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.model.settings import PeopleOptions, UncertaintyOptions
from ffalgo.report.figures import storable
from ffalgo.report.sentences.briefing import Briefing
from ffalgo.report.sentences.evaluation import evaluation_in_words
from ffalgo.report.sentences.summary import saved_in_words

from .briefing import Explain, show_answer, show_cautions
from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, say, show, show_json, tell
from .question import ContactsOrScenario, Typed, ask
from .schedule_file import read_schedule
from .settings import Given, Sources, Targets, Weights, with_settings

if TYPE_CHECKING:
    from ffalgo import Evaluation

_OF_THE_PLAN = (
    "model",
    "method",
    "adaptive",
    "start_date",
    "step_days",
    "step_length",
    "stock",
    "teams",
    "priority",
    "seed",
    "threads",
)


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
    targets: Targets = None,
    weights: Weights = None,
    firm_steps: Annotated[
        int | None,
        typer.Option(help="With --adaptive: give the listed doses up to this step. By default, 1."),
    ] = None,
    settings: Given,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's risk, not the curve.")
    ] = False,
    explain: Explain = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Play a schedule against sampled outbreaks: how many to expect, and who is at risk."""
    doses = read_schedule(schedule, reading.options.encoding) if schedule else []
    typed = Typed(sources, budget, targets, weights)
    request, scenario = ask(context, file, typed, settings, reading, needs_budget=False)
    if scenario and not schedule:
        note = "This is the outbreak with no more doses. --schedule FILE plays a schedule."
        say(request.words.say(note))

    from ffalgo.evaluation import evaluation_for, pose_evaluation
    from ffalgo.spread.assumptions import assumptions_of

    # With a budget, an adaptive team would begin to give doses tomorrow.
    allowed = 0 if scenario and not schedule else request.budget
    options = request.options.copy()
    # A scenario's are for its search, and no schedule is searched for here.
    options["frontier_only"], options["time_limit"] = False, None
    options["must_save"] = options.get("must_save") if "must_save" in settings.values else None
    people = request.sources, allowed, request.targets, request.weights
    question = pose_evaluation(request.network, *people, options)
    disease = question.disease
    if disease.transmission is None and disease.r0 is None and disease.named is None:
        given = "transmission nor r0" if scenario else "--transmission nor --per-minute"
        say(f"Every contact transmits, as neither {given} is given.")
    evaluation = evaluation_for(question, doses, firm_steps)
    if not evaluation.enough_samples:
        raise InputError(evaluation.cautions[0])
    lost = None if request.targets is None else float(evaluation.risk[request.is_target].sum())
    weight = None if request.weights is None else float(question.problem.weights.sum())
    aim = saved_in_words(int(request.is_target.sum()), lost, weight, evaluation.mean_lost, True)
    words = request.words.keeping(request.sources)
    answer = [*aim, *evaluation_in_words(evaluation, len(doses), adaptive=question.adaptive)]
    said = Briefing(answer, evaluation.cautions, assumptions_of(question)).in_words(words)
    if per_person or output is not Format.json:
        show_answer(said, output)
    if output is Format.table:
        tell()
    curve = _rows(evaluation.curve.reset_index())
    if per_person:
        risks = evaluation.to_frame().sort_values("risk", ascending=False, kind="stable")
        show(_rows(risks), output)
    elif output is Format.json:
        show_json({**_figures(evaluation), "doses": len(doses), "curve": curve})
        return
    else:
        title = "Infected so far; 9 in 10 outbreaks lie from low to high."
        show(curve, output, title=request.words.say(title))
    show_cautions(said, output, explain)


def _rows(frame: Any) -> list[dict[str, Any]]:
    return list(frame.to_dict("records"))


def _figures(evaluation: "Evaluation") -> dict[str, Any]:
    return {
        "people": len(evaluation.risk),
        "samples": evaluation.samples,
        "mean_infected": evaluation.mean_infected,
        "standard_error": storable(evaluation.standard_error),
        "interval_low": evaluation.interval[0],
        "interval_high": evaluation.interval[1],
        "quantiles": {str(share): size for share, size in evaluation.quantiles.items()},
        "wasted_doses": evaluation.wasted_doses,
        "mean_lost": evaluation.mean_lost,
        "cautions": evaluation.cautions,
    }
