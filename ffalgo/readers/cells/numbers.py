"""Numbers with a decimal point or a decimal comma, decided for a whole column at once."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..wording import flag, quoted
from .arrays import AmbiguousCellError, BadCellError, Cells, as_mask, first_of, matching, missing

_SPACES = "[ '’\u00a0\u202f]"


def _spelling(decimal: str, thousands: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{thousands}|{_SPACES})\d{{3}})+"
    return rf"[-+−]?(?:(?:{whole})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?(?:{_SPACES}?%)?"


_POINT, _COMMA = _spelling(r"\.", ","), _spelling(",", r"\.")


def look_numeric(cells: Cells) -> NDArray[np.bool_]:
    whole = as_mask(pc.ascii_is_decimal(cells))
    return whole if whole.all() else matching(cells, f"{_POINT}|{_COMMA}")


def parse_numbers(cells: Cells, decimal: str | None, separator: str | None) -> NDArray[np.float64]:
    """The values, with NaN for a missing one. 5% is 0.05."""
    absent = missing(cells)
    present = pc.if_else(absent, None, cells) if absent.any() else cells
    # Where semicolons separate, 1.234 may well be a thousand and more.
    if decimal == "point" or (decimal is None and separator != ";"):
        try:
            return _finite(pc.cast(present, pa.float64()), cells, absent)
        except pa.ArrowInvalid:
            pass
    comma = _uses_comma(cells, absent, decimal, separator)
    bare = pc.replace_substring_regex(present, f"{_SPACES}|[%{'.' if comma else ','}]|^[+]", "")
    bare = pc.replace_substring(pc.replace_substring(bare, ",", "."), "−", "-")
    values = _finite(pc.cast(bare, pa.float64()), cells, absent)
    return np.where(matching(cells, ".*%"), values / 100, values)


def _uses_comma(
    cells: Cells, absent: NDArray[np.bool_], decimal: str | None, separator: str | None
) -> bool:
    point, comma = matching(cells, _POINT) | absent, matching(cells, _COMMA) | absent
    if not (point | comma).all():
        row = first_of(~(point | comma))
        raise BadCellError(row, f"{quoted(cells[row].as_py())} is not a number. Mend the cell.")
    if decimal is None and point.all() and comma.all():
        unclear = matching(cells, ".*[.,].*" if separator == ";" else ".*,.*")
        if unclear.any():
            row = first_of(unclear)
            raise AmbiguousCellError(
                row,
                f"the mark in {quoted(cells[row].as_py())} could set off decimals or thousands. "
                f"Say which mark is the decimal one with {flag('decimal')}: point or comma.",
            )
    chosen = decimal or ("point" if point.sum() >= comma.sum() else "comma")
    fitting = comma if chosen == "comma" else point
    if not fitting.all():
        row = first_of(~fitting)
        raise AmbiguousCellError(
            row,
            f"{quoted(cells[row].as_py())} does not fit a column with a decimal {chosen}. "
            "Write all its numbers the same way.",
        )
    return chosen == "comma"


def _finite(parsed: Cells, cells: Cells, absent: NDArray[np.bool_]) -> NDArray[np.float64]:
    values = np.array(parsed.to_numpy(zero_copy_only=False), np.float64)
    if (endless := ~np.isfinite(values) & ~absent).any():
        row = first_of(endless)
        raise BadCellError(row, f"{quoted(cells[row].as_py())} is not a finite number. Mend it.")
    return values
