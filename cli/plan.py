"""ffalgo plan"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.flows.run.progress import ProgressLines
from ffalgo.model.settings import PeopleOptions, PlanOptions, UncertaintyOptions
from ffalgo.report.sentences.summary import briefing, summary

from .briefing import Explain, show_answer, show_cautions
from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, show
from .plan_output import show_plan
from .question import Budget, ContactsOrScenario, Typed, ask, flag_of
from .schedule_file import read_schedule
from .settings import (
    Given,
    Sources,
    Targets,
    Weights,
    with_settings,
)

if TYPE_CHECKING:
    from ffalgo import Plan
    from ffalgo.report.request import Request

# Past this many contacts, times words of 64 samples, the usual strategies would hold the plan up.
_QUICK_TO_COMPARE = 500_000


@with_file_reading
@with_settings(PeopleOptions, PlanOptions, UncertaintyOptions)
def command(
    context: typer.Context,
    file: ContactsOrScenario,
    *,
    sources: Sources = None,
    budget: Budget = None,
    objective: Annotated[
        str, typer.Option(help="max-save, min-burn, min-budget or min-doses.")
    ] = "max-save",
    targets: Targets = None,
    weights: Weights = None,
    warm_start: Annotated[
        Path | None,
        typer.Option(
            help="An earlier schedule (id, step) to stay near.", rich_help_panel="Planning"
        ),
    ] = None,
    settings: Given,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's outcome, not the schedule.")
    ] = False,
    explain: Explain = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Plan from a file of contacts, or for a scenario, with no Prefect. Nothing is stored."""
    typed = Typed(sources, budget, targets, weights, objective)
    finds_budget = objective.replace("_", "-") == "min-budget"
    request, scenario = ask(context, file, typed, settings, reading, needs_budget=not finds_budget)

    from ffalgo.report.assessment import assess

    options = request.options.copy()
    options["warm_start"] = (
        read_schedule(warm_start, reading.options.encoding) if warm_start else []
    )
    options["progress"] = ProgressLines()
    request = replace(request, options=options)
    plan = request.plan()
    baselines = request.baselines(plan) if _worth_comparing(request, plan) else []
    figures = assess(request, plan, baselines, str if scenario else flag_of)
    if not per_person:
        show_plan(figures, output, explain=explain)
        return
    from ffalgo.store.publishing.outcomes import outcomes_under

    if figures.counts is None:
        raise InputError(summary(figures)[0])
    outcomes = outcomes_under(request, plan).to_frame().to_dict("records")
    show_answer(briefing(figures), Format.csv)
    show([{str(key): cell for key, cell in row.items()} for row in outcomes], output)
    show_cautions(briefing(figures), Format.csv, explain)


def _worth_comparing(request: "Request", plan: "Plan") -> bool:
    words = 1 if plan.evaluation is None else 1 + plan.evaluation.samples // 64
    network = request.question.problem.network
    contacts = len(network.arcs.heads) // (1 if network.directed else 2)
    quick = (contacts + len(network.whole_groups.members.heads)) * words <= _QUICK_TO_COMPARE
    has_rival = plan.objective in ("max_save", "min_burn") and bool(plan.schedule)
    return quick and has_rival and plan.stopped != "interrupted"
