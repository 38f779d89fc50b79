"""ffalgo query"""

import inspect
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ffalgo.errors import InputError
from ffalgo.model.timetable import Timetable
from ffalgo.report.figures import Figures
from ffalgo.report.lists import columns_with_details, to_file, with_details
from ffalgo.report.sentences.summary import ADAPTIVE_DOSES, aim, sweep_after_doses
from ffalgo.report.words import Words
from ffalgo.store.results import (
    SavedQuery,
    run_query,
    saved_queries,
    saved_query,
    words_of,
)

from .output import Format, FormatOption, say, show, show_record, tell
from .purge import scenario_name

if TYPE_CHECKING:
    from ffalgo.store.connection import Database

# A single row with more columns than this reads better downwards.
_WIDE = 7

# What would not fit a terminal. JSON and CSV have it.
_NOT_IN_TABLES = {
    "history": ("run", "error"),
    # Other columns say the same under a clearer name, or these would be taken for the range.
    "summary": (
        "budget",
        "mean_infected",
        "mean_infected_without",
        "interval_low",
        "interval_high",
        "words_kept",
    ),
    "scenarios": ("run", "finished_at", "checked_at", "publishing", "format", "timezone"),
    "backtest": ("outbreaks", "budget", "verdict", "assumptions", "finished_at", "cannot_tell"),
    "baselines": ("curve",),
    "schedule": ("reserves",),
    "sweep": ("finished_at", "doses_recorded_today"),
    "why": ("dose_reason",),
}
_CODES = ("change", "reason", "reason_after", "reason_before", "role", "status", "trouble")
_NOT_OF_A_FORECAST = ("backtest", "find", "recorded", "records", "sweep")
_NOTHING_FOUND = {
    "changes": "Nothing changed, or there is no earlier run to compare with.",
    "contacts": "This person has no contacts in the run's network.",
    "day_list": "No dose is planned for that step.",
    "find": "Nobody's id, or property shown, contains that text.",
    "forecasts": "There is none. Only a run with a start_date that has come is compared.",
    "records": "Nothing is recorded. `ffalgo record SHEET` stores what happened.",
    "most_at_risk": "Nobody is listed. Only a scenario with [uncertainty] has risks.",
    "schedule": "No dose is planned.",
    "stress": "None is stored. A certain run with cases stores one; an earlier ffalgo did not.",
    "backtest": "No backtest is stored. `ffalgo backtest SCENARIO.toml` makes one.",
    "sweep": "No such sweep is stored. `ffalgo sweep` makes one.",
    "targets_lost": "No target is lost.",
}


def command(
    name: Annotated[
        str | None, typer.Argument(help="The query. Leave it out to list them.", show_default=False)
    ] = None,
    *,
    output: FormatOption = Format.table,
    file: Annotated[
        Path | None,
        typer.Option(
            "--output", metavar="FILE", help="Save the rows as a new .csv, .xlsx or .parquet file."
        ),
    ] = None,
    **parameters: str | None,
) -> None:
    """List the saved queries, or run one."""
    if name is None:
        show([_listing(query) for query in saved_queries().values()], output)
        return
    from ffalgo.store.answers import checked_answer
    from ffalgo.store.connection import connect

    query = saved_query(name)
    if file and file.suffix.lower() not in (".csv", ".xlsx", ".parquet"):
        raise InputError(
            f"--output takes a name that ends in .csv or .xlsx, or in .parquet, not {file.name!r}."
        )
    given = {key: value for key, value in parameters.items() if value is not None}
    about_one = query.takes("scenario")
    if not about_one:
        given.pop("scenario", None)
    query.bind({"scenario": "", **given} if about_one else given)  # mistakes need no database
    with connect() as database:
        scenario = _chosen_scenario(database, query, given)
        if scenario is not None:
            given["scenario"] = scenario
        answer = checked_answer(database, query, given)
        rows, words = answer.rows, words_of(database, scenario, query.bind(given).get("run"))
        if not rows:
            _explain_no_rows(database, query.name, scenario, words)
        elif query.name == "day_list" and given.keys().isdisjoint(("step", "run")):
            _note_a_past_day(database, given["scenario"])
    rows = with_details(rows)
    if file:
        _save(rows, columns_with_details(answer.columns, rows), file)
    elif output is not Format.table:
        show(rows, output)
    elif len(rows) == 1 and len(rows[0]) > _WIDE and query.name != "schedule":
        hidden = _NOT_IN_TABLES["summary"] if query.name == "summary" else ()
        record = {key: cell for key, cell in rows[0].items() if key not in hidden}
        show_record(_for_reading(record, answer.columns, words), output)
    elif rows:
        _show_table(query.name, rows, answer.columns, words)


def _note_a_past_day(database: "Database", scenario: str) -> None:
    (summary,) = run_query(database, "summary", scenario=scenario)
    if (timetable := Timetable.from_record(summary)) is None:
        return
    if (step := timetable.step_now(summary["timezone"])) > 1:
        planned = run_query(database, "schedule", scenario=scenario, step=step)
        also = f", or give --step {step}" if planned and not summary["adaptive"] else ""
        present = "the present step's" if timetable.has_times else "today's"
        say(f"This is the list of {timetable.label(1)}. For {present}, plan again{also}.")


