"""The lines of a text, found with arrays so that millions of them cost no Python objects."""

import numpy as np
from numpy.typing import NDArray

from ...errors import TooLargeError
from .. import limits
from .source import CHUNK_BYTES

LineNumbers = NDArray[np.int64]


class Lines:
    """UTF-8 text by line, counted from 0."""

    def __init__(self, data: bytes, name: str) -> None:
        limits.check(name, data.count(b"\n"), limits.ROWS, "rows")
        self.name = name
        self._data = data if data.endswith(b"\n") else data + b"\n"
        self._bytes = np.frombuffer(self._data, np.uint8)
        self._ends = self._places_of(b"\n")
        self._starts = np.concatenate([[0], self._ends[:-1] + 1])
        if len(long := np.flatnonzero(self._ends - self._starts > limits.LINE_BYTES)):
            raise _too_long(name, int(long[0]) + 1)

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, line: int) -> str:
        return self._data[self._starts[line] : self._ends[line]].decode()

    def filled_from(self, first: int) -> LineNumbers:
        return np.flatnonzero(self._ends[first:] > self._starts[first:]) + first

    def opening_with(self, lines: LineNumbers, characters: bytes) -> LineNumbers:
        wanted = np.zeros(256, np.bool_)
        wanted[list(characters)] = True
        return np.asarray(lines[wanted[self._bytes[self._starts[lines]]]])

    def opens_plain_quote(self, lines: LineNumbers) -> NDArray[np.bool_]:
        """Which of these lines open with a quoted cell that is not a comment."""
        starts = self._starts[lines]
        plain = (self._bytes[starts] == ord('"')) & (self._bytes[starts + 1] != ord("#"))
        return np.asarray(plain)

    def have_even_quotes(self, lines: LineNumbers) -> bool:
        per_line = np.diff(np.searchsorted(self._places_of(b'"'), self._ends), prepend=0)
        return not (per_line[lines] % 2).any()

    def have_quotes(self, first: int) -> bool:
        return first < len(self) and self._data.find(b'"', self._starts[first]) >= 0

    def pieces(self, first: int, without: list[int]) -> list[memoryview]:
        """The text from line `first` on, less the lines `without`, which are in order."""
        if first >= len(self):
            return []
        starts = [self._starts[first], *(self._ends[without] + 1)]
        ends = [*self._starts[without], len(self._data)]
        return [memoryview(self._data)[start:end] for start, end in zip(starts, ends, strict=True)]

    def _places_of(self, character: bytes) -> NDArray[np.int64]:
        return np.concatenate(
            [
                np.flatnonzero(self._bytes[start : start + CHUNK_BYTES] == ord(character)) + start
                for start in range(0, len(self._bytes), CHUNK_BYTES)
            ]
        )


def check_line_lengths(head: bytes, name: str) -> None:
    """Refuse a file with no line ends on seeing its start, before the rest is read."""
    if len(head) == CHUNK_BYTES and b"\n" not in head and b"\r" not in head:
        raise _too_long(name, 1)


def _too_long(name: str, line: int) -> TooLargeError:
    return TooLargeError(
        f"{name}, line {line} is past the limit of {limits.LINE_BYTES:,} bytes a line. "
        "Check that the file is a table with one row a line."
    )
