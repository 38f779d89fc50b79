"""From a file, and perhaps a people table, to contacts and to a network."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..errors import InputError
from . import limits
from .bytes.source import FilePath, Source, open_source
from .cells.arrays import Cells, to_cells
from .cells.ids import unknown_ids
from .cells.table import Table
from .columns.filters import conditions
from .columns.roles import column_words, has_usual_ends, header_names
from .contacts.contacts import Contacts
from .contacts.people import People, add_people, compare_ids, has_id_column, read_people
from .contacts.rows import read_rows
from .formats.detection import Format, detect_format
from .formats.edge_lists import read_edge_list
from .formats.gml import read_gml
from .formats.graphs import GraphFile
from .formats.matrices import as_matrix
from .formats.matrix_market import read_matrix_market
from .formats.pajek import read_pajek
from .formats.tables import table_from
from .formats.xml_graphs import read_gexf, read_graphml
from .options import DEFAULTS, Columns, ReadOptions
from .window import Moment
from .wording import counted, flag

if TYPE_CHECKING:
    from ..model.network import Network

logger = logging.getLogger(__name__)

Paths = FilePath | Sequence[FilePath]

_GRAPH_READERS = {
    Format.GRAPHML: read_graphml,
    Format.GEXF: read_gexf,
    Format.GML: read_gml,
    Format.EDGE_LIST: read_edge_list,
    Format.PAJEK: read_pajek,
    Format.MATRIX_MARKET: read_matrix_market,
}


def read_network(
    path: FilePath,
    columns: Columns | None = None,
    directed: bool | None = None,
    *,
    people: Paths | None = None,
    people_columns: Columns | None = None,
    where: str | Mapping[str, str] | None = None,
    min_duration: float | str | None = None,
    since: Moment = None,
    until: Moment = None,
    seconds_per_row: float | None = None,
    duration_unit: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    people_sheet: str | None = None,
) -> "Network":
    """Read a contact network from a table or a graph file, plain or in gzip or zip.

    What the file shows is taken from it, and what it leaves open is an `InputError` that names
    the keyword to give. Ids are strings, as typed. Each pair has the edge properties `count`
    and, if known, `duration` in seconds. Time is flattened: a pair that met within the window is
    in contact at every step. `ffalgo.readers.read_contacts` also tells how the file was read.

    Args:
        columns: Roles by position, "time,source,target", or by name, "source=a,target=b".
        directed: Whether infection passes from source to target only. By default a graph file
            decides, and a table is undirected.
        people: A table with a row for each person. Its columns become node properties.
        people_columns: Names for its columns, "id,group", or which is the id, "id=badge".
        where: Keep only some rows, "tree_id=7".
        min_duration: Keep pairs that met this long in all, "15m" or a number of seconds.
        since, until: Keep contacts that start in this window. A date takes in its whole day.
        seconds_per_row: How long each row's contact lasts, for sensor data.
        duration_unit: "milliseconds", "seconds", "minutes", "hours" or "days".
        dates: "day-first" or "month-first".
        decimal: "point" or "comma".
        encoding, separator, header, sheet, people_sheet: For when they cannot be told.
    """
    options = ReadOptions(
        columns=columns,
        people_columns=people_columns,
        directed=directed,
        dates=dates,
        encoding=encoding,
        separator=separator,
        header=header,
        decimal=decimal,
        sheet=sheet,
        people_sheet=people_sheet,
        seconds_per_row=seconds_per_row,
        duration_unit=duration_unit,
        where=where,
    )
    contacts = read_contacts(path, options, people=people)
    for doubt in unknown_ids(contacts.id_cells):
        logger.warning(doubt)
    return contacts.to_network(min_duration=min_duration, since=since, until=until)


def read_contacts(
    path: FilePath, options: ReadOptions = DEFAULTS, *, people: Paths | None = None
) -> Contacts:
    """Read and check a file, keeping each contact's time and duration, and a report."""
    source = open_source(path)
    reader = _GRAPH_READERS.get(detect_format(source))
    contacts = _from_graph(reader(source, options)) if reader else _from_table(source, options)
    tables = _listed(people) or ([] if options.people_sheet is None else [path])
    if not tables and options.people_columns is not None:
        raise InputError(f"{flag('people_columns')} needs a people table: give {flag('people')}.")
    for table in tables:
        contacts = _with_people(contacts, source.name, open_source(table), options)
    limits.check(source.name, len(contacts.id_cells), limits.PEOPLE, "people")
    return contacts


