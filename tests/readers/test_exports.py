"""Matrices as programs save them, and the exports of this field's tools."""

import json
import sys
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from ffalgo import InputError
from ffalgo.readers import read_ids
from ffalgo.readers.cells.arrays import arrow_reader
from tests.readers.files import counts, links, pairs, properties, report, values
from tests.readers.test_formats import workbook


def text_of(matrix, top=None, side=None, mark=","):
    rows = [[*([side[i]] if side else []), *map(str, row)] for i, row in enumerate(matrix.tolist())]
    return "".join(mark.join(row) + "\n" for row in ([top] if top else []) + rows)


def save_array(matrix, path):
    with path.open("wb") as file:
        np.save(file, matrix)


def spelt(pattern, matrix):
    return [pattern.format(number + 1) for number in range(len(matrix))]


MATRICES = {
    "savetxt": lambda m: partial(np.savetxt, X=m),
    "save": lambda m: partial(save_array, m),
    "bare": text_of,
    "truths": lambda m: text_of(m > 0).upper(),
    "write.csv": lambda m: text_of(m, ['""', *spelt('"V{}"', m)], spelt('"{}"', m)),
    "write.csv with no row names": lambda m: text_of(m, spelt('"V{}"', m)),
    "write.table": lambda m: text_of(m, spelt('"V{}"', m), spelt('"{}"', m), " "),
    "write.table with names": lambda m: text_of(m, spelt('"{}"', m), spelt('"{}"', m), " "),
    "R's own column names": lambda m: text_of(m, ["", *spelt("X{}", m)], spelt("{}", m)),
    "a corner of 0": lambda m: text_of(m, ["0", *spelt("{}", m)], spelt("{}", m)),
    "pandas": lambda m: pd.DataFrame(m, columns=range(1, len(m) + 1)).to_csv(index=False),
    "a workbook": lambda m: workbook(Sheet=m.tolist()),
}


@pytest.mark.parametrize(("size", "directed"), [(5, False), (12, True), (205, False)])
@pytest.mark.parametrize("form", MATRICES)
def test_matrices_with_no_labels(files, form, size, directed):
    graph = nx.gnm_random_graph(size, size + 2, seed=size, directed=directed)
    contacts = files.read(MATRICES[form](nx.to_numpy_array(graph, dtype=int)))
    edges = [(str(u + 1), str(v + 1)) for u, v in graph.edges]
    assert pairs(contacts) == sorted(edge if directed else tuple(sorted(edge)) for edge in edges)
    assert (len(contacts.ids), contacts.directed) == (size, directed)


@pytest.mark.parametrize(
    "text",
    [
        "Ann,Bo,Cy\n0,2,0\n2,0,5\n0,5,0\n",
        "Ann,0,2,0\nBo,2,0,5\nCy,0,5,0\n",
        '"Ann" "Bo" "Cy"\n"Ann" 0 2 0\n"Bo" 2 0 5\n"Cy" 0 5 0\n',
        ",Cy,Ann,Bo\nAnn,0,0,2\nBo,5,2,0\nCy,0,0,5\n",
    ],
)
def test_matrices_with_some_labels(files, text):
    contacts = files.read(text)
    assert (pairs(contacts), values(contacts, "weight")) == (links("Ann-Bo Bo-Cy"), [2, 5])


def test_a_first_row_of_different_weights_is_no_header(files):
    assert counts(files.read("0,7,3,9\n7,0,4,0\n3,4,0,0\n9,0,0,0\n")) == (4, 4)


def test_a_square_table_of_pairs_is_no_matrix(files):
    assert counts(files.read("from,to,weight\n0,1,1\n1,0,1\n1,1,0\n", directed=True)) == (2, 2)


SORMAS = [
    ["Contact", "Contact", "Person", "Contact"],
    ["uuid", "caze", "person.uuid", "lastContactDate"],
    ["##Contact ID", "Source case", "Person ID", "Date of last contact"],
    ["U1-A", "C1-B", "P1-C", "14.03.2021"],
    ["U2-A", "C1-B", "P2-D", ""],
    ["U3-A", "", "P3-E", "16.03.2021"],
]


@pytest.mark.parametrize("columns", [None, "source=caze,target=person.uuid", "source=2,target=3"])
@pytest.mark.parametrize(
    "content",
    [
        "\n".join(";".join(row) for row in SORMAS),
        "\n".join(",".join(f'"{cell}"' for cell in row) for row in SORMAS),
        "\n".join(";".join(row) for row in SORMAS).replace("##", ""),
        workbook(Export=SORMAS),
    ],
    ids=["plain", "quoted", "bare captions", "workbook"],
)
def test_sormas_stacks_its_headers(files, content, columns):
    contacts = files.read(content, columns=columns)
    assert (pairs(contacts), len(contacts.ids)) == ([("C1-B", "P1-C"), ("C1-B", "P2-D")], 4)
    assert contacts.dated


