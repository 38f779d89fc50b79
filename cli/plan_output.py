"""Printing a plan, for `run`, `plan` and `demo` alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ffalgo.report.figures import Dose, Figures
from ffalgo.report.lists import details_of, with_details
from ffalgo.report.sentences.summary import briefing
from ffalgo.report.words import Words

from .briefing import show_answer, show_cautions
from .output import Format, say, show, show_json, tell

if TYPE_CHECKING:
    from ffalgo.flows.run.report import RunReport

MAX_IDS_A_STEP = 100

# Stored for the saved queries, and too long or too inward for a report.
_NOT_REPORTED = (
    "settings",
    "inputs_fingerprint",
    "risk_ids",
    "risk_values",
    "fail_if_targets_lost",
    "named_targets_lost",
    "case_ids",
    "case_dates",
    "words_kept",
)
_STORAGE = ("id", "state", "number", "format", "started_at", "finished_at", "part_size")

Rows = Sequence[Mapping[str, Any]]


def show_plan(
    figures: Figures,
    output: Format,
    record: Mapping[str, Any] | None = None,
    details: Mapping[str, Any] | None = None,
    *,
    explain: bool = False,
) -> None:
    """JSON has the figures and the schedule; CSV has the schedule, with the summary beside it.

    `record` replaces the figures in JSON. `details` are the properties to show beside each id.
    """
    doses, reserves = (
        _rows(each, figures, details) for each in (figures.doses(), figures.reserves())
    )
    record, asked, found = record or figures.to_record(), figures.asked, figures.found
    if output is Format.json:
        rest = {name: value for name, value in record.items() if name not in vars(figures.lists)}
        lists = {"schedule": with_details(doses), "reserves": with_details(reserves)}
        show_json({**_with_stress_in_rows(rest), **lists})
        return
    said = briefing(figures)
    how = f"Method: {found.method} ({asked.model}), {found.plan_seconds:.1f} s."
    why = figures.words.say(asked.outbreak_model_reason or "")
    said = said._replace(background=[*said.background, f"{how} {why}".strip()])
    show_answer(said, output)
    if output is Format.csv:
        least = ["step", "date", "id"] if asked.start_date else ["step", "id"]
        show(with_details(doses), output, None if doses else least)
    elif doses:
        tell()
        if details or figures.lists.dose_reasons:
            _show_first_list(doses, reserves, record.get("group_by"), figures.words)
        show(_by_step(doses, reserves, figures), output)
        tell()
    show_cautions(said, output, explain)


def show_run(
    report: "RunReport",
    output: Format,
    extra: Mapping[str, Any] | None = None,
    *,
    explain: bool = False,
) -> None:
    hidden, lists = (*_NOT_REPORTED, *_STORAGE), report.figures.lists
    record = {name: value for name, value in report.record.items() if name not in hidden}
    heading = {"scenario": report.scenario, "run": report.run, "state": report.state}
    details = report.details([*lists.dose_ids, *(lists.reserve_ids or ())])
    show_plan(
        report.figures, output, {**heading, **record, **(extra or {})}, details, explain=explain
    )
    for line in (*report.changes(), report.headline()):
        say(line)
    if report.run and output is Format.table and 1 in lists.dose_steps:
        say(
            f"`ffalgo query day_list --scenario {report.scenario} --output list.xlsx` saves "
            "step 1 for the field."
        )


def _rows(doses: Sequence[Dose], figures: Figures, details: Mapping[str, Any] | None) -> Rows:
    has_reasons, firm_steps = bool(figures.lists.dose_reasons), figures.found.firm_steps or 1
    return [
        {"step": step, **({"date": day} if day else {}), "id": person}
        | ({"team": team} if team else {})
        | ({"details": details[person]} if details else {})
        | ({"dose_reason": reason} if has_reasons else {})
        | ({"provisional": step > 1} if figures.asked.adaptive else {})
        # `ffalgo evaluate` reads this, to give the doses that the plan's own forecast gives.
        | ({"firebreak": True} if firm_steps > 1 else {})
        for step, day, person, reason, team in doses
    ]


def _show_first_list(doses: Rows, reserves: Rows, group_by: str | None, words: Words) -> None:
    def group(row: Mapping[str, Any]) -> str:
        return details_of(row).get(group_by or "") or ""

    first = sorted((dose for dose in doses if dose["step"] == 1), key=group)
    if not 0 < len(first) <= MAX_IDS_A_STEP:
        return
    entries = [(dose, words.say("dose")) for dose in first]
    ranks: Counter[str | None] = Counter()
    for row in (row for row in reserves if row["step"] == 1):
        ranks[row.get("team")] += 1
        entries.append((row, f"reserve {ranks[row.get('team')]}"))
    entries.sort(key=lambda entry: entry[0].get("team") or "")
    rows = [
        {"team": row.get("team"), "id": row["id"], "details": row.get("details"), "role": role}
        | ({"why": row["dose_reason"]} if "dose_reason" in row else {})
        for row, role in entries
    ]
    show(with_details(rows), Format.table, title="Step 1:")
    tell()


def _with_stress_in_rows(figures: Mapping[str, Any]) -> dict[str, Any]:
    """Neo4j stores a table as lists, with -1 for none. JSON can do better."""
    rest = dict(figures)
    if "stress_troubles" in rest:
        names = [name for name in rest if name.startswith("stress_")]
        keys = [name.removeprefix("stress_").replace("troubles", "trouble") for name in names]
        rows = zip(*map(rest.pop, names), strict=True)
        rest["stress"] = [dict(zip(keys, row, strict=True)) for row in rows]
        for name in rest.keys() & {"dose_costs", "dose_losses"}:
            rest[name] = [None if cost < 0 else cost for cost in rest[name]]
    return rest


def _by_step(doses: Rows, reserves: Rows, figures: Figures) -> list[dict[str, Any]]:
    rows, heading, timetable = [], figures.words.heading, figures.asked.timetable
    for step, group in groupby(doses, lambda dose: dose["step"]):
        together = list(group)
        ids = [dose["id"] for dose in together[:MAX_IDS_A_STEP]]
        if more := len(together) - len(ids):
            ids.append(f"and {more:,} more (--format csv gives all)")
        first = together[0]
        row = {"step": step}
        if timetable:
            row["time" if timetable.has_times else "date"] = timetable.label(step)
        row |= {heading("doses"): len(together), heading("vaccinate"): ids}
        if reserves:
            row["reserves"] = [each["id"] for each in reserves if each["step"] == step]
        if "provisional" in first:
            row["provisional"] = first["provisional"]
        rows.append(row)
    return rows
