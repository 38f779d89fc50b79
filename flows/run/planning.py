"""From a scenario and its data to what the planner is asked, and what it starts from."""

from collections.abc import Hashable, Mapping
from datetime import date
from typing import Any

from ffalgo.model.doses import Settled
from ffalgo.model.timetable import Timetable
from ffalgo.report.request import Recorded, Request
from ffalgo.store.reading import Selected

from ..scenario.keys import Scenario

Doses = list[tuple[Hashable, int]]


def planner_options(scenario: Scenario, selected: Selected) -> dict[str, Any]:
    """The scenario as keywords for the library's planners."""
    options = scenario.options()
    if selected.susceptibility is not None:
        options["susceptibility"] = selected.susceptibility
    if "stock" in options:
        options["stock"] = selected.doses_given.left_of_stock(options["stock"])
    if start := start_of(scenario, selected):
        options["start_date"] = start
    if selected.priority is not None:
        options["priority"] = selected.priority
    if selected.must_save is not None:
        options["must_save"] = selected.must_save
    options |= {"immune": selected.immune, "ineligible": selected.ineligible}
    return {**options, "vaccinated": selected.vaccinated, **_dates(scenario, selected)}


def start_of(scenario: Scenario, selected: Selected) -> date | None:
    """The date of step 1, where steps have dates. With `step_length` it is a time."""
    has_dates = scenario.plan.start_date or scenario.dated or _dates(scenario, selected)
    return selected.start_time or (selected.today if has_dates else None)


def request_of(scenario: Scenario, selected: Selected, **more: Any) -> Request:
    """`more` are the keywords that only Python can give, such as `warm_start`."""
    plan, options = scenario.plan, {**planner_options(scenario, selected), **more}
    return Request(
        plan.objective,
        selected.network,
        selected.sources,
        selected.doses_given.left_of_budget(plan.budget),
        selected.targets,
        selected.weights,
        options,  # type: ignore[arg-type]
        selected.all_pairs,
        selected.left_out,
        Recorded(plan.budget, plan.stock, selected.recorded_doses, selected.recorded_in_step_1),
        words=scenario.wording(),
    )


def earlier_doses(run: Mapping[str, Any] | None, timetable: Timetable | None) -> Doses:
    """An earlier run's schedule in today's steps: with dates, yesterday's step 2 is step 1."""
    if run is None:
        return []
    steps = run["dose_steps"]
    if timetable and (before := Timetable.from_record(run)):
        steps = [max(timetable.step_at(before.at(step)), 1) for step in steps]
    return list(zip(run["dose_ids"], steps, strict=True))


def warm_start_from(
    run: Mapping[str, Any] | None, scenario: Scenario, start: date | None, fingerprint: str
) -> Doses:
    """What a new plan stays close to. One that answered this very problem stands as it is."""
    if run is None:
        return []
    earlier = earlier_doses(run, scenario.plan.timetable(start))
    if run["inputs_fingerprint"] == fingerprint and run.get("stopped") != "interrupted":
        return Settled(earlier, firm_steps=run.get("firm_steps", 1))
    return earlier if list_stands(run, scenario, start) else []


def list_stands(run: Mapping[str, Any], scenario: Scenario, start: date | None) -> bool:
    """Whether an earlier run gave a list for today. An adaptive one is for its own day alone."""
    return not scenario.plan.adaptive or run.get("start_date") == start


def _dates(scenario: Scenario, selected: Selected) -> dict[str, Any]:
    """A scenario that names no dates keeps its model until a dose or a case is recorded."""
    dates = {
        "onset": selected.onset,
        "symptom_onset": selected.symptom_onset,
        "isolated_on": selected.isolated_on,
        "dosed_on": selected.dosed_on,
    }
    return {
        key: days
        for key, days in dates.items()
        if getattr(scenario.outbreak, key) or (days and scenario.can_use_dates)
    }