def _for_reading(row: dict[str, Any], own_columns: list[str], words: Words) -> dict[str, Any]:
    """A terminal's table has headings and codes in the scenario's words. Files keep ffalgo's."""
    read = {}
    for key, cell in row.items():
        is_own = key in own_columns
        is_code = is_own and key in _CODES and isinstance(cell, str)
        heading = words.heading(key) if is_own else key
        read[key if heading in row else heading] = words.say(cell) if is_code else cell
    return read


def _save(rows: list[dict[str, Any]], columns: list[str], file: Path) -> None:
    """Never over an earlier file, which may be a list that has been filled in."""
    from ffalgo.store.records import OUTCOMES

    # A program that reads Parquet needs the file even on a day with no rows.
    if not rows and file.suffix.lower() != ".parquet":
        say(f"{file} was not written.")
        return
    content = to_file(rows, columns, file.suffix.lower(), {"outcome": OUTCOMES})
    try:
        with file.open("xb") as saved:
            saved.write(content)
    except FileExistsError:
        raise InputError(f"{file} exists already. Delete it, or give another name.") from None
    except OSError as error:
        with suppress(OSError):
            file.unlink()
        raise InputError(f"Cannot write {file}: {error.strerror}.") from None
    say(f"Saved {len(rows):,} row{'s' * (len(rows) != 1)} as {file}.")


def _show_table(name: str, rows: list[dict[str, Any]], columns: list[str], words: Words) -> None:
    filled = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    shown = [key for key in filled if key not in _NOT_IN_TABLES.get(name, ())]
    read = [_for_reading({key: row[key] for key in shown}, columns, words) for row in rows]
    show(read, Format.table)
    if name == "backtest":
        for line in (rows[0]["verdict"], *rows[0]["assumptions"]):
            tell(line)
    for row in rows if name in ("history", "scenarios") else ():
        if row.get("error"):
            tell(f"Run {row['number']}: {row['error']}")
        if row.get("publishing"):
            tell(f"A run of {row['scenario']} is being published.")
    if name in ("history", "scenarios") and any(row["adaptive"] for row in rows):
        tell(words.say(ADAPTIVE_DOSES))
    if name == "sweep" and (recorded := rows[0]["doses_recorded_today"]):
        tell(words.say(sweep_after_doses(recorded)))
    if name == "why":
        tell(rows[-1]["dose_reason"])
    if name == "schedule":
        for step, ids in {row["step"]: row["reserves"] for row in rows if row["reserves"]}.items():
            tell(f"Reserves at step {step}, in order: {', '.join(ids)}")


def _listing(query: SavedQuery) -> dict[str, Any]:
    flags = [each.flag if each.required else f"[{each.flag}]" for each in query.parameters]
    return {"query": query.name, "answers": query.answers, "parameters": " ".join(flags)}


def _chosen_scenario(database: "Database", query: SavedQuery, given: dict[str, str]) -> str | None:
    """The scenario that was named, or else the only one. One in a newer format is refused."""
    from ffalgo.store.answers import only_scenario
    from ffalgo.store.history import kept_run, scenario_state

    if "scenario" in given:
        chosen = scenario_name(given["scenario"])
    elif not query.takes("scenario"):
        return None
    else:
        chosen = only_scenario(database)
    run = scenario_state(database, chosen).run
    if run and "run" in given:
        run = kept_run(database, chosen, int(given["run"]))
    if run:
        _say_first(query.name, Figures.from_record(run))
    return chosen


def _say_first(query: str, figures: Figures) -> None:
    """What the rows alone could hide: that there is no forecast, or that targets are lost."""
    if figures.counts is None and query not in _NOT_OF_A_FORECAST:
        say(figures.words.say(" ".join(figures.notes.cautions or ())))
    # In format 1, an uncertain run counted the targets of the certain outbreak.
    elif query == "summary" and (figures.asked.outbreak_model or not figures.asked.uncertain):
        for line in aim(figures):
            say(figures.words.say(line))


def _explain_no_rows(database: "Database", name: str, scenario: str | None, words: Words) -> None:
    from ffalgo.store.history import scenario_state, unknown_scenario

    state = None if scenario is None else scenario_state(database, scenario)
    if scenario is None or state is None or (state.run and not state.publishing):
        say(words.say(_NOTHING_FOUND.get(name, "The query found nothing.")))
    elif not state.exists:
        raise unknown_scenario(database, scenario)
    elif state.publishing:
        say(f"The query found nothing. Publishing is under way for {scenario}, or was cut off.")
    else:
        say(f"No run of {scenario} has completed. `ffalgo query history` tells why.")


def _with_query_options(signature: inspect.Signature) -> inspect.Signature:
    """Give the command an option for each parameter of the saved queries."""
    meanings: dict[str, dict[str, str]] = {}
    for query in saved_queries().values():
        for parameter in query.parameters:
            meanings.setdefault(parameter.name, {})[query.name] = parameter.meaning
    options = []
    for name, uses in sorted(meanings.items(), key=lambda item: -len(item[1])):
        meaning = next(iter(uses.values()))
        used_by = f" ({', '.join(uses)})" if len(uses) <= 4 else ""
        option = typer.Option(help=f"{meaning[0].upper()}{meaning[1:]}{used_by}.")
        options.append(
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[str | None, option],
            )
        )
    query_name, output, file, _ = signature.parameters.values()
    return signature.replace(parameters=[query_name, *options, output, file])


command.__signature__ = _with_query_options(inspect.signature(command))  # type: ignore[attr-defined]
