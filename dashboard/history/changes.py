"""A scenario's runs, and the difference between two of them."""

from typing import Any

import streamlit as st

from ffalgo.report.plotting import BLUE, VERMILION, blank_figure
from ffalgo.report.sentences.numbers import about, number, percent
from ffalgo.report.sentences.summary import ADAPTIVE_DOSES

from .. import markup, people
from ..data import Row, Run, ask
from ..text import say, spaced
from ..wording import LIKELIER, PROOFS, REASONS, day_and_time, moment, result_of, targets_saved

MAX_CHANGES_A_KIND = 100

_CHANGES = {
    "dose added": "Doses added",
    "dose given": "Doses given",
    "dose dropped": "Doses dropped",
    "dose moved": "Doses moved",
    "new case": "New cases",
    "no longer a case": "No longer cases",
    "now infected": "Now infected, saved before",
    "now saved": "Now saved, infected before",
    "joined": "Joined the network",
    "left": "Left the network",
}
_STATES = {"failed": "Failed", "interrupted": "Cut off", "publishing": "Being published"}


def show_changes(run: Run) -> None:
    runs = ask("history", scenario=run.scenario)
    complete = [row for row in runs if row["state"] == "complete"]
    if len(complete) < 2:
        markup.heading("What changed", "After a second run, this shows how the two differ.")
    else:
        _show_difference(run, {row["number"]: row for row in complete})
    left, right = st.columns([7, 4], gap="large") if len(complete) > 2 else (st.container(), None)
    with left:
        _show_table(runs)
    if right:
        with right:
            markup.chart("history", _trend(complete[::-1]), 300)


def show_runs(scenario: str) -> None:
    if runs := ask("history", scenario=scenario):
        _show_table(runs)


def _show_table(runs: list[Row]) -> None:
    markup.heading("Runs")
    rows = [
        {
            **row,
            "result": _STATES.get(row["state"]) or result_of(row),
            "targets_saved": targets_saved(row),
        }
        for row in runs
    ]
    columns = {
        "number": "Run",
        "finished_at": "When",
        "sources": "Cases",
        "targets_saved": "Targets saved",
        "weight_lost": "Weight lost",
        "infected": "Infected",
        "averted": "Prevented",
        "doses": "Doses",
        "result": "Result",
        "error": "Cause",
    }
    current = next((place for place, row in enumerate(runs) if row["current"]), None)
    markup.table("Runs", rows, columns, marked=current)
    if any(row["status"] == "optimal" for row in runs):
        markup.aside(PROOFS)
    if any(row["adaptive"] for row in runs):
        markup.aside(ADAPTIVE_DOSES)


def _show_difference(run: Run, runs: dict[int, Row]) -> None:
    def describe(run_number: int) -> str:
        return f"Run {run_number}: {moment(runs[run_number]['finished_at'])}"

    markup.heading("What changed")
    with st.container(horizontal=True):
        before = st.selectbox("From", runs, 1, describe, key=f"from-{run.id}", width=290)
        after = st.selectbox("To", runs, 0, describe, key=f"to-{run.id}", width=290)
    if before == after:
        markup.paragraph("Choose two different runs.")
        return
    markup.paragraph(
        " ".join(
            f"{title}: {number(runs[before][key])} → {number(runs[after][key])}."
            for key, title in (("sources", "Cases"), ("infected", "Infected"), ("doses", "Doses"))
            if None not in (runs[before][key], runs[after][key])
        )
    )
    with st.spinner("Comparing"):
        changes = run.ask("changes", before=before, after=after, limit=MAX_CHANGES_A_KIND)
    if not changes:
        markup.paragraph("The doses and everyone's outcome are the same.")
        return
    rows, linked = [], people.links(run, (change["id"] for change in changes))
    for kind, title in _CHANGES.items():
        if found := [change for change in changes if change["change"] == kind]:
            names = [_named(linked[change["id"]], change) for change in found]
            if more := found[0]["total"] - len(found):
                names.append(f"and {about(more, 'other')}")
            rows.append({"kind": say(title), "total": found[0]["total"], "names": spaced(names)})
    markup.table("Changes", rows, {"kind": "Change", "total": "People", "names": "Who"})
    if runs[before]["estimated"] or runs[after]["estimated"]:
        markup.aside(LIKELIER)


def _named(name: str, change: Row) -> str:
    before, after = change["dose_step_before"], change["dose_step_after"]
    moved = f"step {before} → {after}"
    if change["dose_date_before"] and change["dose_date_after"]:
        moved = " → ".join(day_and_time(change[f"dose_date_{run}"]) for run in ("before", "after"))
    risks = [change["risk_before"], change["risk_after"]]
    turned = None if None in risks else "risk " + " → ".join(map(percent, risks))
    detail = {
        "dose added": f"step {after}",
        "dose dropped": REASONS.get(change["reason_after"], "left").lower(),
        "dose moved": moved,
        "now infected": turned,
        "now saved": turned,
    }.get(change["change"])
    return markup.annotated(name, say(f"({detail})")) if detail else name


def _trend(runs: list[Row]) -> Any:
    figure = blank_figure()
    for key, name, colour, symbol in (
        ("infected", "Infected with the plan", BLUE, "circle"),
        ("sources", "Cases at the start", VERMILION, "star"),
    ):
        figure.add_scatter(
            x=[row["number"] for row in runs],
            y=[row[key] for row in runs],
            name=name,
            mode="lines+markers",
            line_color=colour,
            marker={"symbol": symbol, "size": 9},
        )
    figure.update_layout(hovermode="x unified")
    figure.update_xaxes(title="Run", dtick=max(1, len(runs) // 15))
    figure.update_yaxes(title="People", rangemode="tozero")
    return figure
