"""ffalgo plan"""

from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.flows.run.figures import figures_of, schedule_rows, verdict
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
    network = reading.network(file)

    from ffalgo.planning import solve

    plan = solve(
        objective,
        network,
        choose_people(network, sources, "--source"),
        budget=doses_a_step,
        targets=people_in(network, targets, "--target"),
        weights=weights,
        warm_start=read_schedule(warm_start, reading.options.encoding) if warm_start else [],
        progress=ProgressLines(),
        **settings.keywords(network),
    )
    figures = figures_of(plan, network)
    figures |= {"has_targets": bool(targets), "weighted": weights is not None}
    if not per_person:
        show_plan(figures, schedule_rows(plan.schedule), output)
        return
    outcomes = plan.outcome.to_frame()
    if plan.evaluation is not None:
        outcomes = outcomes.assign(risk=plan.evaluation.risk.to_numpy())
    show(
        [{str(key): cell for key, cell in row.items()} for row in outcomes.to_dict("records")],
        output,
    )
    for line in verdict(figures):
        say(line)
