"""The outcome by any property of people."""

import math
import re
from typing import Any

import streamlit as st
from markupsafe import Markup

from ffalgo.report.plotting import VERMILION, blank_figure
from ffalgo.report.sentences.numbers import number, percent

from .. import markup, people
from ..data import Row, Run

MAX_SHOWN = 200
MAX_BARS = 15
# Numbers with more values than this can be grouped in bands.
_FEW_VALUES = 12
# They are at first only if they measure something. A ward's number is a name.
_MEASURES = re.compile(
    r"(^|[\W_])(age|edad|idade|alter|years?|born|birth|weight|height|income|score|count)([\W_]|$)"
)


def show_groups(run: Run) -> None:
    known = {row["property"]: row for row in run.ask_afresh("group_properties")}
    markup.heading("Outcome by group")
    if not known:
        markup.notice(
            "info",
            "These people have no property to group by.",
            "Give them some, such as a ward or an age, with "
            "`ffalgo import CONTACTS.csv --people PEOPLE.csv`.",
        )
        return
    most = max(row["people"] for row in known.values())

    def dullness(name: str) -> tuple[bool, bool]:
        # One with two values, or that few people have, often just picks the cases.
        row = known[name]
        return name != run.summary["group_by"], row["values"] < 3 or row["people"] < most / 2

    names = sorted(known, key=dullness)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Group by", names, width=200, key=f"group-{run.scenario}")
        band = _choose_band(known[chosen])
    with st.spinner("Counting"):
        found = run.ask_afresh("groups", property=chosen, band=band)
    if not found or found[0]["note"]:
        cause = found[0]["note"] if found else "None has this run's labels."
        markup.notice("info", "People cannot be counted now.", cause)
        return
    _show_counts(run, chosen, _described(found, band, known[chosen]["open_from"]))


def _choose_band(values: Row) -> float | None:
    lowest, highest, name = values["lowest"], values["highest"], values["property"]
    if lowest is None or values["values"] <= _FEW_VALUES:
        return None
    usual = _round_band(highest - lowest)
    measures = _MEASURES.search(people.folded(name)) or lowest % 1 or highest % 1
    first = usual if measures else None
    return (
        st.number_input(
            "In bands of",
            0.0,
            None,
            first,
            usual,
            "%g",
            key=f"band-{name}",
            placeholder="No bands",
            width=150,
        )
        or None
    )


def _show_counts(run: Run, chosen: str, rows: list[Row]) -> None:
    counts = {"infected": "Infected", "saved": "Saved"}
    counts = {"expected_infected": "Expected infected"} if run.estimated else counts
    left, right = st.columns(2, gap="large")
    with left:
        worst = _worst(rows)
        markup.chart("groups", _bars(worst, run.estimated), 90 + 34 * len(worst))
        if len(rows) > len(worst):
            markup.aside(
                f"Of {len(rows):,} groups, the chart has those with the highest shares, and those "
                "with most infections."
            )
    with right:
        columns = {"group": Markup.escape(chosen), "people": "People", **counts, "doses": "Doses"}
        markup.table("Groups", rows[:MAX_SHOWN], columns)
        if len(rows) > MAX_SHOWN:
            markup.aside(f"These are the first {MAX_SHOWN}. The download has all {len(rows):,}.")
        markup.download(f"{run.scenario}-groups", lambda: rows, list(columns))


def _worst(rows: list[Row]) -> list[Row]:
    """A group can do worst by its share or by its count, so the chart has both."""
    if len(rows) <= MAX_BARS:
        return rows
    by_share = sorted(rows, key=lambda row: (-row["infected"] / row["people"], -row["infected"]))
    most = sorted(rows, key=lambda row: -row["infected"])[: MAX_BARS // 3]
    kept = list(dict.fromkeys(map(id, [*most, *by_share[:MAX_BARS]])))[:MAX_BARS]
    return [row for row in by_share if id(row) in kept]


def _round_band(extent: float) -> float:
    """1, 2 or 5 times a power of ten, for about ten bands."""
    if not 0 < extent < math.inf:
        return 1.0
    power = 10.0 ** math.floor(math.log10(extent / 10))
    return next(power * times for times in (1, 2, 5, 10) if 10 * power * times >= extent)


def _described(rows: list[Row], band: float | None, open_from: float | None) -> list[Row]:
    """`open_from` is the number of a value such as "90+"."""

    def numeric(row: Row) -> bool:
        return isinstance(row["group"], int | float) and not isinstance(row["group"], bool)

    def name(row: Row) -> str:
        value = row["group"]
        if numeric(row) and band and open_from is not None and value <= open_from < value + band:
            return f"{value:.10g} and over"
        if numeric(row) and band:
            return f"{value:.10g} to under {value + band:.10g}"
        return "(no value)" if value is None else str(value)

    if band:
        rows = sorted(rows, key=lambda row: row["group"] if numeric(row) else math.inf)
    return [{**row, "group": name(row)} for row in rows]


def _bars(rows: list[Row], estimated: bool) -> Any:
    infected = [row["expected_infected" if estimated else "infected"] for row in rows]
    shares = [count / row["people"] for count, row in zip(infected, rows, strict=True)]
    figure = blank_figure()
    figure.add_bar(
        x=shares,
        y=list(range(len(rows))),
        orientation="h",
        marker_color=VERMILION,
        text=[
            markup.label(f"{percent(share)} ({number(count)} of {number(row['people'])})")
            for share, count, row in zip(shares, infected, rows, strict=True)
        ],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    figure.update_layout(bargap=0.35, margin_r=130)
    figure.update_xaxes(
        title="Expected share infected" if estimated else "Share infected",
        tickformat=".1~%",
        range=[0, max(*shares, 0.01)],
        showgrid=True,
    )
    figure.update_yaxes(
        tickvals=list(range(len(rows))),
        ticktext=[markup.label(row["group"], 28) for row in rows],
        ticklabelstandoff=8,
        autorange="reversed",
        showgrid=False,
        zeroline=False,
    )
    return figure
