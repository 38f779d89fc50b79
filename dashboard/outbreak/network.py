"""The network at one step: who is infected, and who stands in the way."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from ffalgo.model.arrays import Floats, Ints
from ffalgo.report.plotting import BLUE, INK, ORANGE, SKY, VERMILION, blank_figure
from ffalgo.report.sentences.numbers import about, number, percent

from .. import markup, people
from ..data import Row, Run
from ..text import own
from ..wording import REASONS
from .layout import positions
from .person import show_story

# Each state has a shape of its own, so that colour is never needed. Later ones are drawn on top.
_LOOKS = {
    "Not infected": ("circle-open", "#616E7C", "#616E7C", 0.9),
    "Already immune": ("hexagon", "#B8C0CA", "#52606D", 1.1),
    "Infected": ("circle", VERMILION, "#8F3F00", 1.0),
    "Newly infected": ("triangle-up", ORANGE, INK, 1.35),
    "Reached by the vaccine": ("diamond", SKY, BLUE, 1.1),
    "Dose in the plan": ("square", BLUE, "#FFFFFF", 1.5),
    "Known case": ("star", INK, "#FFFFFF", 2.2),
}


@dataclass(frozen=True)
class _Picture:
    rows: list[Row]
    places: Floats
    tails: Ints
    heads: Ints
    # The position of each person's infector, or -1.
    infectors: Ints
    has_everyone: bool


def show_network(run: Run) -> None:
    if not run.ask("drawing"):
        markup.heading("The outbreak and its firebreak", "With no cases, there is nothing to draw.")
        return
    with st.spinner("Laying out the network"):
        picture = _picture(run.id, run)
    side, main = st.columns([1, 3], gap="medium")
    with side:
        markup.heading("The outbreak and its firebreak")
        figure = _chosen_figure(run, picture)
        provisional = " Doses after step 1 are provisional." * run.adaptive
        markup.aside(_left_out(run, picture.rows) + provisional)
    figure.update_layout(uirevision=run.id, dragmode="pan", hovermode="closest", showlegend=True)
    # Fixed ranges, or the picture would shift as markers change size.
    low, high = picture.places.min(axis=0) - 0.4, picture.places.max(axis=0) + 0.4
    figure.update_xaxes(visible=False, range=[low[0], high[0]])
    figure.update_yaxes(visible=False, range=[low[1], high[1]])
    with main:
        event = markup.chart(
            "network", figure, 540, movable=True, on_select="rerun", selection_mode="points"
        )
    with side:
        clicked = [point["customdata"] for point in event.selection.points if "customdata" in point]
        if clicked and clicked[0] < len(picture.rows):
            show_story(run, picture.rows[clicked[0]]["id"])
        else:
            markup.aside("Click a person for their story.")


def _chosen_figure(run: Run, picture: _Picture) -> Any:
    """Every count of the outbreak is the curve's. The legend counts only where it agrees."""
    curve = [row["infected"] for row in run.ask("curve")]
    if run.estimated and st.radio("Show", ["Risk", "Steps"], horizontal=True) == "Risk":
        markup.paragraph(f"Expected infected in all: {number(curve[-1])}.")
        markup.aside("The darker and larger a person, the likelier they are to be infected.")
        return _risk_figure(picture)
    steps = (row[key] or 0 for row in picture.rows for key in ("infected_step", "protected_step"))
    last = max(len(curve) - 1, *steps)
    step = st.slider("Step", 0, last, last, key=f"step-{run.id}") if last else 0
    when = f"By the end of {run.step_name(step)}" if step else "At the start"
    count, on_average = curve[min(step, len(curve) - 1)], " on average" * run.estimated
    markup.paragraph(f"{when}, {about(count, 'person is', 'people are')} infected{on_average}.")
    if run.estimated:
        markup.aside(
            "The picture marks only those with a risk of a half or more. The count also takes in "
            "the many smaller risks."
        )
    return _step_figure(picture, step, run.estimated)


def _state_at(row: Row, step: int) -> str:
    infected, protected = row["infected_step"], row["protected_step"]
    if row["reason"] == "source":
        return "Known case"
    if infected is not None and infected <= step:
        return "Newly infected" if 0 < infected == step else "Infected"
    if protected is not None and protected <= step:
        return REASONS[row["reason"]]
    return "Not infected"


@st.cache_resource(show_spinner=False, max_entries=8, ttl=600)
def _picture(run_id: str, _run: Run) -> _Picture:
    rows = _run.ask("drawing")
    names = people.names_of(_run, (row["id"] for row in rows))
    rows = [{**row, "name": names.get(row["id"], "")} for row in rows]
    place_of = {row["id"]: place for place, row in enumerate(rows)}
    pairs = [(place_of[row["id"]], place_of[other]) for row in rows for other in row["contacts"]]
    tails, heads = np.array(pairs, np.int32).reshape(-1, 2).T
    infectors = np.array([place_of.get(row["infector"], -1) for row in rows], np.int32)
    places = positions(len(rows), tails, heads)
    return _Picture(rows, places, tails, heads, infectors, len(rows) == _run.summary["people"])


def _left_out(run: Run, rows: list[Row]) -> str:
    everyone, contacts = (
        about(run.summary["people"], "person", "people"),
        rows[0]["contacts_left_out"],
    )
    text = f"All {everyone} are shown."
    if len(rows) < run.summary["people"]:
        text = (
            f"The picture has {number(len(rows))} of the {everyone}: the earliest cases, the "
            "doses and the saved people nearest to them."
        )
    return text + (f" Not drawn: {about(contacts, 'contact')} among those shown." * bool(contacts))


