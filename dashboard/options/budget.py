"""What each budget and stock buys, from the scenario's latest sweep."""

from itertools import cycle, pairwise
from typing import Any

import streamlit as st

from ffalgo.report.plotting import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, STRATEGIES, blank_figure
from ffalgo.report.sentences.summary import sweep_after_doses
from ffalgo.report.sentences.sweeps import gain_of, more_doses, standing_of

from .. import markup
from ..data import Row, Run, ask
from ..text import own, say
from ..wording import age

_LOOKS = (
    (BLUE, "circle"),
    (GREEN, "diamond"),
    (PURPLE, "square"),
    (ORANGE, "triangle-up"),
    (GREY, "x"),
    (SKY, "star"),
)


def show_budget(run: Run) -> None:
    if cells := ask("sweep", scenario=run.scenario):
        allowed = run.summary["budget_allowed"] or [None]
        show_sweep(cells, run.pace, {"budget": allowed[-1], "stock": run.summary["stock"]})
    else:
        markup.notice(
            "info",
            "No sweep yet.",
            "A sweep makes a plan for each of several budgets, to show what more doses would buy. "
            "To make one, run `ffalgo sweep SCENARIO.toml --budgets 0-10`.",
        )
    if notes := run.summary["supply_notes"]:
        markup.heading("Priority and teams")
        for note in notes:
            markup.paragraph(note)


def show_sweep(cells: list[Row], pace: str = "a step", now: Row | None = None) -> None:
    """`now` has the budget and the stock of the current plan."""
    if not cells:
        return
    sweep, top = cells[0], st.container()
    titles = {"budget": f"Doses {pace}", "stock": "Doses in stock"}
    if len(sets := list(dict.fromkeys(cell["source_set"] for cell in cells))) > 1:
        chosen = st.selectbox(own("First cases"), sets, width=320)
        cells = [cell for cell in cells if cell["source_set"] == chosen]
    axis, cells = _along_one_axis(cells, titles)
    series = _by_method(cells)
    with top:
        if sweep["outdated"]:
            markup.notice(
                "warning",
                "These figures are out of date.",
                "The cases, the records or the scenario have changed since this sweep. "
                "Make a new one with `ffalgo sweep SCENARIO.toml`.",
            )
        elif pairs := list(pairwise(series.get("auto") or next(iter(series.values()), []))):
            at = (now or {}).get(axis)
            beyond = (pair for pair in pairs if at is not None and pair[1][axis] > at)
            markup.answer(more_doses(*next(beyond, pairs[-1]), axis, sweep["unit"], pace))
        made = f"From sweep {sweep['sweep']}, made {age(sweep['finished_at'])}."
        recorded = sweep["doses_recorded_today"]
        markup.heading(
            "What more doses would buy", f"{made} {sweep_after_doses(recorded) if recorded else ''}"
        )
    left, right = st.columns([4, 8], gap="large")
    with left:
        markup.chart("budget", _figure(series, axis, titles[axis]), 380)
    with right:
        _show_table(cells, axis, titles, pace)


def _show_table(cells: list[Row], axis: str, titles: dict[str, str], pace: str) -> None:
    unit, series = cells[0]["unit"], _by_method(cells)
    gains = {
        id(higher): gain_of(lower, higher, axis, unit)
        for line in series.values()
        for lower, higher in pairwise(line)
    }
    several = len({cell["method"] for cell in cells}) > 1
    rows = [
        {
            **cell,
            "method": say(_method_name(cell["method"])) if several else None,
            "gain": gains.get(id(cell)),
            "status": say(standing_of(cell, unit) + (". {}" * bool(cell["note"])), cell["note"]),
        }
        for cell in cells
    ]
    each = f"extra dose {pace if axis == 'budget' else 'in stock'}"
    columns = {"method": "Method", **titles, "doses": "Doses used", "infected": "Infected"}
    columns |= {"averted": "Prevented", "gain": f"Prevented by each {each}", "status": "Result"}
    markup.table("Budgets", rows, columns)
    if axis == "budget":
        markup.aside(f"One extra dose {pace} comes at every step, so it is many doses in all.")


def _along_one_axis(cells: list[Row], titles: dict[str, str]) -> tuple[str, list[Row]]:
    """Where the sweep varied both budget and stock, the visitor holds one of them still."""
    tried = {axis: list(dict.fromkeys(cell[axis] for cell in cells)) for axis in titles}
    if len(tried["stock"]) == 1:
        return "budget", cells
    if len(tried["budget"]) == 1:
        return "stock", cells
    with st.container(horizontal=True):
        axis = st.radio("Vary", list(titles), format_func=str.capitalize, horizontal=True)
        other = "stock" if axis == "budget" else "budget"
        held = st.selectbox(own(titles[other]), tried[other], len(tried[other]) - 1, width=200)
    return axis, [cell for cell in cells if cell[other] == held]


def _by_method(cells: list[Row]) -> dict[str, list[Row]]:
    series: dict[str, list[Row]] = {}
    for cell in cells:
        if cell["averted"] is not None:
            series.setdefault(cell["method"], []).append(cell)
    return series


def _method_name(method: str) -> str:
    return "ffalgo's plan" if method == "auto" else STRATEGIES.get(method, method)


def _figure(series: dict[str, list[Row]], axis: str, title: str) -> Any:
    figure = blank_figure()
    for (method, line), (colour, symbol) in zip(series.items(), cycle(_LOOKS)):
        figure.add_scatter(
            x=[cell[axis] for cell in line],
            y=[cell["averted"] for cell in line],
            name=markup.label(_method_name(method)),
            mode="lines+markers",
            line={"color": colour, "width": 3 if method == "auto" else 1.5},
            marker={"symbol": symbol, "size": 8},
        )
    ticks = {cell[axis] for line in series.values() for cell in line}
    figure.update_layout(hovermode="x unified", showlegend=True)
    figure.update_xaxes(title=title, tickvals=sorted(ticks) if len(ticks) < 16 else None)
    figure.update_yaxes(title="Infections prevented", rangemode="tozero")
    return figure
