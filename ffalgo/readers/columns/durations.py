"""How long contacts lasted, in seconds."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...model.dates import spelt_seconds
from ...wording import counted
from ..cells.arrays import BadCellError, first_of, missing, parse_distinct
from ..cells.names import unit_of
from ..cells.numbers import look_numeric
from ..cells.table import Table
from ..options import SECONDS_IN
from ..wording import flag, quoted

_STOPWATCH = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
# As Neo4j writes one: PT37M5S. Years and months have no fixed length, so they must be 0.
_ISO = re.compile(r"P(?:0Y)?(?:0M)?(?:(\d+)W)?([\d.]+D)?(?:T((?:[\d.,]+[HMS])+))?")
_PLAIN = re.compile(r"-1|\d+(\.\d+)?")


def read_durations(table: Table, column: int) -> NDArray[np.float64]:
    """Seconds, with NaN where the duration is missing or is -1, as for a missed call."""
    cells = table.columns[column]
    stated = unit_of(table.header[column]) if table.header else None
    unit = table.options.duration_unit or stated
    if (look_numeric(cells) | missing(cells)).all():
        values = table.numbers(column)
        seconds = np.where(values == -1, np.nan, values * SECONDS_IN[unit or "seconds"])
        advice = "" if unit else " If they are not, give --duration-unit."
        table.notes.append(f"Durations are in {unit or 'seconds'}.{advice}")
    else:
        try:
            seconds = parse_distinct(cells, partial(_seconds, unit=unit))
        except BadCellError as bad:
            raise table.error(column, bad) from None
    if (negative := seconds < 0).any():
        row = first_of(negative)
        raise InputError(
            f"{table.place(row)}, {table.title(column)}: a duration cannot be "
            f"{quoted(cells[row].as_py())}. Mend it, or leave it empty if it is unknown."
        )
    if (unknown := np.isnan(seconds)).any():
        table.notes.append(
            f"The duration is empty or -1 in {counted(unknown.sum(), 'row')}, from "
            f"{table.row_word} {table.lines[first_of(unknown)]}: such a contact counts, but adds "
            "no time."
        )
    return seconds


def _seconds(text: str, unit: str | None) -> float:
    if (seconds := spelt_seconds(text)) is not None:
        return seconds
    if (iso := _ISO.fullmatch(text.upper())) and any(iso.groups()):
        parts = f"{7 * int(iso[1] or 0)}D{iso[2] or ''}{iso[3] or ''}".replace(",", ".")
        if (seconds := spelt_seconds(parts)) is not None:
            return seconds
    watch = _STOPWATCH.fullmatch(text)
    if watch and watch[4]:
        days, hours, minutes, rest = (float(part or 0) for part in watch.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + rest
    if watch and not watch[1]:
        if unit not in ("hours", "minutes"):
            raise ValueError(
                f"{quoted(text)} could be hours and minutes, or minutes and seconds. Name the "
                f"first part with {flag('duration_unit')}: hours or minutes."
            )
        return (int(watch[2]) + int(watch[3]) / 60) * SECONDS_IN[unit]
    if _PLAIN.fullmatch(text):
        return np.nan if text == "-1" else float(text) * SECONDS_IN[unit or "seconds"]
    raise ValueError(
        f"{quoted(text)} is not a duration. Write it like 900, 15 min or 0:15:00, or leave the "
        "column out with --columns skip=NAME."
    )