def _step_figure(picture: _Picture, step: int, estimated: bool) -> Any:
    states = np.array([_state_at(row, step) for row in picture.rows])
    figure = _contacts_figure(picture)
    caught = np.flatnonzero(
        np.isin(states, ("Infected", "Newly infected")) & (picture.infectors >= 0)
    )
    _draw_lines(figure, picture, picture.infectors[caught], caught, "rgba(213,94,0,0.5)", 1.1)
    for state in _LOOKS:
        if (chosen := np.flatnonzero(states == state)).size:
            likely = estimated and state.lower().endswith("infected")
            name = f"Likely {state.lower()}" if likely else state
            name += f" ({chosen.size:,})" * (picture.has_everyone and not estimated)
            _draw_state(figure, picture, state, chosen, name)
    return figure


def _risk_figure(picture: _Picture) -> Any:
    reasons = np.array(["dose" if row["dose_step"] else row["reason"] for row in picture.rows])
    figure = _contacts_figure(picture)
    risks = np.array([row["risk"] for row in picture.rows])
    by_risk = np.argsort(risks, kind="stable")
    others = by_risk[~np.isin(reasons[by_risk], ("source", "dose"))]
    dosed = by_risk[reasons[by_risk] == "dose"]

    def shaded(chosen: Ints, symbol: str, outline: str, width: float) -> dict[str, Any]:
        return {
            "symbol": symbol,
            "size": (_marker_size(picture) * (0.8 + 0.8 * risks[chosen])).tolist(),
            "color": risks[chosen].tolist(),
            "coloraxis": "coloraxis",
            "opacity": 1,
            "line": {"color": outline, "width": width},
        }

    plain = shaded(others, "circle", "#7B8794", 0.8)
    _draw_people(figure, picture, others, marker=plain, name="Risk", showlegend=False)
    if dosed.size:
        # A dose is an outline, so that the risk shows through.
        outlined = shaded(dosed, "square", BLUE, 1.6)
        _draw_people(figure, picture, dosed, marker=outlined, name="Dosed", showlegend=False)
        # Plotly would fill a shaded trace's key with black.
        key = {"symbol": "square-open", "color": BLUE, "size": 10, "line": {"width": 1.6}}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=key, name="Dose in the plan")
    if (cases := np.flatnonzero(reasons == "source")).size:
        _draw_state(figure, picture, "Known case", cases, "Known case")
    figure.layout.coloraxis.update(
        colorscale=[[0, "#FFFFFF"], [0.25, "#FDBE85"], [0.6, VERMILION], [1, "#8F3F00"]],
        cmin=0,
        cmax=max(0.05, risks[reasons != "source"].max(initial=0)),
        colorbar={"title": "Risk", "tickformat": ".0%", "thickness": 12, "len": 0.6},
    )
    return figure


def _contacts_figure(picture: _Picture) -> Any:
    figure = blank_figure()
    shade = 0.5 if len(picture.tails) < 400 else 0.22
    _draw_lines(figure, picture, picture.tails, picture.heads, f"rgba(123,135,148,{shade})", 0.7)
    return figure


def _draw_lines(
    figure: Any, picture: _Picture, tails: Ints, heads: Ints, colour: str, width: float
) -> None:
    gaps = np.full((len(tails), 2), np.nan)
    ends = np.stack([picture.places[tails], picture.places[heads], gaps], axis=1)
    x, y = ends.reshape(-1, 2).T.astype(np.float32)
    line = {"color": colour, "width": width}
    figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=False)


def _draw_state(figure: Any, picture: _Picture, state: str, chosen: Ints, name: str) -> None:
    symbol, fill, outline, scale = _LOOKS[state]
    marker = {
        "symbol": symbol,
        "color": fill,
        "size": scale * _marker_size(picture),
        "line": {"color": outline, "width": 1},
    }
    rank = len(_LOOKS) - list(_LOOKS).index(state)
    _draw_people(figure, picture, chosen, marker=marker, name=name, legendrank=rank)


def _draw_people(figure: Any, picture: _Picture, chosen: Ints, **look: Any) -> None:
    rows = [picture.rows[place] for place in chosen]
    figure.add_scatter(
        x=picture.places[chosen, 0].tolist(),
        y=picture.places[chosen, 1].tolist(),
        mode="markers+text" if len(picture.rows) <= 60 else "markers",
        text=[markup.label(row["name"] or row["id"], 20) for row in rows],
        textposition="top center",
        hovertext=[_hover(row) for row in rows],
        hoverinfo="text",
        customdata=chosen.tolist(),
        unselected={"marker": {"opacity": 1}, "textfont": {"color": INK}},
        **look,
    )


def _marker_size(picture: _Picture) -> float:
    return float(np.clip(150 / np.sqrt(len(picture.rows)), 6, 15))


def _hover(row: Row) -> str:
    step = row["infected_step"] or row["protected_step"]
    fate = REASONS[row["reason"]] + (f" at step {step}" if step else "")
    if row["risk"] is not None:
        dosed = f"<br>Dose planned for step {row['dose_step']}" if row["dose_step"] else ""
        fate = markup.label(f"Risk {percent(row['risk'])}") + dosed
    return f"<b>{markup.label(row['id'])}</b> {markup.label(row['name'])}<br>{own(fate)}"
