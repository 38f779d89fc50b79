"""What a user can say about a file that the file does not say itself."""

import codecs
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..errors import InputError, suggest
from .wording import flag

Columns = str | Sequence[str] | Mapping[str, str]
Where = str | Sequence[str] | Mapping[str, str] | None

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
SECONDS_IN = {
    "milliseconds": 0.001,
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. `None` means "as the file shows". See docs/reference/files.md."""

    columns: Columns | None = None
    people_columns: Columns | None = None
    directed: bool | None = None
    dates: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    decimal: str | None = None
    sheet: str | None = None
    people_sheet: str | None = None
    seconds_per_row: float | None = None
    duration_unit: str | None = None
    where: Where = None
    nobody: str | Sequence[str | int] | None = None
    match_ids: bool = False
    min_overlap: float | str | None = None
    as_is: bool = False

    def __post_init__(self) -> None:
        _check_choice("dates", self.dates, ["day-first", "month-first", "year-first"])
        _check_choice("decimal", self.decimal, ["point", "comma"])
        _check_choice("duration_unit", self.duration_unit, list(SECONDS_IN))
        if (mark := self.separator_mark) is not None and (
            len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'
        ):
            raise InputError(
                f"{flag('separator')} takes one character, or comma, semicolon, tab, space or "
                f"pipe, not {self.separator!r}."
            )
        if self.seconds_per_row is not None and not 0 < self.seconds_per_row < math.inf:
            raise InputError(f"{flag('seconds_per_row')} must be a number above 0.")
        if self.encoding is not None:
            check_encoding(self.encoding)

    @property
    def nobody_codes(self) -> list[str]:
        """With each whole number also as a spreadsheet writes it."""
        given = self.nobody.split(",") if isinstance(self.nobody, str) else self.nobody or ()
        codes = [str(code).strip() for code in given]
        return codes + [f"{code}.0" for code in codes if code.removeprefix("-").isdecimal()]

    @property
    def separator_mark(self) -> str | None:
        return None if self.separator is None else SEPARATORS.get(self.separator, self.separator)


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(codecs.lookup(encoding).name)
    except (LookupError, ValueError):
        raise InputError(
            f"{flag('encoding')}: {encoding!r} is not known. Usual ones are utf-8, utf-16, "
            "cp1252, cp1250, cp1251, mac-roman and shift-jis."
        ) from None


def _check_choice(name: str, value: str | None, choices: list[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag(name)} cannot be {value!r}. {suggest(str(value), choices)}")


DEFAULTS = ReadOptions()
