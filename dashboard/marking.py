"""Marking outcomes. Until they are recorded, marks stay in the browser: see marking.js."""

import json
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote
from uuid import uuid4

import streamlit as st
from markupsafe import Markup

from ffalgo.errors import FfalgoError, InputError
from ffalgo.store.records import CASE, SYMPTOMS, Entry
from ffalgo.wording import counted

from . import edits
from .data import Run
from .people import OUTCOME_TITLES
from .text import NOTHING, own

HOW_TO_MARK = (
    "To mark outcomes here, start `ffalgo dashboard --allow-edits`. Or fill in the column "
    "“outcome” of a download, and store it with `ffalgo record SHEET`."
)
_KEY = "marks"
# A date before this is taken for a slip of the finger.
_OLDEST = timedelta(days=365)
_TEXTS = {
    "other": "Other…",
    "otherLabel": "Another outcome",
    "date": "Date",
    "remove": "Remove",
    "one": "1 mark is not recorded yet",
    "many": "# marks are not recorded yet",
    "record": "Record",
    "recording": "Recording…",
    "close": "Close",
    "silent": "The dashboard does not answer. Your marks are kept: try again later.",
}


@dataclass(frozen=True)
class _Answer:
    """The browser forgets the marks that are `recorded`, and no others."""

    failed: bool
    lines: list[str]
    recorded: list[Any] = field(default_factory=list)
    id: str = field(default_factory=lambda: uuid4().hex)


def buttons(person: str, name: str, day: date) -> Markup:
    """The place that marking.js fills. `day` is the date that a visit's mark starts with."""
    if not edits.permission.given:
        return NOTHING
    # Encoded, because the page's sanitiser trims or drops attributes with unusual text.
    whom = quote(json.dumps({"person": person, "name": name, "day": day.isoformat()}))
    return Markup('<div class="ff-marks" data-whom="{}"></div>').format(whom)


def show_tray(run: Run) -> None:
    """The bar with the marks that wait, whichever list they came from."""
    if not edits.permission.given:
        return
    answer: _Answer | None = st.session_state.get("answer")
    tray = st.components.v2.component("marking", js=_script(), isolate_styles=False)
    tray(
        key=_KEY,
        data={
            "scenario": run.scenario,
            "earliest": _earliest(run).isoformat(),
            "today": run.today().isoformat(),
            "outcomes": {outcome: own(title) for outcome, title in OUTCOME_TITLES.items()},
            "visits": list(OUTCOME_TITLES)[:3],
            "onsets": [SYMPTOMS, CASE],
            "texts": {name: own(text) for name, text in _TEXTS.items()},
            "answer": answer and asdict(answer),
        },
        on_record_change=lambda: _record(run, st.session_state[_KEY].get("record")),
    )


def _record(run: Run, marks: list[Any] | None) -> None:
    if not marks:
        return
    try:
        receipt = edits.record(run, [_entry(run, mark) for mark in marks])
    except FfalgoError as error:
        lines = ["Not recorded. Your marks are kept.", str(error)]
        st.session_state["answer"] = _Answer(True, lines)
        return
    title = "That was recorded already."
    if receipt.batch is not None:
        title = f"Recorded {counted(len(marks), 'outcome')} as batch {receipt.batch}."
    st.session_state["answer"] = _Answer(False, [title, *receipt.notes], marks)


def _entry(run: Run, mark: Any) -> Entry:
    """No date is ever guessed."""
    person, outcome = str(mark["person"]), str(mark["outcome"])
    try:
        day = date.fromisoformat(mark["day"])
    except ValueError:
        day = date.min
    if not _earliest(run) <= day <= run.today():
        raise InputError(
            f"{person} {mark['name']}".strip()
            + f": give “{own(OUTCOME_TITLES.get(outcome, outcome))}” a date, from "
            f"{_earliest(run)} to today, {run.today()}."
        )
    return Entry(person, outcome, day)


def _earliest(run: Run) -> date:
    return min(run.today(), run.day_of(1) or date.max) - _OLDEST


@cache
def _script() -> str:
    return (files(__package__) / "marking.js").read_text("utf-8")
