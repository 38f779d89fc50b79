"""Adjacency matrices, with labels along the top, down the side, both or neither."""

import io
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..bytes.source import Source
from ..cells import names
from ..cells.arrays import Cells, matching, missing, to_cells
from ..cells.headings import is_heading
from ..cells.numbers import look_numeric
from ..cells.table import Table
from ..options import ReadOptions
from .graphs import GraphFile

_TRUTH = "(?i)true|false"
# What R, pandas and MATLAB call the rows and columns that have no name.
_COUNTER = re.compile(r"(?:V|X|Var|Column ?)?(\d+)")
# Below this size, a table of contacts may be square by chance.
_SURELY_SQUARE = 10


def as_matrix(table: Table) -> GraphFile | None:
    """The table's graph if it is an adjacency matrix. An empty cell or a 0 is no contact."""
    size = table.num_rows
    if size < 3 or table.width not in (size, size + 1):
        return None
    side = table.columns[0].to_pylist() if table.width > size else None
    top = table.header[-size:] if table.header else None
    columns = list(range(table.width - size, table.width))
    if top and side and sorted(top) == sorted(side) and len(set(top)) == size:
        columns = [columns[top.index(name)] for name in side]
        # pandas numbers the rows and the columns of any table, and a small one may be square.
        diagonal = {table.columns[column][row].as_py() for row, column in enumerate(columns)}
        if size < _SURELY_SQUARE and len(diagonal) > 1:
            return None
        return _graph(table, to_cells(side), _weights(table, columns))
    if not _could_be_matrix(table, top, side, columns):
        return None
    weights = _weights(table, columns)
    if not _is_like_matrix(weights, labelled=bool(top or side)):
        return None
    if side is None and top and (top[0] == "0" or not _only_count(top)):
        side = top
    return _graph(table, _numbered(table, size) if side is None else to_cells(side), weights)


def read_numpy(source: Source, options: ReadOptions) -> GraphFile:
    """A square array from `np.save`."""
    try:
        weights = np.load(io.BytesIO(source.read(limits.DOCUMENT_BYTES)), allow_pickle=False)
        if weights.ndim != 2 or len(set(weights.shape)) > 1 or weights.dtype.kind not in "biuf":
            raise ValueError(f"its shape is {weights.shape} and its type {weights.dtype}")
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise InputError(
            f"{source.name} is not a square NumPy array of numbers: {str(error).rstrip('.')}. "
            "Save a list of pairs with np.savetxt."
        ) from None
    rows = np.arange(len(weights)) + 1
    table = Table(source.name, [], rows, None, None, "NumPy's format", "row", None, options)
    table.notes.extend(source.notes)
    return _graph(table, _numbered(table, len(rows)), np.nan_to_num(weights))


def _could_be_matrix(
    table: Table, top: list[str] | None, side: list[str] | None, columns: list[int]
) -> bool:
    if table.options.columns and table.num_rows < _SURELY_SQUARE:
        return False
    # Letters and names like P1 head matrices as well as lists of pairs, but words like from do not.
    words = [name for name in top or [] if len(name) > 2 and not name[-1].isdigit()]
    if sum(map(names.is_known, words)) > 1 or (top and not side and is_heading(top[0])):
        return False
    if any(labels and len(set(labels) - {""}) < len(labels) for labels in (top, side)):
        return False
    if top and side and not _only_count(top) and not all(map(_is_respelt, top, side)):
        return False
    if not top and side and look_numeric(table.columns[0]).any() and not _only_count(side):
        return False
    cells = (table.columns[column] for column in columns)
    return all((look_numeric(c) | missing(c) | matching(c, _TRUTH)).all() for c in cells)


def _is_like_matrix(weights: NDArray[np.float64], *, labelled: bool) -> bool:
    """With no labels to match, the values must show it: columns of ids look nothing like this."""
    if np.array_equal(weights, weights.T) or np.isin(weights, (0, 1)).all():
        return True
    mostly_empty = 2 * np.count_nonzero(weights) < weights.size
    large = len(weights) >= _SURELY_SQUARE
    return not weights.diagonal().any() or (large and bool(mostly_empty or not labelled))


def _only_count(labels: list[str]) -> bool:
    found = [_COUNTER.fullmatch(label) for label in labels]
    numbers = [int(match[1]) for match in found if match]
    return numbers in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def _is_respelt(above: str, beside: str) -> bool:
    """R makes the column names X101 and Ann.Lee of 101 and Ann Lee."""
    return names.key(above) in (names.key(beside), "x" + names.key(beside))


def _weights(table: Table, columns: list[int]) -> NDArray[np.float64]:
    def numbers(column: int) -> NDArray[np.float64]:
        cells = table.columns[column]
        if pc.ascii_is_alpha(cells[0]).as_py() and matching(cells, _TRUTH).all():
            return matching(cells, "(?i)true").astype(np.float64)
        return table.numbers(column)

    return np.nan_to_num(np.column_stack([numbers(column) for column in columns]))


def _numbered(table: Table, size: int) -> Cells:
    table.notes.append(f"The matrix names nobody, so people are its rows, numbered 1 to {size}.")
    return pa.array(np.arange(size) + 1).cast(pa.large_string())


def _graph(table: Table, ids: Cells, weights: NDArray[np.float64]) -> GraphFile:
    is_upper, is_lower = not np.tril(weights, -1).any(), not np.triu(weights, 1).any()
    symmetric = np.array_equal(weights, weights.T)
    # People who fill in a matrix by hand often fill one half.
    directed = not (symmetric or is_upper or is_lower)
    if table.options.directed is not None:
        directed = table.options.directed
    tails, heads = np.nonzero(np.triu(weights) if symmetric and not directed else weights)
    if not symmetric:
        way = "from its row to its column" if directed else "both ways"
        table.notes.append(f"The matrix is not symmetric. Each contact goes {way}.")
    values = pa.array(weights[tails, heads].astype(np.float64)).cast(pa.large_string())
    edges = replace(
        table,
        columns=[ids.take(tails), ids.take(heads), values],
        lines=table.lines[tails],
        lengths=None,
        header=["source", "target", "weight"],
        form=f"an adjacency matrix in {table.form}",
        separator=None,
        options=replace(table.options, decimal="point"),
    )
    nodes = replace(table, columns=[ids], lengths=None, header=["id"], notes=[])
    return GraphFile(nodes, edges, np.full(len(tails), directed), directed)
