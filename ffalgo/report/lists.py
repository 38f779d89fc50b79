"""Lists for the field: people's own properties beside their ids, and the files to hand out."""

from collections.abc import Mapping, Sequence
from typing import Any

from .exports import Row, plain, to_csv
from .workbook import to_excel


def as_text(value: Any) -> str | None:
    """A person's property. As a number, a telephone number would be rounded or given commas."""
    value = plain(value)
    if isinstance(value, list):
        return ", ".join(as_text(item) or "" for item in value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return None if value is None else str(value)


def details_of(row: Row) -> dict[str, str | None]:
    """The `details` of a saved query's row, which Cypher can give only as pairs."""
    return {name: as_text(value) for name, value in row.get("details") or ()}


def with_details(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """The rows with a column for each of their `details`, in its place."""
    spread = []
    for row in rows:
        # A run with no teams has no such column, and may show a property of that name.
        row = {column: cell for column, cell in row.items() if column != "team" or cell is not None}
        cells: dict[str, Any] = {}
        for column, value in row.items():
            if column != "details":
                cells[column] = value
                continue
            for name, text in details_of(row).items():
                # A property must not pass for a column that ffalgo reads back.
                taken = name.casefold() in (*row, "step", "date", "outcome")
                cells[f"{name} (person)" if taken else name] = text
        spread.append(cells)
    return spread


def columns_with_details(columns: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """The columns of the rows that `with_details` gave, even if there are none."""
    return list(rows[0]) if rows else [name for name in columns if name not in ("details", "team")]


def to_file(
    rows: Sequence[Row], columns: Sequence[str], suffix: str, choices: Mapping[str, Sequence[str]]
) -> bytes:
    """The content of a `.csv`, `.xlsx` or `.parquet` file. `choices` become drop-down lists."""
    if suffix == ".parquet":
        from .tables import to_parquet

        return to_parquet(rows, columns)
    if suffix == ".xlsx":
        return to_excel(rows, columns, choices=choices)
    # Without the byte-order mark, Excel misreads names that are not ASCII.
    return to_csv(rows, columns).encode("utf-8-sig")
