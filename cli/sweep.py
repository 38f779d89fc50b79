"""ffalgo sweep"""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from ffalgo.errors import InputError, TooLargeError
from ffalgo.report.figures import unit_of
from ffalgo.report.sentences.summary import sweep_after_doses
from ffalgo.report.words import Words

from .output import Format, FormatOption, say, show, tell

_COLUMNS = (
    "source_set",
    "method",
    "budget",
    "stock",
    "infected",
    "averted",
    "averted_per_extra_dose",
    "averted_per_extra_stock",
    "doses",
    "value",
    "bound",
    "status",
    "note",
)
# Programs read the other formats, where these come last, as in the saved query.
_OF_STOCK = ("averted_per_extra_stock", "stock")
_NUMBERS = re.compile(r"(\d{1,9})(?:(?:-|–|\.\.)(\d{1,9})(?:/([1-9]\d{0,8}))?)?", re.ASCII)


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file (TOML).")],
    *,
    budgets: Annotated[
        list[str] | None,
        typer.Option(
            "--budgets",
            "--budget",
            help="Doses a step to try: 1,2,5 or 0-10, or 0-100/20 for every 20th. "
            "By default, several around the scenario's.",
        ),
    ] = None,
    stocks: Annotated[
        list[str] | None,
        typer.Option(
            "--stocks",
            "--stock",
            help="Doses in all to try, written like --budgets. By default, the scenario's. "
            "Without --budgets, the budget stays the scenario's.",
        ),
    ] = None,
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--methods", "--method", help="Such as auto,ring. By default, the scenario's."
        ),
    ] = None,
    sources: Annotated[
        list[str] | None,
        typer.Option(
            "--sources",
            "--source",
            metavar="WHO",
            help="One set of first cases: ids with commas, PROPERTY=VALUE or @FILE. Repeat it "
            "for each set. By default, the scenario's.",
        ),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes. By default, one for each core.")
    ] = None,
    dask: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use this Dask scheduler instead: tcp://host:8786."),
    ] = None,
    output: FormatOption = Format.table,
) -> None:
    """Plan a grid of budgets, stocks, methods and sources: what do more doses buy?"""
    from pydantic import SecretStr

    from ffalgo.flows.runtime.prefect_server import prefect_server
    from ffalgo.flows.runtime.privacy import revealed
    from ffalgo.flows.scenario.file import load_scenario
    from ffalgo.flows.sweep.grid import answers, cells_of
    from ffalgo.store.connection import connect

    # Mistakes need not wait for two servers.
    settings = load_scenario(scenario)
    tried, names = _parse_numbers(budgets or [], "--budgets"), _words(methods or [])
    totals = _parse_numbers(stocks or [], "--stocks")
    cells_of(settings.plan, tried, names, len(sources or [None]), totals)
    _check_dask(dask, workers)
    with prefect_server() as server, connect():
        from ffalgo.flows.sweep_flow import sweep_scenario

        server.wait()
        hidden = [SecretStr(who) for who in sources or []]
        with revealed():
            report = sweep_scenario(
                str(scenario.resolve()), tried, names, hidden, workers, dask, totals
            )
    words = settings.wording().keeping(row["source_set"] for row in report.rows)
    _show_rows(report.rows, report.number, output, words)
    unit = unit_of(settings.outbreak.targets is not None, settings.outbreak.weights is not None)
    lines = answers(report.rows, settings.plan, unit)
    if report.recorded_in_step_1:
        lines.append(sweep_after_doses(report.recorded_in_step_1))
    for line in lines:
        (tell if output is Format.table else say)(words.say(line))
    say(f"Stored as sweep {report.number}: ffalgo query sweep --scenario {settings.name}")


def _words(given: Sequence[str]) -> list[str]:
    return [word.strip() for text in given for word in text.split(",") if word.strip()]


def _parse_numbers(given: Sequence[str], option: str) -> list[int]:
    from ffalgo.flows.sweep.grid import MAX_CELLS

    numbers: list[int] = []
    for word in _words([text.strip("[] ") for text in given]):
        match = _NUMBERS.fullmatch(re.sub(r" *([-–/]|\.\.) *", r"\1", word))
        span = match and range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
        if not span:
            raise InputError(
                f"{option} must be whole numbers from 0 up, as in 1,2,5 or 0-10, not {word!r}."
            )
        if len(span) > MAX_CELLS:
            raise TooLargeError(
                f"{option} {word} is over the limit of {MAX_CELLS:,} plans. "
                "Take wider steps, as in 0-1000/100."
            )
        numbers += span
    return numbers


def _check_dask(address: str | None, workers: int | None) -> None:
    if address is None:
        return
    if workers is not None:
        raise InputError("--workers counts local processes. With --dask, leave it out.")
    if not address.strip():
        raise InputError("--dask needs the scheduler's address, such as tcp://host:8786.")
    if find_spec("prefect_dask") is None:
        raise InputError("--dask needs an extra: pip install 'ffalgo[dask]'")


def _show_rows(rows: Sequence[dict[str, Any]], number: int, output: Format, words: Words) -> None:
    refusals = dict.fromkeys(row["note"] for row in rows if row["status"] == "refused")
    estimated = any(row.get("uncertain") for row in rows)
    if output is not Format.table:
        whole = [{**row, "sweep": number, "estimated": estimated} for row in rows]
        first = [name for name in _COLUMNS if name not in _OF_STOCK]
        show(whole, output, ["sweep", *first, "estimated", *_OF_STOCK])
    else:
        planned = [row for row in rows if row["status"] != "refused"]
        show(planned, output, _telling_columns(planned), words=words)
        tell()
        if estimated:
            tell("These are means over sampled outbreaks, so small differences can be chance.")
        elif any(row["status"] == "feasible" for row in planned):
            tell("A plan that is only feasible is not proven best: the best lies up to its bound.")
    for note in refusals:
        say(f"Warning: some plans were not made. {note}")


def _telling_columns(rows: Sequence[dict[str, Any]]) -> list[str]:
    """Leaves out the columns that would say nothing, so that the table fits a terminal."""
    same = {name for name in _COLUMNS if len({row.get(name) for row in rows}) == 1}
    empty = {name for name in same if rows[0].get(name) is None}
    return [name for name in _COLUMNS if name not in empty | (same & {"source_set", "method"})]
