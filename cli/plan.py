"""ffalgo plan"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.flows.run.figures import by_step, figures_of, schedule_rows, verdict
from ffalgo.flows.run.progress import ProgressLines
from ffalgo.flows.scenario.who import choose_people
from ffalgo.model.settings import PeopleOptions, PlanOptions, UncertaintyOptions

from .file_options import ContactFile, FileReading, with_file_reading
from .output import Format, FormatOption, say, show
from .plan_output import show_plan
from .schedule_file import read_schedule
from .settings import (
    BUDGET_HELP,
    Given,
    Sources,
    Targets,
    Weights,
    parse_budget,
    people_in,
    with_settings,
)

if TYPE_CHECKING:
    from ffalgo import Network, Plan
    from ffalgo.flows.run.question import Question

# Past this many contacts, times words of 64 samples, the usual strategies would hold the plan up.
_QUICK_TO_COMPARE = 500_000


@with_file_reading
@with_settings(PeopleOptions, PlanOptions, UncertaintyOptions)
def command(
    file: ContactFile,
    *,
    sources: Sources,
    budget: Annotated[str | None, typer.Option(help=BUDGET_HELP)] = None,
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
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Plan from a file of contacts, with no database and no Prefect."""
    doses_a_step = None if budget is None else parse_budget(budget)
    if budget is None and objective.replace("_", "-") != "min-budget":
        raise InputError("Give the doses available at each step, as in --budget 3.")
    network, all_pairs, left_out = _read(file, reading)

    from ffalgo.flows.run.cautions import cautions_of
    from ffalgo.flows.run.question import Question
    from ffalgo.planning import solve

    question = Question(
        network,
        choose_people(network, sources, "--source"),
        doses_a_step,
        people_in(network, targets, "--target"),
        weights,
        settings.keywords(network),
        all_pairs,
        left_out,
    )
    plan = solve(
        objective,
        network,
        question.sources,
        budget=doses_a_step,
        targets=question.targets,
        weights=weights,
        warm_start=read_schedule(warm_start, reading.options.encoding) if warm_start else [],
        progress=ProgressLines(),
        **question.options,
    )
    figures = figures_of(plan, network)
    figures |= {"has_targets": bool(targets), "weighted": weights is not None}
    figures["budget_by_step"] = by_step(doses_a_step)
    baselines = question.baselines(plan) if _worth_comparing(question, plan) else []
    figures |= cautions_of(question, plan, figures, baselines, _flag)
    if not per_person:
        show_plan(figures, schedule_rows(plan.schedule), output)
        return
    outcomes = question.outcomes(plan).to_frame()
    show(
        [{str(key): cell for key, cell in row.items()} for row in outcomes.to_dict("records")],
        output,
    )
    for line in verdict(figures):
        say(line)


def _read(file: ContactFile, reading: FileReading) -> tuple["Network", "Network | None", list[str]]:
    """The network, the same with no least duration if that differs, and what filters dropped."""
    from ffalgo.readers import read_contacts

    contacts = read_contacts(file, reading.options, people=reading.people)
    for line in contacts.describe(**reading.filters):
        say(line)
    network = in_window = contacts.to_network(**reading.filters)
    window = {name: reading.filters[name] for name in ("since", "until")}
    if reading.filters["min_duration"] is not None:
        in_window = contacts.to_network(**window)
    everything = contacts.to_network() if any(window.values()) else in_window
    left_out = [
        f"{name} kept {kept.num_edges:,} of {among.num_edges:,} pairs."
        for name, kept, among in (
            ("The time window", in_window, everything),
            ("--min-duration", network, in_window),
        )
        if kept.num_edges < among.num_edges
    ]
    return network, in_window if network.num_edges < in_window.num_edges else None, left_out


def _worth_comparing(question: "Question", plan: "Plan") -> bool:
    words = 1 if plan.evaluation is None else 1 + plan.evaluation.samples // 64
    quick = question.network.num_edges * words <= _QUICK_TO_COMPARE
    has_rival = plan.objective in ("max_save", "min_burn") and bool(plan.schedule)
    return quick and has_rival and plan.stopped != "interrupted"


def _flag(setting: str) -> str:
    return "--" + {"sources": "source", "targets": "target"}.get(setting, setting).replace("_", "-")
