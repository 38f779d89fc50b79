"""The main flow: read the network from Neo4j, plan, check, and publish."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import deployment

from ffalgo.errors import DatabaseError, FfalgoError
from ffalgo.report.figures import Figures
from ffalgo.report.sentences.summary import summary
from ffalgo.spread.cautions import MAY_NAME_PEOPLE
from ffalgo.store.connection import connect
from ffalgo.store.history import scenario_names

from .run import stages
from .run.report import RunReport
from .runtime.privacy import WithheldError
from .runtime.steps import step
from .scenario.file import ScenarioSource, load_scenario, name_in
from .scenario.keys import Scenario
from .scenario_flow import scenario_flow, started_by_deployment, stored_part

_HEADLINE_FIGURES = (
    *("status", "people", "sources", "doses", "infected", "infected_without", "averted", "saved"),
    *("outbreak_low", "outbreak_high"),
)


@scenario_flow("ffalgo-run")
def run_scenario(
    path: ScenarioSource,
    force: bool = False,
    dry_run: bool = False,
    start_date: str | None = None,
    **changes: Any,
) -> RunReport:
    """Plan for a scenario, and store the result in Neo4j.

    `path` is a TOML file or, in Python, also a mapping or a `Scenario`. Further keywords, such as
    `budget=5`, replace its keys.
    """
    scenario = _load(path, {"start_date": start_date, **changes}, dry_run)
    with ExitStack() as held:
        database = stages.open_database(held)
        if dry_run:
            report = stages.rehearse(database, scenario)
        else:
            lock = stages.take_lock(held, database, scenario.name)
            with stages.failures_recorded(lock, always=started_by_deployment()):
                report = stages.run(lock, scenario, force)
    summarise(report)
    if not dry_run:
        stages.conclude(report, scenario)
    return report


@stored_part.register
def _headline(report: RunReport) -> dict[str, Any]:
    """What `run_deployment` gives back. A figure that does not apply to the run is None."""
    record, asked = report.record, report.figures.asked
    return {
        "scenario": report.scenario,
        "run": report.run,
        "state": report.state,
        **{name: record.get(name) for name in _HEADLINE_FIGURES},
        "estimated": asked.uncertain,
        "targets_lost": record.get("targets_lost") if asked.has_targets else None,
    }


def _load(source: ScenarioSource, changes: Mapping[str, Any], dry_run: bool) -> Scenario:
    try:
        return load_scenario(source, changes)
    except FfalgoError as error:
        if not dry_run:
            # The mistake is the news, even if Neo4j is down as well.
            with suppress(DatabaseError, WithheldError):
                _record_mistake(name_in(source), error)
        raise


def _record_mistake(name: str | None, error: FfalgoError) -> None:
    """Put a scenario that cannot be read into its history, where `ffalgo check` finds it."""
    unattended = started_by_deployment()
    if name is None and not unattended:
        return
    with ExitStack() as held:
        database = held.enter_context(connect())
        # `ffalgo serve` names each deployment after its scenario, whose file may be gone.
        scenario = name or str(deployment.name)
        if name or scenario in scenario_names(database):
            lock = stages.take_lock(held, database, scenario)
            stages.record_failure(lock, error, always=unattended)


@step
def summarise(report: RunReport) -> None:
    """Leave the figures, which name nobody, in Prefect's log and as an artifact."""
    figures = _without_names(report.figures)
    model = map(figures.words.say, filter(None, [figures.asked.outbreak_model_reason]))
    lines = [*summary(figures), *model, *report.changes(), report.headline()]
    for line in lines:
        get_run_logger().info(line)
    create_markdown_artifact(
        "\n\n".join(lines),
        key=f"ffalgo-{report.scenario.replace('_', '-')}",
        description=f"The latest run of {report.scenario}",
    )


def _without_names(figures: Figures) -> Figures:
    cautions, assumptions = (
        [line for line in lines or () if not line.startswith(MAY_NAME_PEOPLE)]
        for lines in (figures.notes.cautions, figures.notes.assumptions)
    )
    notes = replace(figures.notes, cautions=cautions, assumptions=assumptions)
    return replace(figures, found=replace(figures.found, unsavable=()), notes=notes)
