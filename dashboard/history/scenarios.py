"""All scenarios side by side."""

from ffalgo.report.sentences.summary import ADAPTIVE_DOSES

from .. import markup
from ..data import Row, Run, ask
from ..wording import PROOFS, age, result_of, targets_saved

_AIMS = {
    "max-save": "Save the most",
    "min-burn": "Lose the fewest",
    "min-budget": "Smallest budget",
    "min-doses": "Fewest doses",
}


def show_scenarios(run: Run) -> None:
    scenarios = ask("scenarios")
    markup.heading("Scenarios side by side", "Each with its current plan.")
    rows = [
        {
            **row,
            "scenario": markup.link(row["scenario"], scenario=row["scenario"]),
            "objective": _AIMS.get(row["objective"]),
            "status": result_of(row),
            "targets_saved": targets_saved(row),
            "age": row["finished_at"] and age(row["finished_at"]),
            "note": _note(row),
        }
        for row in scenarios
    ]
    columns = {
        "scenario": "Scenario",
        "objective": "Aim",
        "people": "People",
        "targets_saved": "Targets saved",
        "weight_lost": "Weight lost",
        "infected": "Infected with the plan",
        "infected_without": "With no doses",
        "doses": "Doses",
        "status": "Result",
        "age": "Planned",
        "note": "Note",
    }
    own = [place for place, row in enumerate(scenarios) if row["scenario"] == run.scenario]
    markup.table("Scenarios", rows, columns, marked=next(iter(own), None))
    if any(row["status"] == "optimal" for row in scenarios):
        markup.aside(PROOFS)
    if any(row["adaptive"] for row in scenarios):
        markup.aside(ADAPTIVE_DOSES)


def _note(scenario: Row) -> str | None:
    if scenario["last_state"] in ("failed", "interrupted"):
        return "The latest run did not complete"
    if scenario["publishing"]:
        return "Being published"
    return None if scenario["run"] else "No plan yet"
