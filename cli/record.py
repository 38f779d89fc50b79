"""ffalgo record"""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.flows.scenario import is_scenario_file
from ffalgo.readers.options import ReadOptions
from ffalgo.wording import counted

from .output import Format, FormatOption, say, show, show_record, tell

if TYPE_CHECKING:
    from ffalgo.store.connection import Database
    from ffalgo.store.records import Batch, RecordReceipt, UndoReceipt
    from ffalgo.store.settings import NetworkSettings

_HEADINGS = {"not found": "not_found", "case": "cases"}


def _reading(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(
        *flags, metavar=metavar, help=text, rich_help_panel="Reading the sheet", show_default=False
    )


def command(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="SHEET",
            help="CSV or Excel with id, outcome and maybe date. An outcome is given, refused, "
            "not found, case, isolated, negative or ineligible.",
            show_default=False,
        ),
    ] = None,
    *,
    scenario: Annotated[
        str | None, typer.Option(help="The scenario's name or file, if there are several.")
    ] = None,
    day: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="For rows with no date. By default, today."),
    ] = None,
    first_symptoms: Annotated[
        bool,
        typer.Option(
            "--first-symptoms",
            help="Each case's date is their first day of symptoms. Otherwise it is their first "
            "contagious day, unless its column is headed like symptom_onset.",
        ),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change; write nothing.")
    ] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the batches recorded.")] = False,
    undo: Annotated[
        bool, typer.Option("--undo", help="Take back the latest batch, or SHEET's latest.")
    ] = False,
    batch: Annotated[
        int | None, typer.Option(metavar="N", help="With --undo: take back this batch.")
    ] = None,
    columns: Annotated[
        list[str] | None, _reading("ROLES", "Your own headings: id=badge,outcome=seen,date=on.")
    ] = None,
    meaning: Annotated[
        list[str] | None, _reading("WORD=OUTCOME", "A word of your own, like x=given. Repeatable.")
    ] = None,
    dates: Annotated[
        str | None, _reading("ORDER", "day-first, month-first or year-first, for 01/02/24.")
    ] = None,
    encoding: Annotated[str | None, _reading("NAME", "The code page, like cp1250.")] = None,
    separator: Annotated[str | None, _reading("MARK", "comma, semicolon, tab or other.")] = None,
    sheet: Annotated[str | None, _reading("NAME", "The workbook's sheet.")] = None,
    output: FormatOption = Format.table,
) -> None:
    """Store what happened in the field: doses, refusals, cases, isolations and tests."""
    from ffalgo.store.connection import connect
    from ffalgo.store.records import list_batches, store_records, undo_batch
    from ffalgo.store.records.sheets import read_sheet

    if batch is not None and not undo:
        raise InputError("--batch says which batch to take back. Add --undo.")
    if listing == bool(file or undo):
        raise InputError("Give one of a sheet to record, --undo and --list.")
    if file and not undo and not file.exists():
        raise InputError(f"{file} does not exist. Check its name and folder.")
    options = ReadOptions(
        columns=",".join(columns or ()) or None,
        dates=dates,
        encoding=encoding,
        separator=separator,
        sheet=sheet,
    )
    stated = _day(day)
    with connect() as database:
        people, today = _people_and_today(database, scenario)
        if undo:
            origin = file.name if file else None
            _show_undone(
                undo_batch(database, people, batch, origin=origin, dry_run=dry_run), dry_run, output
            )
        elif file:
            read = read_sheet(
                file,
                options,
                id_property=people.id,
                meanings=meaning or (),
                day=stated,
                first_symptoms=first_symptoms,
            )
            for line in read.notes:
                say(line)
            receipt = store_records(
                database,
                people,
                read.entries,
                origin=file.name,
                today=today,
                dry_run=dry_run,
                place=read.place,
            )
            dated = zip(read.rows, read.entries, strict=True)
            if undated := {row for row, entry in dated if entry.day is None}:
                say(
                    f"No date on {counted(len(undated), 'row')}: what is new there is dated today, "
                    f"{today}. --date gives another day."
                )
            _show_receipt(receipt, dry_run, output)
        else:
            rows = [
                _about(each) | _columns(each.counts, undone=each.undone, repeats=each.repeats)
                for each in list_batches(database, people)
            ]
            show(rows, output)
            if not rows:
                say("Nothing is recorded for these people.")


def _day(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"Write --date like 2024-03-31, not {text!r}.") from None


def _people_and_today(database: "Database", scenario: str | None) -> tuple["NetworkSettings", date]:
    """Today is in the scenario's time zone."""
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.store.answers import only_scenario
    from ffalgo.store.records import people_of
    from ffalgo.store.results import run_query
    from ffalgo.store.time_zones import today_in

    scenario = scenario or only_scenario(database)
    if is_scenario_file(scenario):
        loaded = load_scenario(scenario)
        return loaded.network, loaded.today()
    people = people_of(database, scenario)
    (summary,) = run_query(database, "summary", scenario=scenario)
    return people, today_in(summary["timezone"])


def _show_receipt(receipt: "RecordReceipt", dry_run: bool, output: Format) -> None:
    for line in receipt.notes:
        say(line)
    if output is not Format.table:
        counts = _columns(receipt.counts, repeats=receipt.repeats)
        show_record({"batch": receipt.batch, **counts}, output)
        return
    if not any(receipt.counts.values()):
        tell("Nothing new to record." if receipt.repeats else "No row has an outcome to record.")
    elif receipt.batch is None:
        tell(f"Would record {_in_words(receipt.counts)}. Nothing was written.")
    else:
        tell(f"Recorded as batch {receipt.batch}: {_in_words(receipt.counts)}.")
    if receipt.repeats:
        rows = counted(receipt.repeats, "row was", "rows were")
        tell(f"{rows} recorded already. No record counts twice.")
    if receipt.repeats and receipt.batch is not None:
        tell(f"Batch {receipt.batch} holds those too, so they stay if you undo an earlier batch.")
    if receipt.batch is not None:
        say(f"`ffalgo record --undo --batch {receipt.batch}` takes it back.")


def _show_undone(batch: "UndoReceipt", dry_run: bool, output: Format) -> None:
    if output is Format.table:
        verb = "Would undo" if dry_run else "Undid"
        removed = _in_words(batch.removed) or "no record is removed"
        tell(f"{verb} batch {batch.number}, from {batch.origin}: {removed}.")
    else:
        counts = _columns(batch.removed, undone=not dry_run, repeats=batch.repeats, kept=batch.kept)
        show_record(_about(batch) | counts, output)
    for line in batch.notes():
        (tell if output is Format.table else say)(line)


def _about(batch: "Batch") -> dict[str, Any]:
    return {"batch": batch.number, "recorded_at": batch.recorded_at, "origin": batch.origin}


def _columns(counts: dict[str, int], **more: Any) -> dict[str, Any]:
    """`more` comes after the first four outcomes, where programs that read the CSV expect it."""
    named = [(_HEADINGS.get(outcome, outcome), count) for outcome, count in counts.items()]
    return dict([*named[:4], *more.items(), *named[4:]])


def _in_words(counts: dict[str, int]) -> str:
    return ", ".join(
        counted(count, outcome, None if outcome == "case" else outcome)
        for outcome, count in counts.items()
        if count
    )
