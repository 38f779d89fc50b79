"""Generated networks, saved in generated ways, read back as they were."""

import csv
import gzip
import io
from contextlib import suppress
from functools import partial

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ffalgo import FfalgoError
from tests.readers.files import Files, pairs, values

seeded = partial(settings, derandomize=True, deadline=None, database=None)

NUMBERS = st.integers(0, 10**20).map(str)
CODES = st.integers(0, 999).map("{:03}".format) | st.integers(0, 99).map("P{}".format)
NAMES = st.sampled_from(["Zoë", "José Ek", "O'Neil", "NA", "Ann Lee", "Müller-Roy", "null", "Bo"])
HEADERS = [("source", "target"), ("From", "To"), ("ID1", "ID2"), ("caller", "callee")]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("generated"))


def networks(ids):
    pair = st.lists(ids, min_size=2, max_size=2, unique=True)
    return st.lists(pair, min_size=1, max_size=8, unique_by=frozenset)


def undirected(rows):
    return sorted(tuple(sorted(row[:2])) for row in rows)


@st.composite
def saved(draw, rows, header):
    mark = draw(st.sampled_from(",;\t| "))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    table = [header, *rows] if header else rows
    if header and mark != " " and draw(st.booleans()):
        table = [[number or "", *row] for number, row in enumerate(table)]
    stream = io.StringIO()
    csv.writer(stream, delimiter=mark, quoting=quoting, lineterminator="\n").writerows(table)
    lines = stream.getvalue().splitlines()
    for extra in draw(st.lists(st.sampled_from(["", "  ", "# seen by the ward"]), max_size=2)):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    if header and draw(st.booleans()):
        lines.insert(0, "Exported contacts")
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = end.join(lines) + draw(st.sampled_from(["", end]))
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(content) if draw(st.booleans()) else content


@seeded(max_examples=150)
@given(networks(NUMBERS | CODES | NAMES), st.sampled_from(HEADERS), st.data())
def test_text_with_a_header(files, rows, header, data):
    decimal = data.draw(st.sampled_from(".,"))
    weighted = [[*row, f"{number}{decimal}5"] for number, row in enumerate(rows)]
    contacts = files.read(data.draw(saved(weighted, [*header, "weight"])))
    assert pairs(contacts) == undirected(rows)
    assert sorted(values(contacts, "weight")) == [number + 0.5 for number in range(len(rows))]


@seeded(max_examples=200)
@given(st.sampled_from([NUMBERS, NAMES]).flatmap(networks), st.data())
def test_text_without_a_header_loses_no_row(files, rows, data):
    assert pairs(files.read(data.draw(saved(rows, None)))) == undirected(rows)


def write_parquet(graph, path):
    pd.DataFrame(list(graph.edges), columns=["from", "to"]).to_parquet(path)


WRITERS = st.sampled_from(
    [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek, write_parquet]
)


@seeded(max_examples=60)
@given(networks(NUMBERS | CODES | NAMES), WRITERS, st.sampled_from(["csv", "gml", "xlsx"]))
def test_the_content_tells_the_format(files, rows, write, extension):
    contacts = files.read(partial(write, nx.Graph(rows)), f"contacts.{extension}")
    assert pairs(contacts) == undirected(rows)


PIECES = [*',;\t "#%\n\n\n{}', "from", "to", "time", "duration", "id", "1", "2", "é", "1/2/24", "-"]


@seeded(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_gives_a_network_or_a_message(files, text):
    with suppress(FfalgoError):
        assert files.read(text).report[-1].startswith("In all:")


@seeded(max_examples=100)
@given(WRITERS, st.data())
def test_a_damaged_file_gives_a_network_or_a_message(files, write, data):
    content = files.save(partial(write, nx.path_graph(3))).read_bytes()
    start = data.draw(st.integers(0, len(content)))
    damaged = content[:start] + data.draw(st.binary(max_size=2)) + content[start + 3 :]
    with suppress(FfalgoError):
        assert files.read(damaged).report[-1].startswith("In all:")
