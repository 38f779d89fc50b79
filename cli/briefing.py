"""The answer first, then one caution at most. The rest is printed on request."""

from typing import Annotated

import typer

from ffalgo.report.sentences.briefing import Briefing
from ffalgo.wording import counted

from .output import Format, say, tell

Explain = Annotated[
    bool, typer.Option("--explain", help="Also print every caution, and what the model assumes.")
]


def show_answer(briefing: Briefing, output: Format) -> None:
    """Beside CSV or JSON, sentences go to standard error."""
    for line in briefing.answer:
        (tell if output is Format.table else say)(line)


def show_cautions(briefing: Briefing, output: Format, explain: bool) -> None:
    line = tell if output is Format.table else say
    cautions = briefing.cautions if explain else briefing.cautions[:1]
    for text in cautions:
        line(f"Caution: {text}")
    for text in briefing.background if explain else ():
        line(text)
    more = len(briefing.cautions) - len(cautions)
    unsaid = [counted(more, "more caution")] * bool(more)
    unsaid += ["what the answer rests on"] * bool(briefing.background)
    if unsaid and not explain:
        say(f"Add --explain to see {', and '.join(unsaid)}.")
