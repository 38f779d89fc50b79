"""ffalgo plan"""

from pathlib import Path
from typing import Annotated

import typer

from ffalgo.errors import InputError
from ffalgo.readers.options import ReadOptions

from ..figures import figures_of, schedule_rows, verdict
from ..progress import ProgressLines
from .file_network import ContactFile, network_from_file
from .file_options import MinDuration, People, Since, Until, with_read_options
from .option_groups import with_options
from .options import (
    BUDGET_HELP,
    Model,
    OutbreakOptions,
    SearchOptions,
    Targets,
    UncertaintyOptions,
    Weights,
    parse_budget,
)
from .output import Format, FormatOption, say, show
from .plan_output import show_plan
from .schedule_file import read_schedule
from .selection import choose_people


@with_read_options
@with_options("outbreak", OutbreakOptions)
@with_options("search", SearchOptions)
@with_options("uncertainty", UncertaintyOptions)
def command(
    file: ContactFile,
    *,
    outbreak: OutbreakOptions,
    budget: Annotated[str | None, typer.Option(help=BUDGET_HELP)] = None,
    objective: Annotated[
        str, typer.Option(help="max-save, min-burn, min-budget or min-doses.")
    ] = "max-save",
    model: Model = "non-spreading",
    targets: Targets = None,
    weights: Weights = None,
    search: SearchOptions,
    warm_start: Annotated[
        Path | None,
        typer.Option(help="An earlier schedule (id, step) to stay near.", rich_help_panel="Search"),
    ] = None,
    uncertainty: UncertaintyOptions,
    per_person: Annotated[
        bool, typer.Option("--per-person", help="Print everyone's outcome, not the schedule.")
    ] = False,
    output: FormatOption = Format.table,
    people: People = None,
    min_duration: MinDuration = None,
    since: Since = None,
    until: Until = None,
    reading: ReadOptions,
) -> None:
    """Plan from a file of contacts, with no database and no Prefect."""
    doses_a_step = None if budget is None else parse_budget(budget)
    if budget is None and objective.replace("_", "-") != "min-budget":
        raise InputError("Give the doses available at each step, as in --budget 3.")
    options = {**search.keywords(), **uncertainty.keywords()}
    network = network_from_file(file, reading, people, min_duration, since, until)

    from ffalgo.planning import solve

    sources, protection = outbreak.sources_in(network), outbreak.keywords(network)
    plan = solve(
        objective,
        network,
        sources,
        budget=doses_a_step,
        targets=choose_people(network, targets, "--target") if targets else None,
        weights=weights,
        model=model,
        warm_start=read_schedule(warm_start, reading.encoding) if warm_start else [],
        progress=ProgressLines(),
        **protection,
        **options,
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
