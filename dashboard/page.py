"""What stands round every page: the choice of scenario, and keeping an open page true."""

from datetime import datetime
from functools import cache
from importlib.resources import files
from operator import itemgetter

import streamlit as st
from markupsafe import Markup

from ffalgo.errors import FfalgoError
from ffalgo.report.words import Words
from ffalgo.store.labels import FORMAT, check_format
from ffalgo.store.time_zones import today_in

from . import address, markup
from .data import Row, Run, ask, state_of
from .headline import about_runs, run_age
from .history.changes import show_runs
from .marking import show_tray
from .options.budget import show_sweep
from .options.rules import show_backtest_alone
from .text import quote, say, use_words
from .views import show_views

WATCH_SECONDS = 10

# Inline, because Streamlit would fetch a named icon from the internet.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><circle cx="16" cy="16" r="13" '
    'fill="none" stroke="#0072B2" stroke-width="4"/><circle cx="16" cy="16" r="6" fill="#D55E00"/>'
    "</svg>"
)


def show_page() -> None:
    st.set_page_config(page_title="ffalgo", page_icon=_ICON, layout="wide")
    st.html(_style())
    page, tray = st.container(), st.container(key="tray")
    st.session_state["seen"] = state = _database_state()
    with page:
        try:
            if isinstance(state, str):
                _show_title("ffalgo")
                _show_fault(state)
            elif state:
                _show_scenario(state)
            else:
                _show_title("ffalgo")
                _show_no_runs()
        except FfalgoError as error:
            # Unlike any state, so that the page is tried again.
            st.session_state["seen"] = None
            _show_fault(str(error))
    # Also while Neo4j is down, so that the marks that wait stay in sight.
    if run := st.session_state.get("run"):
        with tray:
            show_tray(run)
    st.session_state["just_drawn"], st.session_state["step"] = True, _step_now()
    _watch()


@st.fragment(run_every=WATCH_SECONDS)
def _watch() -> None:
    """Keep a page that is left open true: draw it again when the database has changed."""
    just_drawn = st.session_state.pop("just_drawn", False)
    drawn = st.session_state["seen"], st.session_state["step"]
    if not just_drawn and (_database_state(), _step_now()) != drawn:
        st.rerun()


def _step_now() -> int | None:
    run: Run | None = st.session_state.get("run")
    return run.step_today() if run else None


def _database_state() -> list[Row] | str:
    """The scenarios, with the `state` of the one that is shown, or why they cannot be read."""
    try:
        rows = ask("scenarios")
        if shown := _to_show(rows):
            shown["state"] = state_of(shown["scenario"])
    except FfalgoError as error:
        return str(error)
    # With these, today's list and the warnings of age move on too.
    hour = f"{datetime.now():%F %H}"
    return [{**row, "hour": hour, "today": today_in(row["timezone"])} for row in rows]


def _to_show(scenarios: list[Row]) -> Row | None:
    """The one in the address, or else the one that ran last."""
    named = [row for row in scenarios if row["scenario"] == address.asked("scenario")]
    ran = sorted((row for row in scenarios if row["finished_at"]), key=itemgetter("finished_at"))
    return next(iter([*named, *ran[::-1], *scenarios]), None)


def _show_scenario(scenarios: list[Row]) -> None:
    scenario = next(row for row in scenarios if "state" in row)
    name, asked = scenario["scenario"], address.asked("scenario")
    readable = scenario["format"] <= FORMAT
    summary = next(iter(ask("summary", scenario=name)), None) if readable else None
    use_words(Words.from_record(summary or {}))
    if asked != name:
        st.query_params["scenario"] = name
    with st.container(horizontal=True, vertical_alignment="center", key="top"):
        _show_title(name, summary)
        if len(scenarios) > 1:
            names = {row["scenario"]: row["scenario"] for row in scenarios}
            address.choice("scenario", "Scenario", names, "", width=240)
    if asked not in (None, name):
        markup.notice("warning", say("There is no scenario “{}”. This is {}.", asked, name))
    check_format(name, scenario["format"])
    if summary and scenario["state"].get("label") is None:
        st.rerun()  # its first run ended just now
    st.session_state["run"] = run = summary and Run(summary, scenario["state"])
    if run:
        show_views(run, scenario)
    else:
        _show_without_plan(scenario)


@st.fragment(run_every=60)
def _show_title(title: str, summary: Row | None = None) -> None:
    subtitle = run_age(summary) if summary else ""
    st.html(Markup('<div class="ff-title"><h1>{}</h1><p>{}</p></div>').format(title, subtitle))


def _show_without_plan(scenario: Row) -> None:
    troubles = about_runs(scenario, has_plan=False)
    for headline, details in troubles:
        markup.notice("warning", headline, *details)
    if not troubles:
        make_one = "Make one with `ffalgo run SCENARIO.toml`."
        markup.notice("info", "This scenario has no plan yet.", make_one)
    show_runs(scenario["scenario"])
    show_sweep(ask("sweep", scenario=scenario["scenario"]))
    show_backtest_alone(scenario["scenario"])


def _show_no_runs() -> None:
    markup.notice(
        "info",
        "No runs yet.",
        "To see a plan for a generated town, run `ffalgo demo`.",
        "For your own network, `ffalgo import CONTACTS.csv` stores it, `ffalgo init` writes a "
        "scenario, and `ffalgo run SCENARIO.toml` plans.",
        "This page will show the result by itself.",
    )


def _show_fault(cause: str) -> None:
    again = f"This page tries again every {WATCH_SECONDS} seconds."
    markup.notice("error", "The results cannot be read.", quote(cause), again)


@cache
def _style() -> str:
    return f"<style>{(files(__package__) / 'style.css').read_text('utf-8')}</style>"
