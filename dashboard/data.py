"""All that the dashboard reads: the saved queries, the records, and people's names."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

import neo4j
import streamlit as st

from ffalgo.model.timetable import Timetable
from ffalgo.report.figures import Figures
from ffalgo.report.lists import as_text
from ffalgo.store.address import Address
from ffalgo.store.connection import Database, Result
from ffalgo.store.local import LocalServer
from ffalgo.store.queries import load
from ffalgo.store.records import Batch, list_batches
from ffalgo.store.records.book import Book, read_book
from ffalgo.store.results import run_query
from ffalgo.store.settings import NetworkSettings
from ffalgo.store.time_zones import today_in

from .wording import day_and_time

Row = dict[str, Any]


class _Impatient(Database):
    """Fails at once where a flow would wait and try again: someone is looking at the page."""

    def read_transaction(self, work: Callable[[neo4j.Transaction], Result]) -> Result:
        with self.session(read_only=True) as session, session.begin_transaction() as transaction:
            return work(transaction)


def database() -> Database:
    return _database(Address.from_environment() or LocalServer().address())


def ask(query: str, **parameters: Any) -> list[Row]:
    return [_native(row) for row in run_query(database(), query, **parameters)]


def state_of(scenario: str) -> Row:
    """What changes between runs: the batches of records, the sweeps and the backtest."""
    rows = database().read(load("read/page_state"), scenario=scenario)
    return dict(_native(rows[0])) if rows else {}


@dataclass(frozen=True)
class Run:
    """The run that a page shows. Should another become current meanwhile, the page starts over."""

    summary: Row
    state: Row

    @cached_property
    def figures(self) -> Figures:
        """The query has a few of them under other names than the run itself."""
        row = self.summary
        renamed = {"uncertain": self.estimated, "budget_by_step": row["budget_allowed"]}
        return Figures.from_record({**row, **renamed, "has_targets": row["targets"] is not None})

    @property
    def scenario(self) -> str:
        return str(self.summary["scenario"])

    @property
    def id(self) -> str:
        return str(self.summary["run"])

    @property
    def estimated(self) -> bool:
        return bool(self.summary["estimated"])

    @property
    def adaptive(self) -> bool:
        return bool(self.summary["adaptive"])

    @property
    def shown(self) -> list[str]:
        """The properties that go with an id."""
        return list(self.summary["shown"] or ())

    @property
    def people(self) -> NetworkSettings:
        return NetworkSettings(label=self.state["label"], id=self.state["id_property"])

    def ask_with_details(self, query: str, **parameters: Any) -> list[Row]:
        """People's own properties can change at any time."""
        return (self.ask_afresh if self.shown else self.ask)(query, **parameters)

    def ask(self, query: str, **parameters: Any) -> list[Row]:
        """For what a run has stored, which never changes."""
        return _remembered(self.id, query, self.scenario, **parameters)

    def ask_afresh(self, query: str, **parameters: Any) -> list[Row]:
        return _of_run(self.id, query, self.scenario, **parameters)

    def targets_at_risk(self) -> list[Row]:
        return database().read(load("read/targets_at_risk"), scenario=self.scenario, run=self.id)

    def details(self, ids: Iterable[str]) -> dict[str, Row]:
        """By id, a row with the `details` that the scenario shows."""
        if not (self.shown and (texts := list(set(ids)))):
            return {}
        numbers = [int(text) for text in texts if re.fullmatch(r"-?[0-9]{1,18}", text)]
        query = load("read/person_details", label=self.people.label, key=self.people.id)
        rows = database().read(query, ids=[*texts, *numbers], shown=self.shown)
        return {str(as_text(row["id"])): row for row in rows}

    @property
    def book(self) -> Book:
        """The records that stand."""
        return self._records[0]

    @property
    def batches(self) -> list[Batch]:
        """Oldest first, with those that were undone."""
        return self._records[1]

    @cached_property
    def _records(self) -> tuple[Book, list[Batch]]:
        if not self.state["batches"]:
            return Book(0, {}, []), []
        return _records_of(self.people.label, self.people.id, repr(self.state["batches"]))

    @cached_property
    def timetable(self) -> Timetable | None:
        return Timetable.from_record(self.summary)

    def date_of(self, step: int) -> date | None:
        """With a time, if steps have times."""
        return self.timetable.at(step) if self.timetable else None

    def day_of(self, step: int) -> date | None:
        start = self.date_of(step)
        return start.date() if isinstance(start, datetime) else start

    def when(self, step: int) -> str | None:
        """When a step begins, in words, if the scenario has a calendar. Every page asks here."""
        start = self.date_of(step)
        return day_and_time(start) if start else None

    def step_label(self, step: int) -> str:
        return self.when(step) or f"Step {step}"

    def step_name(self, step: int) -> str:
        return f"step {step} ({when})" if (when := self.when(step)) else f"step {step}"

    def today(self) -> date:
        return today_in(self.summary["timezone"])

    def step_today(self) -> int | None:
        """Which step's doses are due now, if the scenario has a calendar."""
        return self.timetable.step_now(self.summary["timezone"]) if self.timetable else None

    @property
    def now_word(self) -> str:
        """What the step that is due now is called."""
        return "Today" if self.pace == "a day" else "Now"

    @property
    def pace(self) -> str:
        """What a budget is counted by, such as "a day"."""
        length = self.timetable.one_step if self.timetable else ""
        return length if length.startswith("a") else "a step"


@st.cache_resource(show_spinner=False, max_entries=2)
def _database(address: Address) -> Database:
    return _Impatient(address.driver(connect_seconds=5), address)


@st.cache_resource(show_spinner=False, max_entries=4)
def _records_of(label: str, key: str, version: str) -> tuple[Book, list[Batch]]:
    people = NetworkSettings(label=label, id=key)
    book = database().read_transaction(lambda tx: read_book(tx, people))
    return book, list_batches(database(), people)


def _of_run(run: str, query: str, scenario: str, **parameters: Any) -> list[Row]:
    rows = ask(query, scenario=scenario, **parameters)
    if [row["run"] for row in ask("summary", scenario=scenario)] != [run]:
        st.rerun()
    return rows


_remembered = st.cache_data(show_spinner=False, max_entries=200)(_of_run)


def _native(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _native(each) for name, each in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return list(map(_native, value))
    return value.to_native() if hasattr(value, "to_native") else value
