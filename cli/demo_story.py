"""What `ffalgo demo` prints: one outbreak, on one screen."""

import re
import shutil
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ffalgo.report.exports import Row
from ffalgo.report.figures import Figures
from ffalgo.report.sentences.new_cases import cases_to_come
from ffalgo.report.sentences.numbers import number
from ffalgo.report.sentences.rules import rule_verdict
from ffalgo.report.sentences.summary import briefing

from .briefing import show_cautions
from .output import Format, tell

if TYPE_CHECKING:
    from ffalgo.flows.run.report import RunReport

_WIDEST = 100


def tell_story(
    measles: "RunReport", certain: "RunReport", rules: Sequence[Row], explain: bool
) -> None:
    figures, asked = measles.figures, measles.figures.asked
    immune = measles.record["immune"] / asked.people
    _paragraph(
        f"Measles has been in a generated town for two weeks. Of {asked.people:,} people, "
        f"{asked.sources} have fallen ill and {immune:.0%} are immune. There are "
        f"{(asked.budget_by_step or [0])[0]} doses a day. Vaccinate these people today:"
    )
    today = [dose for dose in figures.doses() if dose.step == 1]
    for dose in today:
        # The dashboard and `day_list` have the rest of each reason.
        exposure, *_ = re.split(r"(?<=\.) (?=If infected|Unlikely)", dose.reason or "")
        tell(f"  {dose.id}  {exposure}")
    _paragraph(_outlook(figures, rules))
    _paragraph(_on_paper(certain.figures))
    if explain:
        tell()
        show_cautions(briefing(figures), Format.table, explain)
    elif cautions := briefing(figures).cautions:
        _paragraph(f"Caution: {re.split(r'(?<=[.]) ', cautions[0])[0]} --explain says more.")


def _outlook(figures: Figures, rules: Sequence[Row]) -> str:
    counts, verdict = figures.counts, rule_verdict(rules, [])
    lines = [cases_to_come(figures.new_cases)] if figures.new_cases else []
    if counts is not None and verdict is not None:
        ring = next(row["infected"] for row in rules if row["strategy"] == "ring")
        lines.append(
            f"By the end, about {number(round(counts.infected))} people are infected with the "
            f"plan, {number(round(ring))} with ring vaccination, and "
            f"{number(round(counts.infected_without))} with no doses. {verdict.answer}"
        )
    return " ".join(lines)


def _on_paper(figures: Figures) -> str:
    asked, counts = figures.asked, figures.counts
    assert counts is not None
    assert counts.bound is not None
    return (
        "In the paper's model, every contact transmits. From the first "
        f"{asked.sources} cases, with {(asked.budget_by_step or [0])[0]} doses a day, its plan "
        f"leaves {counts.infected:,} infected in place of {counts.infected_without:,}. It is "
        f"proven that no plan leaves fewer than {asked.people - counts.bound:,.0f}."
    )


def _paragraph(text: str) -> None:
    tell(f"\n{textwrap.fill(text, min(shutil.get_terminal_size().columns, _WIDEST))}")
