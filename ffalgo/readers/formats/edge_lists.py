"""Edge lists as NetworkX writes them by default: `a b {'weight': 2}`."""

import ast
import re
from functools import lru_cache

from ...errors import InputError
from .. import limits
from ..bytes.lines import Lines
from ..bytes.source import Source
from ..bytes.text import to_utf8
from ..options import ReadOptions
from ..wording import quoted
from .graphs import GraphBuilder, GraphFile, plain_values

_ROW = re.compile(r"([^{]+)([ \t,;|])(\{.*\})")
# NumPy's numbers show their type, as in np.float64(0.5).
_NUMPY_NUMBER = re.compile(r"\bnp\.\w+\(([-+.\de]+)\)")


def read_edge_list(source: Source, options: ReadOptions) -> GraphFile:
    graph = GraphBuilder(source.name)
    graph.notes += source.notes
    data = to_utf8(source.read(limits.DOCUMENT_BYTES), source.name, options.encoding, graph.notes)
    lines = Lines(data, source.name)
    if options.directed is None:
        graph.notes.append("Contacts go both ways. If the graph was directed, give --directed.")
    for line in map(int, lines.filled_from(0)):
        text = lines[line].strip()
        row = _ROW.fullmatch(text)
        if not text or text.startswith("# ") or (row is None and text.startswith("#")):
            continue
        ends = row[1].split(row[2]) if row else []
        if row is None or len(ends) != 2 or (values := _attributes(row[3])) is None:
            raise InputError(
                f"{source.name}, line {line + 1}: {quoted(text)} is not two ids and their plain "
                "attributes. Write the graph with nx.write_graphml instead."
            )
        graph.add_edge((ends[0], ends[1]), values, bool(options.directed), line + 1)
    return graph.finish("a NetworkX edge list", options, directed=False)


@lru_cache(maxsize=1024)
def _attributes(text: str) -> dict[str, str] | None:
    try:
        values = ast.literal_eval(_NUMPY_NUMBER.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    return plain_values(values) if isinstance(values, dict) else None
