"""What has happened so far, and how the cases compare with what earlier runs forecast."""

from typing import Any

import streamlit as st

from ffalgo.report.plotting import BLUE, VERMILION, blank_figure
from ffalgo.report.sentences.numbers import about, between
from ffalgo.store.records import Batch

from .. import markup, people
from ..batches import show_batches
from ..data import Row, Run, ask
from ..wording import day

PAGE = 10

_TOTALS = {"given": "Doses given", "refused": "Refused", "not_found": "Not found", "cases": "Cases"}
_IF_ANY = {"isolated": "Isolated", "negative": "Negative test", "ineligible": "Ineligible"}


def show_records(run: Run) -> None:
    (totals,) = run.ask_afresh("recorded")
    if not run.batches:
        markup.notice(
            "info",
            "Nothing is recorded yet.",
            "Mark outcomes on the page Today, or fill in its download and store that with "
            "`ffalgo record SHEET`. This view then totals them, and sets the cases against "
            "the forecasts.",
        )
        return
    left, right = st.columns(2, gap="large")
    with left:
        _show_totals(run, totals)
        markup.heading("Batches", "A batch is what was recorded in one go. The newest is first.")
        show_batches(run, _one_page(run.batches[::-1]))
    with right:
        forecasts = run.ask_afresh("forecasts")
        markup.heading(
            "Cases against forecasts",
            "Each forecast assumes that its plan is followed. A run whose cases have dates "
            "forecasts the cases that will be seen. Any other run forecasts every infection.",
        )
        _show_one_forecast(forecasts)
        _show_runs(forecasts)


def _one_page(batches: list[Batch]) -> list[Batch]:
    pages = [batches[first : first + PAGE] for first in range(0, len(batches), PAGE)]
    if len(pages) == 1:
        return batches
    titles = [f"Batches {page[0].number} to {page[-1].number}" for page in pages]
    return pages[
        st.selectbox(
            "Batches",
            range(len(pages)),
            0,
            titles.__getitem__,
            width=220,
            label_visibility="collapsed",
        )
    ]


def _show_totals(run: Run, totals: Row) -> None:
    latest = f" The latest is of {day(totals['latest'])}." if totals["latest"] else ""
    markup.heading("Recorded so far", f"People, each counted once in a column.{latest}")
    more = {column: title for column, title in _IF_ANY.items() if totals[column]}
    markup.table("Totals", [totals], _TOTALS | more)
    if totals["cases"]:
        markup.aside(_kinds_of_onset(totals["cases"], totals["cases_by_symptoms"]))
    if totals["others"]:
        others = about(totals["others"], "person", "people")
        markup.aside(f"Not counted: {others} with records, outside this run.")
    people.download(
        run,
        f"{run.scenario}-records",
        lambda: ask("records", scenario=run.scenario),
        ["id", "outcome", "date", "batch", "origin", "dated_by", "symptom_onset"],
    )


def _kinds_of_onset(cases: int, by_symptoms: int) -> str:
    if 0 < by_symptoms < cases:
        return (
            f"Cases dated by their first day of symptoms: {by_symptoms:,}. "
            f"By their first contagious day: {cases - by_symptoms:,}."
        )
    return (
        f"Cases are dated by their first {'day of symptoms' if by_symptoms else 'contagious day'}."
    )


def _show_runs(forecasts: list[Row]) -> None:
    latest = {row["run"]: row for row in forecasts if row["step"] > 1}
    if not latest:
        return
    rows = [
        {
            **row,
            "day": row["start_date"],
            "range": None if row["low"] is None else between(row["low"], row["high"]),
        }
        for row in reversed(latest.values())
    ]
    columns = {"run": "Run", "day": "From", "cases": "Cases since", "forecast": "Forecast"}
    markup.table("Forecasts", rows, columns | {"range": "9 in 10"})


def _show_one_forecast(forecasts: list[Row]) -> None:
    starts = {row["run"]: row["start_date"] for row in forecasts if row["step"] > 1}
    if not starts:
        markup.paragraph("There is none to compare yet. That takes a run of an earlier day.")
        return
    chosen = st.selectbox(
        "Forecast of", starts, format_func=lambda run: f"Run {run}, {day(starts[run])}", width=260
    )
    steps = [row for row in forecasts if row["run"] == chosen]
    markup.chart("forecast", _figure(steps), 340)
    if unknown := steps[-1]["unknown_at_start"]:
        markup.aside(
            f"In neither line: {about(unknown, 'case')} that it did not know at its start."
        )
    if note := steps[-1]["note"]:
        markup.aside(note.replace("This step", "The last step"))


def _figure(steps: list[Row]) -> Any:
    figure = blank_figure()
    days = [step["date"] for step in steps]

    def draw(name: str, column: str, **look: Any) -> None:
        figure.add_scatter(x=days, y=[step[column] for step in steps], name=name, **look)

    if steps[0]["low"] is not None:
        edge = {"mode": "lines", "line_width": 0, "hoverinfo": "skip"}
        draw("Low end", "low", showlegend=False, **edge)
        shade = {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.16)"}
        draw("9 in 10 outbreaks", "high", legendrank=3, **edge, **shade)
    draw("Forecast", "forecast", mode="lines", line={"color": BLUE, "width": 3}, legendrank=2)
    draw("Recorded cases", "cases", mode="lines+markers", line_color=VERMILION, legendrank=1)
    figure.update_layout(hovermode="x unified")
    figure.update_xaxes(tickvals=days[:: max(1, len(days) // 7)], tickformat="%-d %b")
    figure.update_yaxes(title="New cases since the run", rangemode="tozero", hoverformat=",.1~f")
    return figure
