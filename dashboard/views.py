"""The four pages, and the views of each."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from . import address
from .data import Row, Run
from .headline import show_alert, show_headline
from .history.changes import show_changes
from .history.records import show_records
from .history.scenarios import show_scenarios
from .options.budget import show_budget
from .options.rules import show_rules
from .options.weak_points import show_weak_points
from .outbreak.groups import show_groups
from .outbreak.network import show_network
from .outbreak.person import show_person
from .outbreak.report import show_report
from .outbreak.risk import show_risk
from .outlook import show_no_forecast
from .today.day_list import show_day_list
from .today.whole_plan import show_whole_plan


class View(NamedTuple):
    """`name` stands in the address, so it may never change."""

    name: str
    title: str
    show: Callable[[Run], None]
    needs_forecast: bool = False


PAGES = {
    "Today": (
        View("Day's list", "Day's list", show_day_list),
        View("Plan", "Whole plan", show_whole_plan),
    ),
    "Outbreak": (
        View("Report", "Report", show_report),
        View("Network", "Network", show_network, needs_forecast=True),
        View("Groups", "Groups", show_groups, needs_forecast=True),
        View("At risk", "At risk", show_risk, needs_forecast=True),
        View("Person", "Person", show_person),
    ),
    "Options": (
        View("Budget", "More doses", show_budget),
        View("Backtest", "Simple rules", show_rules),
        View("Weak points", "Weak points", show_weak_points, needs_forecast=True),
    ),
    "History": (
        View("History", "Changes", show_changes),
        View("Records", "Records", show_records),
        View("Scenarios", "Scenarios", show_scenarios),
    ),
}


def show_views(run: Run, scenario: Row) -> None:
    page, view = _asked_for()
    titles = {each.title: each.name for each in PAGES[page]}
    with (
        address.tab("page", {name: name for name in PAGES}, page),
        address.tab(f"views-{page}", titles, view.title),
    ):
        # One container, so that a caution that comes or goes does not reset what follows.
        with st.container():
            (show_headline if page == "Today" else show_alert)(run, scenario)
        has_figures = run.figures.counts is not None or not view.needs_forecast
        (view.show if has_figures else show_no_forecast)(run)


def _asked_for() -> tuple[str, View]:
    """An address names a view, or a page for its first view."""
    asked = address.asked("view")
    places = [(page, view) for page, views in PAGES.items() for view in views]
    return next(((page, view) for page, view in places if asked in (page, view.name)), places[0])
