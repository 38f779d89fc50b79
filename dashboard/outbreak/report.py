"""The situation report, as `ffalgo report` writes it."""

import streamlit as st

from ffalgo.report.figures import Figures
from ffalgo.report.situation_report import report_body, report_page
from ffalgo.store.history import scenario_state

from .. import markup
from ..data import Run, database
from ..outlook import show_cards, show_curve


def show_report(run: Run) -> None:
    if (record := scenario_state(database(), run.scenario).run) is None:
        return
    figures = Figures.from_record(record)
    if figures.new_cases is None and figures.counts and figures.asked.sources:
        # With no forecast of cases, that of infections is the best answer that there is.
        show_cards(run)
        markup.heading("What comes next")
        show_curve(run, 320)
    st.html(report_body(run.scenario, figures))
    st.download_button(
        "Download the report",
        lambda: report_page(run.scenario, figures),
        file_name=f"{run.scenario}-report.html",
        mime="text/html",
        on_click="ignore",
    )
