"""Columns of text as Arrow arrays, and what the parsers of their values share."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..bytes.text import plain_text

# A pyarrow.LargeStringArray. Arrow ships no type annotations.
Cells: TypeAlias = Any

_SAMPLE = 1000
_MISSING = (
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "nat",
    "null",
    "none",
    "\\n",
    "-",
    "–",
    "?",
    ".",
)


class BadCellError(Exception):
    """A value cannot be read. The table turns this into an error that names the line."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row, self.problem = row, problem


class AmbiguousCellError(BadCellError):
    """A value can be read in two ways."""


def to_cells(texts: Sequence[str | None]) -> Cells:
    return pa.array(texts, pa.large_string())


def arrow_reader(*pieces: bytes | memoryview) -> Any:
    """A reader of a copy of these bytes, in memory that Arrow owns.

    Arrow's threads can outlive a read. One that lets go of a Python object while Python exits
    aborts the process, so they are never given any.
    """
    buffer = pa.allocate_buffer(sum(map(len, pieces)))
    writer = pa.FixedSizeBufferWriter(buffer)
    for piece in pieces:
        writer.write(piece)
    return pa.BufferReader(buffer)


def as_mask(flags: Any) -> NDArray[np.bool_]:
    return np.asarray(flags.to_numpy(zero_copy_only=False), np.bool_)


def matching(cells: Cells, pattern: str) -> NDArray[np.bool_]:
    return as_mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def first_of(mask: NDArray[np.bool_]) -> int:
    return int(mask.argmax())


def missing(cells: Cells) -> NDArray[np.bool_]:
    """Where a number or a date is left out. Never asked of ids: NA is somebody's initials."""
    short = pc.binary_length(cells).to_numpy() <= max(map(len, _MISSING))
    short &= ~as_mask(pc.ascii_is_decimal(cells))
    short[short] = as_mask(pc.is_in(pc.ascii_lower(cells.filter(short)), to_cells(_MISSING)))
    return np.asarray(short)


def with_nulls(cells: Cells) -> Cells:
    absent = missing(cells)
    return pc.if_else(absent, None, cells) if absent.any() else cells


def filled_sample(cells: Cells) -> Cells:
    """The first values that are not missing. Most columns have them at the top."""
    sample = with_nulls(cells[:_SAMPLE]).drop_null()
    return sample if len(sample) > _SAMPLE // 2 else with_nulls(cells).drop_null()[:_SAMPLE]


def composed(cells: Cells) -> Cells:
    if as_mask(pc.string_is_ascii(cells)).all():
        return cells
    coded = cells.dictionary_encode()
    return to_cells([plain_text(text) for text in coded.dictionary.to_pylist()]).take(coded.indices)


def parse_distinct(cells: Cells, parse: Callable[[str], float]) -> NDArray[np.float64]:
    """Parse each distinct value once. `parse` explains a bad one in a ValueError."""
    coded = with_nulls(cells).dictionary_encode(null_encoding="encode")
    codes = coded.indices.to_numpy()
    values = np.full(len(coded.dictionary), np.nan)
    for code, text in enumerate(coded.dictionary.to_pylist()):
        try:
            if text is not None:
                values[code] = parse(text)
        except ValueError as error:
            raise BadCellError(first_of(codes == code), str(error)) from None
    return np.asarray(values[codes])
