"""The stages of a run. The flow makes a task of each, and `ffalgo.connect` calls them plainly."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from typing import Any

from ffalgo.errors import DatabaseError, FfalgoError, InputError, TargetsLostError
from ffalgo.model.plan import Plan
from ffalgo.report.assessment import assess
from ffalgo.report.figures import Baseline, Figures, NewCases
from ffalgo.report.new_cases import new_cases_under
from ffalgo.report.request import Request
from ffalgo.report.situation_report import write_report
from ffalgo.spread.assumptions import rules_of_play
from ffalgo.store import history
from ffalgo.store.connection import Database, connect
from ffalgo.store.indexes import set_indexes
from ffalgo.store.labels import FORMAT
from ffalgo.store.lock import Lock, hold_lock
from ffalgo.store.publishing.outcomes import Outcomes, outcomes_under
from ffalgo.store.publishing.writer import Publication, Receipt, publish
from ffalgo.store.reading import Selected

from ..runtime.privacy import note_recorded, original_of
from ..runtime.steps import database_step, step
from ..scenario.keys import ReportSettings, Scenario
from ..scenario.reading import read_selected
from .planning import request_of, start_of, warm_start_from
from .progress import ProgressLines
from .record import inputs_fingerprint, run_record, with_changes
from .replay import check_by_replay
from .report import RunReport
from .standing import by_group, dated_cases
from .targets import lost_targets, targets_record

log = logging.getLogger(__name__)


def run(lock: Lock, scenario: Scenario, force: bool) -> RunReport:
    state = read_history(lock.database, scenario)
    selected = read_network(lock.database, scenario)
    fingerprint = inputs_fingerprint(scenario, selected, start_of(scenario, selected))
    if state.run and not force and confirm_unchanged(lock, scenario, state, fingerprint):
        tidy_up(lock, scenario)
        return RunReport(scenario.name, "unchanged", state.run["id"], state.run, selected)
    return store(lock, scenario, selected, _planned(scenario, selected, state.run))


def rehearse(database: Database, scenario: Scenario) -> RunReport:
    state = read_history(database, scenario)
    selected = read_network(database, scenario)
    publication = _planned(scenario, selected, state.run)
    return RunReport(scenario.name, "dry-run", None, publication.record, selected)


def store(
    lock: Lock, scenario: Scenario, selected: Selected, publication: Publication
) -> RunReport:
    receipt = publish_results(lock, publication)
    tidy_up(lock, scenario)
    record = {**publication.record, **asdict(receipt)}
    return RunReport(scenario.name, "published", lock.run, record, selected)


def conclude(report: RunReport, scenario: Scenario) -> None:
    """What follows once the run is stored."""
    if scenario.report:
        save_report(report, scenario.report)
    lost = lost_targets(scenario.name, report.record)
    if lost and scenario.results.fail_if_targets_lost:
        raise TargetsLostError(f"{lost} The plan is stored, as run {report.run}.", report)


def _planned(
    scenario: Scenario, selected: Selected, previous: Mapping[str, Any] | None
) -> Publication:
    start = start_of(scenario, selected)
    fingerprint = inputs_fingerprint(scenario, selected, start)
    earlier = warm_start_from(previous, scenario, start, fingerprint)
    request = request_of(scenario, selected, warm_start=earlier, progress=ProgressLines())
    return publication_of(scenario, selected, request, plan_doses(request), previous)


def publication_of(
    scenario: Scenario,
    selected: Selected,
    request: Request,
    plan: Plan,
    previous: Mapping[str, Any] | None,
) -> Publication:
    """Replay the plan, and work out all that is stored of it."""
    outcomes = replay_and_check(request, plan, selected)
    baselines = compare_baselines(request, plan)
    figures = with_changes(find_weak_points(request, plan, baselines), scenario, selected, previous)
    figures = replace(figures, by_group=by_group(selected, scenario.network.group_by))
    figures = replace(figures, new_cases=forecast_cases(request, plan))
    record = run_record(scenario, selected, figures, plan, outcomes, previous)
    record |= dated_cases(request.question) | targets_record(scenario, selected, outcomes)
    steps = range(max(outcomes.infected_steps.max(), outcomes.dose_steps.max()) + 1)
    timetable = request.question.timetable
    dates = list(map(timetable.at, steps)) if timetable else None
    rows = list(map(asdict, baselines))
    return Publication(scenario.network, outcomes, record, rows, dates, selected.today)


@database_step
def open_database(held: ExitStack) -> Database:
    return held.enter_context(connect())


@database_step
def take_lock(held: ExitStack, database: Database, name: str) -> Lock:
    """Wait until no other run of the scenario is under way, and close any that died."""
    history.scenario_state(database, name)  # refuses a newer format before any write
    with ExitStack() as attempt:
        lock = attempt.enter_context(hold_lock(database, name))
        if history.close_interrupted(lock):
            log.warning("An earlier run of %s was cut off. This one repairs it.", name)
        held.enter_context(attempt.pop_all())
    return lock


@database_step
def read_history(database: Database, scenario: Scenario) -> history.ScenarioState:
    return history.scenario_state(database, scenario.name)


@database_step
def read_network(
    database: Database, scenario: Scenario, node_properties: Sequence[str] = ()
) -> Selected:
    return read_selected(database, scenario, node_properties)


@database_step
def confirm_unchanged(
    lock: Lock, scenario: Scenario, state: history.ScenarioState, fingerprint: str
) -> bool:
    """Whether the current run answers this very problem, and is still whole in the database."""
    run = state.run
    if run is None or state.publishing or run["inputs_fingerprint"] != fingerprint:
        return False
    if run["format"] < FORMAT or run.get("stopped") == "interrupted":
        return False
    if not history.labels_intact(lock.database, run):
        return False
    history.record_unchanged(lock, scenario.time_zone(), scenario.results.fail_if_targets_lost)
    return True


@step
def plan_doses(request: Request) -> Plan:
    log.info("Planning.")
    return request.plan()


@step
def replay_and_check(request: Request, plan: Plan, selected: Selected) -> Outcomes:
    check_by_replay(request, plan)
    dosed = [*selected.vaccinated, *selected.vaccinated_cases]
    return outcomes_under(request, plan, vaccinated=dosed, ineligible=selected.ineligible)


@step
def compare_baselines(request: Request, plan: Plan) -> list[Baseline]:
    return request.baselines(plan)


@step
def find_weak_points(request: Request, plan: Plan, baselines: list[Baseline]) -> Figures:
    figures = assess(request, plan, baselines)
    assumed = [*plan.assumptions, *rules_of_play(request.question)]
    return replace(figures, notes=replace(figures.notes, assumptions=assumed))


@step
def forecast_cases(request: Request, plan: Plan) -> NewCases | None:
    return new_cases_under(request.question, plan.schedule)


@step
def save_report(report: RunReport, settings: ReportSettings) -> None:
    file = write_report(settings.folder, report.scenario, report.figures, names=settings.names)
    log.info("Saved the report as %s.", file)


@database_step
def publish_results(lock: Lock, publication: Publication) -> Receipt:
    log.info("Publishing.")
    return publish(lock, publication)


@database_step
def tidy_up(lock: Lock, scenario: Scenario) -> None:
    """Drop the oldest runs, and make or drop the indexes."""
    history.prune(lock, scenario.history.keep)
    set_indexes(lock, scenario.network.label if scenario.results.index else None)


@contextmanager
def failures_recorded(lock: Lock, *, always: bool = False) -> Iterator[None]:
    """Unless `always`, a mistake in a scenario that has never run leaves no trace."""
    try:
        yield
    except BaseException as raised:
        record_failure(lock, original_of(raised), always=always)
        raise


def record_failure(lock: Lock, error: BaseException, *, always: bool) -> None:
    with suppress(DatabaseError):
        known = history.scenario_state(lock.database, lock.scenario).exists
        if known or always or not isinstance(error, InputError):
            stopped = not isinstance(error, Exception)
            history.record_failure(lock, _cause(error), interrupted=stopped)
            note_recorded(error, lock.scenario)


def _cause(error: BaseException) -> str:
    if isinstance(error, FfalgoError):
        return str(error)
    if isinstance(error, Exception):
        return f"{type(error).__name__}: {error}"
    return "The run was told to stop."
