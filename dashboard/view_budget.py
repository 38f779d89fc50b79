"""What each budget buys, from the scenario's latest sweep."""

from itertools import cycle
from typing import Any

import streamlit as st

from ffalgo.output.plotting import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, STRATEGIES, blank_figure

from . import markup
from .data import Row, ask
from .wording import STATUSES, age

_LOOKS = (
    (BLUE, "circle"),
    (GREEN, "diamond"),
    (PURPLE, "square"),
    (ORANGE, "triangle-up"),
    (GREY, "x"),
    (SKY, "star"),
)


def show_budget(scenario: str, *, hint: bool = True) -> None:
    cells = ask("sweep", scenario=scenario)
    if not cells:
        if hint:
            markup.notice(
                "info",
                "No sweep yet.",
                markup.with_commands(
                    "To see how many people each budget saves, run "
                    "`ffalgo sweep SCENARIO.toml --budgets 0-10`."
                ),
            )
        return
    made = f"From sweep {cells[0]['sweep']}, made {age(cells[0]['finished_at'])}."
    markup.heading(
        "What more doses would buy", made + " These are estimates." * bool(cells[0]["estimated"])
    )
    if len(sets := list(dict.fromkeys(cell["source_set"] for cell in cells))) > 1:
        chosen = st.selectbox("First cases", sets, width=320)
        cells = [cell for cell in cells if cell["source_set"] == chosen]
    left, right = st.columns([5, 6], gap="large")
    with left:
        markup.chart("budget", _figure(cells), 420)
    with right:
        markup.table(
            "Budgets",
            [
                {
                    **cell,
                    "method": _method_name(cell["method"]),
                    "status": _note(cell),
                }
                for cell in cells
            ],
            {
                "method": "Method",
                "budget": "Budget",
                "infected": "Infected",
                "averted": "Saved by doses",
                "averted_per_extra_dose": "Per extra dose",
                "status": "Note",
            },
        )


def _note(cell: Row) -> str | None:
    return cell["note"] or (None if cell["status"] == "feasible" else STATUSES[cell["status"]])


def _method_name(method: str) -> str:
    return "ffalgo's plan" if method == "auto" else STRATEGIES.get(method, method)


def _figure(cells: list[Row]) -> Any:
    figure = blank_figure()
    cells = [cell for cell in cells if cell["averted"] is not None]
    methods = dict.fromkeys(cell["method"] for cell in cells)
    for method, (colour, symbol) in zip(methods, cycle(_LOOKS)):
        line = [cell for cell in cells if cell["method"] == method]
        figure.add_scatter(
            x=[cell["budget"] for cell in line],
            y=[cell["averted"] for cell in line],
            name=markup.label(_method_name(method)),
            mode="lines+markers",
            line={"color": colour, "width": 3 if method == "auto" else 1.5},
            marker={"symbol": symbol, "size": 8},
        )
    budgets = {cell["budget"] for cell in cells}
    figure.update_layout(hovermode="x unified", showlegend=True)
    figure.update_xaxes(
        title="Budget: doses a step", tickvals=sorted(budgets) if len(budgets) < 16 else None
    )
    figure.update_yaxes(title="People saved by the doses", rangemode="tozero")
    return figure
