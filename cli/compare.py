"""ffalgo compare"""

from typing import Annotated

import typer

from ffalgo.flows.run.figures import number
from ffalgo.flows.run.progress import ProgressLines
from ffalgo.flows.scenario.who import choose_people
from ffalgo.model.settings import PeopleOptions, PlanOptions, UncertaintyOptions

from .file_options import ContactFile, FileReading, with_file_reading
from .output import Format, FormatOption, show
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
    budget: Annotated[str, typer.Option(help=BUDGET_HELP)],
    targets: Targets = None,
    weights: Weights = None,
    settings: Given,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Put the plan beside the usual strategies: none, random, degree, ring and NetShield."""
    doses_a_step = parse_budget(budget)
    network = reading.network(file)

    from ffalgo import compare

    table = compare(
        network,
        choose_people(network, sources, "--source"),
        doses_a_step,
        targets=people_in(network, targets, "--target"),
        weights=weights,
        progress=ProgressLines(),
        **settings.keywords(network),
    )
    rows = [
        {str(name): number(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
        for row in table.to_dict("records")
    ]
    columns = [name for name in rows[0] if output is Format.json or not name.startswith("curve")]
    show(rows, output, columns)
