"""What the plan comes to if things go wrong, and which doses matter most."""

import streamlit as st

from ffalgo.report.sentences.numbers import LOST, about, number
from ffalgo.report.sentences.summary import assumptions

from .. import markup, people
from ..data import Row, Run
from ..outlook import show_cards
from ..text import say

MAX_SHOWN = 200


def show_weak_points(run: Run) -> None:
    if troubles := run.ask("stress"):
        left, right = st.columns(2, gap="large")
        with left:
            _show_troubles(run, troubles)
        with right:
            _show_costs(run)
        return
    markup.heading("If things go wrong")
    if run.estimated:
        markup.paragraph(
            "This plan is made for outbreaks that differ. It allows for the troubles that the "
            "model assumes, and for no others."
        )
        show_cards(run)
        assumed = markup.paragraphs(assumptions(run.figures))
        st.html(markup.folded("What the model assumes", assumed))
    elif run.summary["sources"]:
        markup.aside("This run has no such test. `ffalgo run` makes one.")
    else:
        markup.paragraph("With no cases, nothing can.")


def _show_troubles(run: Run, troubles: list[Row]) -> None:
    markup.heading(
        "If things go wrong",
        "The same doses, with no new plan. With no doses at all, "
        f"{number(run.summary['infected_without'])} are infected.",
    )
    # With targets or weights, a run also stores what its objective counts.
    unit = "people" if troubles[0]["lost"] is None else run.figures.asked.unit
    low, high = ("low", "high") if unit == "people" else ("lost_low", "lost_high")
    rows = [
        {
            **row,
            "kind": say(row["trouble"].capitalize()),
            "detail": say(_note(row, low, high)),
        }
        for row in troubles
    ]
    columns = {"kind": "Trouble", "lost": LOST[unit], "infected": "Infected", "detail": "Note"}
    markup.table("Troubles", rows, columns)


def _note(row: Row, low: str, high: str) -> str:
    if not row["samples"]:
        return str(row["note"] or "The worst one" * (row["trouble"] == "one dose missed"))
    samples = about(row["samples"], "sample")
    return f"On average; {number(row[low])} to {number(row[high])} in 9 of 10 ({samples})"


def _show_costs(run: Run) -> None:
    schedule = run.ask("schedule")
    tried = [dose for dose in schedule if dose["cost_if_missed"] is not None]
    if not tried:
        return
    tried.sort(key=lambda dose: (-(dose["loss_if_missed"] or 0), -dose["cost_if_missed"]))
    sampled = f" The network is large: {len(tried):,} of {len(schedule):,} doses were tried."
    markup.heading(
        "Doses not to miss",
        "How many more are infected if one dose alone is not given."
        + sampled * (len(tried) < len(schedule)),
    )
    markup.table(
        "Costs",
        [
            {**dose, "day": run.step_label(dose["step"])}
            for dose in people.with_links(run, tried[:MAX_SHOWN])
        ],
        {"id": "Person", "day": "When"}
        | {
            "loss_if_missed": f"More {LOST[run.figures.asked.unit].lower()}",
            "cost_if_missed": "More infected",
        },
    )
    if len(tried) > MAX_SHOWN:
        markup.aside(f"These are the first {MAX_SHOWN}. The download has them all.")
    losses = [] if tried[0]["loss_if_missed"] is None else ["loss_if_missed"]
    people.download(
        run, f"{run.scenario}-costs", lambda: tried, ["step", "id", "cost_if_missed", *losses]
    )
