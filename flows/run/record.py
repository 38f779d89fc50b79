"""What is kept of a run: the properties of its FirefighterRun node."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from importlib import metadata
from typing import Any

import numpy as np

import ffalgo
from ffalgo.report.assessment import MAX_LISTED
from ffalgo.report.figures import Figures
from ffalgo.store.labels import SOURCE
from ffalgo.store.publishing.outcomes import Outcomes, ids_as_text
from ffalgo.store.reading import Selected

from ..scenario.keys import Scenario
from .planning import earlier_doses, list_stands, start_of
from .since import changes_since

_LABELS_WITHOUT_FORECAST = "Too few outbreaks were sampled, so only the doses can be relied on."
_LABELS_CERTAIN = "The labels show what happens when the plan is followed."
_LABELS_UNCERTAIN = (
    "Each person's status is their likelier outcome: infected at a risk of a half or more. "
    "Counts are expected counts, so they also take in the smaller risks."
)
# A scenario that leaves these keys out has the fingerprint that it had before they existed.
_ONLY_IF_GIVEN = (
    ("network", "groups"),
    *(("outbreak", key) for key in ("symptom_onset", "isolated_on", "must_save")),
    *(("plan", key) for key in ("step_length", "teams", "priority")),
    *(("uncertainty", key) for key in ("disease", "setting_weights", "post_exposure")),
)


def inputs_fingerprint(scenario: Scenario, selected: Selected, start: date | None) -> str:
    """Equal for two runs that would plan the same problem in the same way."""
    settings = scenario.model_dump(
        mode="json", exclude={"outbreak", "schedule", "history", "report", "results", "words"}
    )
    if words := scenario.wording().as_stored():
        settings["words"] = words
    given = scenario.model_dump(
        mode="json", exclude_defaults=True, include=set(dict(_ONLY_IF_GIVEN))
    )
    for table, key in _ONLY_IF_GIVEN:
        settings.get(table, {}).pop(key, None)
        if (value := given.get(table, {}).get(key)) is not None:
            settings[key] = value
    inputs = [selected.fingerprint, settings, str(start), metadata.version("ffalgo")]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def with_changes(
    figures: Figures, scenario: Scenario, selected: Selected, previous: Mapping[str, Any] | None
) -> Figures:
    if previous is None:
        return figures
    start = figures.asked.start_date
    earlier = earlier_doses(previous, figures.asked.timetable)
    changes = changes_since({str(person): step for person, step in earlier}, figures, selected)
    if not list_stands(previous, scenario, start):
        changes = replace(changes, todays_list=None)
    return replace(figures, changes=changes)


def run_record(
    scenario: Scenario,
    selected: Selected,
    figures: Figures,
    plan: "ffalgo.Plan",
    outcomes: Outcomes,
    previous: Mapping[str, Any] | None,
) -> dict[str, Any]:
    """The figures, where they came from, and the curves and risks that only saved queries read."""
    record = {
        **figures.to_record(),
        "immune": len(selected.immune),
        "vaccinated": len(selected.vaccinated),
        "ineligible": len(selected.ineligible),
        "settings": scenario.model_dump_json(exclude_none=True),
        "fingerprint": selected.network_fingerprint,
        "inputs_fingerprint": inputs_fingerprint(scenario, selected, start_of(scenario, selected)),
        "version": metadata.version("ffalgo"),
        "label": scenario.network.label,
        "id_property": scenario.network.id,
        "shown": list(scenario.network.shown),
        "group_by": scenario.network.group_by,
        "directed": selected.network.directed,
        "timezone": scenario.time_zone(),
        "read_seconds": round(selected.seconds, 3),
        "previous_run": None if previous is None else previous["id"],
    }
    if figures.counts is None:
        return record | {"labels_mean": _LABELS_WITHOUT_FORECAST}
    if plan.evaluation is None or (risks := outcomes.risks) is None:
        curves = {"curve": plan.outcome.curve, "curve_without": plan.unchecked.curve}
        return record | curves | {"steps": len(curves["curve"]) - 1, "labels_mean": _LABELS_CERTAIN}
    means = plan.evaluation.curve.astype(float)
    others = np.flatnonzero((outcomes.reasons != SOURCE) & (risks > 0))
    most_at_risk = others[np.argsort(-risks[others], kind="stable")[:MAX_LISTED]]
    return record | {
        **{f"curve_{name}": means[name].tolist() for name in ("mean", "low", "high", "without")},
        "curve": means["mean"].tolist(),
        "steps": len(means) - 1,
        "labels_mean": _LABELS_UNCERTAIN,
        "risk_ids": ids_as_text(selected.network, most_at_risk),
        "risk_values": risks[most_at_risk].tolist(),
        "likely_infected": int(outcomes.infected.sum()),
    }