def read_people_tables(
    paths: Paths, options: ReadOptions = DEFAULTS, *, known: Sequence[str] = ()
) -> Contacts:
    """People with no contacts. `known` ids, such as stored ones, help to find the id column."""
    contacts = Contacts.of_nobody()
    own = replace(options, sheet=options.people_sheet or options.sheet)
    for path in _listed(paths):
        table, people = _people_table(open_source(path), own, to_cells(known))
        contacts = replace(add_people(contacts, people), notes=(*contacts.notes, *_notes(table)))
        limits.check(table.name, len(contacts.id_cells), limits.PEOPLE, "people")
    return contacts


def _listed(paths: Paths | None) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths or ())


def _from_table(source: Source, options: ReadOptions) -> Contacts:
    expected = header_names(options.columns) + [name for name, _, _ in conditions(options.where)]
    table = table_from(source, options, expected, has_usual_ends)
    if not table.num_rows:
        raise InputError(
            f"{source.name} has a header but no rows. Check the export, or give --no-header "
            "(header=False in Python) if its one line is a contact."
        )
    if (matrix := as_matrix(table)) is not None:
        return _from_graph(matrix)
    if table.header is None:
        table.notes.append("There is no header. If the first row is one, give --header.")
    contacts = read_rows(table, bool(options.directed))
    if not len(contacts.id_cells):
        raise InputError(f"{flag('where')} leaves no row of {source.name}.")
    return replace(contacts, notes=_notes(table))


def _from_graph(graph: GraphFile) -> Contacts:
    edges, options = graph.edges, graph.edges.options
    if not edges.num_rows and not graph.nodes.num_rows:
        raise InputError(f"{edges.name} has no nodes and no edges. Check the export.")
    heading = _heading(edges, "edge")
    directed = graph.directed if options.directed is None else options.directed
    if directed and not graph.one_way.all():
        edges = _with_reverses(edges, np.flatnonzero(~graph.one_way))
        edges.notes.append("The file's undirected edges go both ways.")
    # The ends are known, so only `role=attribute` pairs have anything to add.
    roles = [word for word in column_words(options.columns) if "=" in word]
    edges = replace(edges, options=replace(options, columns=["source=1", "target=2", *roles]))
    contacts = read_rows(edges, directed)
    nodes = read_people(graph.nodes, "id=1", contacts.id_cells)
    contacts = add_people(contacts, nodes)
    if len(nodes.ids) and (undeclared := int((~contacts.listed).sum())):
        edges.notes.append(f"Added {counted(undeclared, 'id')} that only the edges name.")
    notes = (heading, *edges.notes, *graph.nodes.notes)
    return replace(contacts, notes=notes)


def _with_reverses(edges: Table, rows: np.ndarray) -> Table:
    source, target, *others = edges.columns
    turned = zip(edges.columns, [target, source, *others], strict=True)
    return replace(
        edges,
        columns=[pa.concat_arrays([column, other.take(rows)]) for column, other in turned],
        lines=np.concatenate([edges.lines, edges.lines[rows]]),
    )


def _with_people(
    contacts: Contacts, contacts_name: str, source: Source, options: ReadOptions
) -> Contacts:
    # The two files often come from different programs, so these say nothing about this one.
    own = replace(options, separator=None, header=None, sheet=options.people_sheet)
    table, people = _people_table(source, own, contacts.id_cells)
    differences = compare_ids(contacts.id_cells, people, table, contacts_name)
    notes = (*contacts.notes, *_notes(table), *differences)
    return replace(add_people(contacts, people), notes=notes)


def _people_table(source: Source, options: ReadOptions, known: Cells) -> tuple[Table, People]:
    table = table_from(
        source,
        options,
        header_names(options.people_columns),
        lambda table: has_id_column(table) and not has_usual_ends(table),
        "people_sheet",
    )
    if not table.num_rows:
        raise InputError(f"{source.name} has a header but no rows. Check the export.")
    return table, read_people(table, options.people_columns, known)


def _notes(table: Table) -> tuple[str, ...]:
    return (_heading(table, "row"), *table.notes)


def _heading(table: Table, noun: str) -> str:
    return f"Read {table.name} as {table.form}: {counted(table.num_rows, noun)}."