def test_epihiper_describes_its_tables_in_json(files):
    network = '{"encoding":"text","time":{"unit":"s"}}\n'
    network += "targetPID,targetActivity,sourcePID,sourceActivity,duration,LID\n"
    network += "1,1:2,2,1:2,900,7\n2,1:2,1,1:2,900,7\n"
    contacts = files.read(network, people='{"name":"traits"}\npid,hid,age\n1,5,30\n2,5,4\n')
    assert (pairs(contacts), values(contacts, "duration")) == (links("1-2"), [900])
    assert properties(contacts, "age") == {"1": 30, "2": 4}


def test_go_data_relationships(files):
    records = [{"id": "r", "sourcePerson": {"id": "a"}, "targetPerson": {"id": b}} for b in "bc"]
    table = "ID,Source UID,Target UID\nr,a,b\ns,a,c\n"
    flat = "ID,Source,Source ID,Target,Target ID\nr,,a,,b\ns,,a,,c\n"
    flagged = [{"persons": [{"id": b, "target": True}, {"id": "a", "source": True}]} for b in "bc"]
    lines = "\n".join(map(json.dumps, records))
    for content in (json.dumps(records, indent=1), lines, table, flat, json.dumps(flagged)):
        assert pairs(files.read(content)) == links("a-b a-c")


def test_konect_names_its_columns_and_its_direction(files):
    contacts = files.read("% asym positive\n% 2 3 3\n1 2 4 1200000000\n2 3 1 1200000020\n")
    assert (values(contacts, "weight"), contacts.dated) == ([4, 1], True)
    assert "give --directed" in report(contacts)
    assert "--directed" not in report(files.read("% sym unweighted\n1 2\n"))


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("name", ["edges", "links"])
def test_node_link_json(files, name, indent):
    graph = nx.MultiDiGraph([(2, 1, {"weight": 0.5}), (2, 1, {"weight": 2}), (1, 0, {"weight": 1})])
    graph.add_node("Zoë", age=4)
    contacts = files.read(json.dumps(nx.node_link_data(graph, edges=name), indent=indent))
    assert (pairs(contacts), values(contacts, "weight")) == (links("1-0 2-1"), [1, 2.5])
    assert (properties(contacts, "age"), list(contacts.properties)) == ({"Zoë": 4}, ["weight"])


def test_links_may_give_places_in_the_list_of_nodes(files):
    graph = {"nodes": [{"name": "Ann"}, {"name": "Bo"}], "links": [{"source": 1, "target": 0}]}
    assert pairs(files.read(json.dumps(graph))) == links("Ann-Bo")


def test_links_may_be_wrapped_or_hold_whole_nodes(files):
    nodes = [{"id": "a"}, {"id": "b"}]
    simulated = {"nodes": nodes, "links": [{"source": nodes[0], "target": nodes[1]}]}
    for graph in (simulated, nx.cytoscape_data(nx.Graph([("a", "b")]))):
        assert pairs(files.read(json.dumps(graph))) == links("a-b")


def test_nodes_that_only_spaces_tell_apart_are_named(files):
    text = '<graphml><graph><node id="a"/><node id="a "/><node id=" b"/></graph></graphml>'
    assert "differ only by spaces around them: 'a', 'a '. If" in report(files.read(text))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("/* made\n today */\n// by hand\ngraph {\n a -- b\n}\n", "is a Graphviz file"),
        ('{"nodes": [{"id": 1}], "links": [{"sou', "damaged or cut short"),
        ("[[0, 1], [1, 0]]", "neither a list of records nor a graph"),
        ("[" * 100_000, "damaged or cut short"),
        (partial(save_array, np.zeros((4, 2))), "not a square NumPy array"),
        (partial(save_array, np.array([[{}]])), "not a square NumPy array"),
        ('# flu\nname = "flu"\n\n[outbreak]\nsources = ["a", "b"]\n', "is a scenario.*ffalgo run"),
    ],
    ids=range(7),
)
def test_what_is_not_read_is_named(files, content, message):
    with pytest.raises(InputError, match=message):
        files.read(content)


def test_a_scenario_is_no_list_of_ids(files):
    with pytest.raises(InputError, match="is a scenario"):
        read_ids(files.save("budget = 3\n", "flu.toml"))


def test_arrow_is_given_no_python_memory():
    # Its threads may let go of their input while Python exits, and Python's memory then aborts.
    data = bytes(bytearray(b"a,b\n"))
    references = sys.getrefcount(data)
    reader = arrow_reader(data, memoryview(data)[2:])
    assert sys.getrefcount(data) == references
    assert reader.read() == b"a,b\nb\n"
