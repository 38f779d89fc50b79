"""Printing a plan, for `run`, `plan` and `demo` alike."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ffalgo.flows.run.figures import verdict
from ffalgo.output.lists import details_of, with_details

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
_IN_ROWS = ("dose_reasons", "reserve_ids", "reserve_steps", "reserve_reasons")

Rows = Sequence[Mapping[str, Any]]


def show_plan(
    figures: Mapping[str, Any],
    doses: Rows,
    output: Format,
    details: Mapping[str, Any] | None = None,
) -> None:
    """JSON has the figures and the schedule; CSV has the schedule, with the verdict beside it.

    `details` are the properties to show beside each id.
    """
    reserves = _reserves(figures, doses)
    reserves = _described(reserves, figures.get("reserve_reasons"), figures, details)
    doses = _described(doses, figures.get("dose_reasons"), figures, details)
    if output is Format.json:
        rest = {name: value for name, value in figures.items() if name not in _IN_ROWS}
        lists = {"schedule": with_details(doses), "reserves": with_details(reserves)}
        show_json({**_with_stress_in_rows(rest), **lists})
        return
    if output is Format.csv:
        least = ["step", "date", "id"] if figures.get("start_date") else ["step", "id"]
        show(with_details(doses), output, None if doses else least)
    elif doses:
        show(_by_step(doses, reserves), output)
        tell()
        if details or figures.get("dose_reasons"):
            _show_first_list(doses, reserves, figures.get("group_by"))
    for line in verdict(figures):
        (tell if output is Format.table else say)(line)
    say(f"Method: {figures['method']} ({figures['model']}), {figures['plan_seconds']:.1f} s.")


def show_run(report: "RunReport", output: Format, extra: Mapping[str, Any] | None = None) -> None:
    hidden = (*_NOT_REPORTED, *_STORAGE)
    figures = {name: value for name, value in report.record.items() if name not in hidden}
    heading = {"scenario": report.scenario, "run": report.run, "state": report.state}
    details = report.details([*report.record["dose_ids"], *figures.get("reserve_ids", ())])
    show_plan({**heading, **figures, **(extra or {})}, report.schedule(), output, details)
    for line in (*report.changes(), report.headline()):
        say(line)
    if report.run and output is Format.table and 1 in report.record["dose_steps"]:
        say(
            f"`ffalgo query day_list --scenario {report.scenario} --output list.xlsx` saves "
            "step 1 for the field."
        )


def _reserves(figures: Mapping[str, Any], doses: Rows) -> Rows:
    days = {dose["step"]: dose for dose in doses}
    pairs = zip(figures.get("reserve_ids", ()), figures.get("reserve_steps", ()), strict=True)
    return [{**days.get(step, {"step": step}), "id": person} for person, step in pairs]


def _described(
    rows: Rows,
    reasons: Sequence[str] | None,
    figures: Mapping[str, Any],
    details: Mapping[str, Any] | None,
) -> Rows:
    return [
        {
            **row,
            **({"details": details[row["id"]]} if details else {}),
            **({"dose_reason": reasons[place] or None} if reasons else {}),
            **({"provisional": row["step"] > 1} if figures.get("adaptive") else {}),
        }
        for place, row in enumerate(rows)
    ]


def _show_first_list(doses: Rows, reserves: Rows, group_by: str | None) -> None:
    def group(row: Mapping[str, Any]) -> str:
        return details_of(row).get(group_by or "") or ""

    first = sorted((dose for dose in doses if dose["step"] == 1), key=group)
    if not 0 < len(first) <= MAX_IDS_A_STEP:
        return
    entries = [(dose, "dose") for dose in first]
    waiting = (row for row in reserves if row["step"] == 1)
    entries += [(row, f"reserve {rank}") for rank, row in enumerate(waiting, 1)]
    rows = [
        {"id": row["id"], "details": row.get("details"), "role": role}
        | ({"why": row["dose_reason"]} if "dose_reason" in row else {})
        for row, role in entries
    ]
    show(with_details(rows), Format.table, title="Step 1:")
    tell()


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


def _by_step(doses: Rows, reserves: Rows) -> list[dict[str, Any]]:
    rows = []
    for step, group in groupby(doses, lambda dose: dose["step"]):
        together = list(group)
        ids = [dose["id"] for dose in together[:MAX_IDS_A_STEP]]
        if more := len(together) - len(ids):
            ids.append(f"and {more:,} more (--format csv gives all)")
        first = together[0]
        row = {name: first[name] for name in ("step", "date") if name in first}
        row |= {"doses": len(together), "vaccinate": ids}
        if reserves:
            row["reserves"] = [each["id"] for each in reserves if each["step"] == step]
        if "provisional" in first:
            row["provisional"] = first["provisional"]
        rows.append(row)
    return rows
