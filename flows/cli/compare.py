"""ffalgo compare"""

from typing import Annotated

import typer

from ffalgo.readers.options import ReadOptions

from ..figures import number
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
from .output import Format, FormatOption, show
from .selection import choose_people


@with_read_options
@with_options("outbreak", OutbreakOptions)
@with_options("search", SearchOptions)
@with_options("uncertainty", UncertaintyOptions)
def command(
    file: ContactFile,
    *,
    outbreak: OutbreakOptions,
    budget: Annotated[str, typer.Option(help=BUDGET_HELP)],
    model: Model = "non-spreading",
    targets: Targets = None,
    weights: Weights = None,
    search: SearchOptions,
    uncertainty: UncertaintyOptions,
    output: FormatOption = Format.table,
    people: People = None,
    min_duration: MinDuration = None,
    since: Since = None,
    until: Until = None,
    reading: ReadOptions,
) -> None:
    """Put the plan beside the usual strategies: none, random, degree, ring and NetShield."""
    doses_a_step = parse_budget(budget)
    options = {**search.keywords(), **uncertainty.keywords()}
    network = network_from_file(file, reading, people, min_duration, since, until)

    from ffalgo import compare

    table = compare(
        network,
        outbreak.sources_in(network),
        doses_a_step,
        targets=choose_people(network, targets, "--target") if targets else None,
        weights=weights,
        model=model,
        progress=ProgressLines(),
        **outbreak.keywords(network),
        **options,
    )
    rows = [
        {str(name): number(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
        for row in table.to_dict("records")
    ]
    columns = [name for name in rows[0] if output is Format.json or not name.startswith("curve")]
    show(rows, output, columns)
