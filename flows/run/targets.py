"""Whether a run saves the people whom its scenario names, for `fail_if_targets_lost`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..scenario.keys import Scenario

if TYPE_CHECKING:
    from ffalgo.store.publishing.outcomes import Outcomes
    from ffalgo.store.reading import Selected


def targets_record(
    scenario: Scenario, selected: "Selected", outcomes: "Outcomes"
) -> dict[str, Any]:
    """It counts people, not risks: an expected count would be above 0 for every plan."""
    named = {*(selected.targets or ()), *(selected.must_save or ())}
    return {
        "named_targets_lost": int(outcomes.infected[selected.network.find(named)].sum()),
        "fail_if_targets_lost": scenario.results.fail_if_targets_lost,
    }


def lost_targets(name: str, run: Mapping[str, Any]) -> str | None:
    """A sentence that names nobody, if the run with these properties loses a target."""
    if not (lost := run.get("named_targets_lost")):
        return None
    return (
        f"The plan does not save {lost:,} of those whom the scenario requires it to save. "
        f"`ffalgo query targets_lost --scenario {name}` lists who is lost."
    )
