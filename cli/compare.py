"""ffalgo compare"""

from dataclasses import replace
from typing import Any

import typer

from ffalgo.errors import InputError
from ffalgo.flows.run.progress import ProgressLines
from ffalgo.model.settings import PeopleOptions, PlanOptions, UncertaintyOptions
from ffalgo.report.baselines import baselines_in
from ffalgo.report.figures import storable
from ffalgo.report.sentences.briefing import Briefing
from ffalgo.report.sentences.rules import cannot_tell_from, no_better_than
from ffalgo.report.sentences.summary import aim, assumptions, summary

from .briefing import Explain, show_answer, show_cautions
from .file_options import FileReading, with_file_reading
from .output import Format, FormatOption, show
from .question import Budget, ContactsOrScenario, Typed, ask
from .settings import (
    Given,
    Sources,
    Targets,
    Weights,
    with_settings,
)

_BETTER = "The plan does better than each of the simple rules."


@with_file_reading
@with_settings(PeopleOptions, PlanOptions, UncertaintyOptions)
def command(
    context: typer.Context,
    file: ContactsOrScenario,
    *,
    sources: Sources = None,
    budget: Budget = None,
    targets: Targets = None,
    weights: Weights = None,
    settings: Given,
    explain: Explain = False,
    output: FormatOption = Format.table,
    reading: FileReading,
) -> None:
    """Put the plan beside the usual strategies: none, random, degree, ring and NetShield."""
    request, _ = ask(context, file, Typed(sources, budget, targets, weights), settings, reading)
    if request.budget is None:
        raise InputError("A min-budget scenario has no budget to compare with. Add --budget.")

    from ffalgo.planning import planner_for
    from ffalgo.report.assessment import figures_of

    options = request.options.copy()
    options["progress"] = ProgressLines()
    request = replace(request, objective="max-save", options=options)
    request.question.problem.refuse_must_save("compare")
    plan = request.plan()
    if (figures := figures_of(request, plan)).counts is None:
        raise InputError(summary(figures)[0])
    table = planner_for(request.question).compare(plan)
    rows: list[dict[str, Any]] = [
        {
            str(name): storable(cell) if isinstance(cell, float) else cell
            for name, cell in row.items()
        }
        for row in table.to_dict("records")
    ]
    if uncertain := "curve_low" in table:
        for row in rows:
            row |= {"outbreak_low": row["curve_low"][-1], "outbreak_high": row["curve_high"][-1]}
    columns = [name for name in rows[0] if output is Format.json or not name.startswith("curve")]
    if output is Format.table:
        # The interval of the mean would be taken for the range of outbreaks.
        columns = [name for name in columns if not name.startswith("interval")]
    rules = baselines_in(table) if rows[0]["doses"] else []
    answer = [no_better_than(rules) or cannot_tell_from(rules) or _BETTER] if rules else []
    if saved := " ".join(aim(figures)):
        answer.append(
            f"With the plan: {saved} The column value counts the {figures.asked.unit} saved."
        )
    if uncertain:
        answer.append(
            "Counts are means. 9 in 10 outbreaks infect from outbreak_low to outbreak_high."
        )
    said = Briefing(answer, figures.notes.cautions or (), assumptions(figures)).in_words(
        figures.words
    )
    # Standard output has the table alone, in every format.
    show_answer(said, Format.csv)
    show(rows, output, columns, words=request.words)
    show_cautions(said, Format.csv, explain)
