"""Input past a limit is refused before it fills the memory, and XML entities stay unexpanded."""

import gzip
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from ffalgo import InputError, TooLargeError
from ffalgo.readers import limits
from ffalgo.readers.bytes import source

ROWS = "from,to\n" + "".join(f"a{i},b{i}\n" for i in range(100))


def test_a_huge_file_is_refused_by_its_size(files):
    def sparse(path):
        with path.open("wb") as file:
            file.truncate(limits.FILE_BYTES + 1)

    with pytest.raises(TooLargeError, match="2,000,000,000 bytes"):
        files.read(sparse)


def test_a_gzip_is_measured_without_being_kept(files, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000_000)
    monkeypatch.setattr(source, "_KEPT_WHILE_MEASURING", 1_000_000)
    packed = gzip.compress(b"ann,bob\n" * 125_000) * 1000
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError, match="bytes unpacked"):
            files.read(packed)
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()


def test_a_zip_is_refused_by_its_unpacked_size(files, monkeypatch):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("contacts.csv", ROWS)

    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(ROWS) - 1)
    with pytest.raises(TooLargeError, match="bytes unpacked"):
        files.read(write)


def test_long_lines(files):
    with pytest.raises(TooLargeError, match="line 102 is past"):
        files.read(ROWS + "x" * (limits.LINE_BYTES + 1))
    with pytest.raises(TooLargeError, match="line 1 is past"):
        files.read(gzip.compress(b"x" * 1_000_000) * 3000)


@pytest.mark.parametrize(
    ("limit", "most", "word"),
    [("ROWS", 50, "rows"), ("PEOPLE", 199, "people"), ("CELLS", 150, "cells")],
)
def test_graph_size(files, monkeypatch, limit, most, word):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(TooLargeError, match=f"limit of {most} {word}"):
        files.read(ROWS)


def test_parquet_is_refused_by_its_declared_rows(files, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 5)
    with pytest.raises(TooLargeError, match="5 rows"):
        files.read(pd.DataFrame({"from": range(6), "to": 9}).to_parquet)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 99999999999\n",
        "%%MatrixMarket matrix coordinate pattern general\n9999999999 9999999999 1\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n9 9 9999999999\n1 2\n",
        "<graphml>" + "<a>" * 1000,
        ",".join(map(str, range(limits.COLUMNS + 1))),
    ],
    ids=["Pajek", "matrix size", "matrix entries", "nesting", "columns"],
)
def test_a_small_file_that_asks_for_much(files, text):
    with pytest.raises(TooLargeError):
        files.read(text)


def test_one_far_cell_in_a_sheet(files):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    with pytest.raises(TooLargeError, match="cells in a sheet"):
        files.read(book.save)


@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_xml_entities_are_not_expanded(files, root):
    private = files.save("private", "private.txt").as_uri()
    graph = f'<{root}><graph><node id="a"><data key="d">&e;</data></node></graph></{root}>'
    for definition in ('[<!ENTITY e "text">]', f'[<!ENTITY e SYSTEM "{private}">]'):
        with pytest.raises(InputError, match="defines XML entities"):
            files.read(f"<!DOCTYPE {root} {definition}>{graph}")
    outside = files.save('<!ENTITY e "text">', "entities.dtd").as_uri()
    with pytest.raises(InputError, match="is not expanded"):
        files.read(f'<!DOCTYPE {root} SYSTEM "{outside}">{graph}')


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[2] / "docs/reference/files.md").read_text(encoding="utf-8")
    for name, limit in vars(limits).items():
        if name.isupper():
            assert f"| {limit:,} " in manual, name
