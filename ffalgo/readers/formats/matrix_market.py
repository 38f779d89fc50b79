"""Matrix Market, through SciPy. People are the row numbers, counted from 1 as in the file."""

import io
import re

import numpy as np
import pyarrow as pa

from ...errors import InputError
from .. import limits
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..cells.table import Table
from ..options import ReadOptions
from .graphs import GraphFile

_FORM = "Matrix Market"


def read_matrix_market(source: Source, options: ReadOptions) -> GraphFile:
    from scipy import sparse
    from scipy.io import mminfo, mmread

    notes = list(source.notes)
    data = to_utf8(source.read(), source.name, options.encoding, notes).strip()
    data = re.sub(rb"(?i)^%%?MatrixMarket", b"%%MatrixMarket", data, count=1) + b"\n"
    try:
        size, width, entries, _, kind, symmetry = mminfo(io.BytesIO(data))
        limits.check(source.name, max(size, width), limits.PEOPLE, "people")
        limits.check(source.name, entries, limits.ROWS, "rows")
        if size != width or kind == "complex":
            raise ValueError(f"it is {size} by {width} and {kind}, not square and real")
        if entries > 2 * len(data):
            raise ValueError(f"it is too short for its {entries:,} entries")
        matrix = sparse.coo_array(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{source.name} is not a matrix of contacts: {str(error).rstrip('.')}."
        ) from None
    directed = symmetry == "general" and bool((matrix - matrix.T).count_nonzero())
    if zeros := int((matrix.data == 0).sum()):
        notes.append(f"Entries of 0 are not contacts: skipped {zeros:,}.")
    kept = (matrix.data != 0) & (directed | (matrix.row >= matrix.col))
    columns = {"source": matrix.row[kept] + 1, "target": matrix.col[kept] + 1}
    if kind != "pattern":
        columns["weight"] = matrix.data[kept]

    def table(values: dict[str, np.ndarray], notes: list[str]) -> Table:
        cells = [pa.array(column).cast(pa.large_string()) for column in values.values()]
        rows = Table(source.name, cells, np.arange(len(cells[0])) + 1)
        return rows.trimmed(_FORM, list(values), notes, options, row_word="entry")

    nodes = table({"id": np.arange(size) + 1}, [])
    return GraphFile(nodes, table(columns, notes), np.full(kept.sum(), directed), directed)
