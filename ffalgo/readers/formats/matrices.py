"""A table with the same people along its top and down its side, as R, pandas and Gephi save one."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..cells.table import Table
from .graphs import GraphFile


def as_matrix(table: Table) -> GraphFile | None:
    """The table's graph if it is an adjacency matrix. An empty cell or a 0 is no contact."""
    size = table.num_rows
    if table.header is None or size < 3 or table.width != size + 1:
        return None
    ids = table.columns[0]
    if table.header[1:] != ids.to_pylist():
        return None
    # pandas numbers the rows and the columns of any table, and a small one may be square.
    if size < 10 and len({table.columns[i + 1][i].as_py() for i in range(size)}) > 1:
        return None
    weights = np.nan_to_num(np.column_stack([table.numbers(i + 1) for i in range(size)]))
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
    values = pa.array(weights[tails, heads]).cast(pa.large_string())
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
