"""Printing a plan, for `run`, `plan` and `demo` alike."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ffalgo.flows.run.figures import verdict

from .output import Format, say, show, show_json, tell

if TYPE_CHECKING:
    from ffalgo.flows.run.report import RunReport

MAX_IDS_A_STEP = 100

# Stored for the saved queries, and too long or too inward for a report.
_NOT_REPORTED = (
    "settings",
    "inputs_fingerprint",
    "dose_ids",
    "dose_steps",
    "risk_ids",
    "risk_values",
)
_STORAGE = ("id", "state", "number", "format", "started_at", "finished_at", "part_size")


def show_plan(
    figures: Mapping[str, Any], doses: Sequence[Mapping[str, Any]], output: Format
) -> None:
    """JSON has the figures and the schedule; CSV has the schedule, with the verdict beside it."""
    if output is Format.json:
        show_json({**_with_stress_in_rows(figures), "schedule": doses})
        return
    if output is Format.csv:
        show(doses, output, ["step", "date", "id"] if figures.get("start_date") else ["step", "id"])
    elif doses:
        show(_by_step(doses), output)
        tell()
    for line in verdict(figures):
        (tell if output is Format.table else say)(line)
    say(f"Method: {figures['method']} ({figures['model']}), {figures['plan_seconds']:.1f} s.")


def show_run(report: "RunReport", output: Format, extra: Mapping[str, Any] | None = None) -> None:
    hidden = (*_NOT_REPORTED, *_STORAGE)
    figures = {name: value for name, value in report.record.items() if name not in hidden}
    heading = {"scenario": report.scenario, "run": report.run, "state": report.state}
    show_plan({**heading, **figures, **(extra or {})}, report.schedule(), output)
    for line in (*report.changes(), report.headline()):
        say(line)


def _with_stress_in_rows(figures: Mapping[str, Any]) -> dict[str, Any]:
    """Neo4j stores a table as lists, with -1 for none. JSON can do better."""
    rest = dict(figures)
    if "stress_troubles" in rest:
        names = ("infected", "low", "high", "samples")
        columns = [rest.pop(f"stress_{name}") for name in ("troubles", *names)]
        rest["stress"] = [
            dict(zip(("trouble", *names), row, strict=True)) for row in zip(*columns, strict=True)
        ]
        rest["dose_costs"] = [None if cost < 0 else cost for cost in rest["dose_costs"]]
    return rest


def _by_step(doses: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    rows = []
    for _, group in groupby(doses, lambda dose: dose["step"]):
        together = list(group)
        ids = [dose["id"] for dose in together[:MAX_IDS_A_STEP]]
        if more := len(together) - len(ids):
            ids.append(f"and {more:,} more (--format csv gives all)")
        when = {name: value for name, value in together[0].items() if name != "id"}
        rows.append({**when, "doses": len(together), "vaccinate": ids})
    return rows
