"""How large an input may be. docs/reference/files.md states the same figures."""

from ..errors import TooLargeError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
# Workbooks, GraphML, GEXF, GML and Pajek take many times their size in memory.
DOCUMENT_BYTES = 500_000_000
SETTINGS_BYTES = 16_000_000
LINE_BYTES = 1_000_000
COLUMNS = 2_000
CELLS = 500_000_000
DOCUMENT_CELLS = 50_000_000
ROWS = 100_000_000
PEOPLE = 20_000_000


def check(name: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLargeError(
            f"{name} is past the limit of {limit:,} {what}. "
            "Check that it is the right file, or export a smaller part of the data."
        )
