import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ffalgo import InputError, Network


def pairs(network):
    tails, heads = network.ids_at(network.arcs.tails()), network.ids_at(network.arcs.heads)
    return set(zip(tails, heads, strict=True))


@pytest.mark.parametrize("directed", [False, True])
def test_all_ways_in_agree(directed):
    graph = nx.gnp_random_graph(40, 0.2, seed=1, directed=directed)
    frame = nx.to_pandas_edgelist(graph)
    for network in (
        Network.from_networkx(graph),
        Network.from_pandas(frame, directed=directed),
        Network.from_scipy(nx.to_scipy_sparse_array(graph)),
    ):
        assert pairs(network) == set(graph.to_directed().edges)
        assert (network.num_edges, network.directed) == (graph.number_of_edges(), directed)


def test_any_hashable_id_comes_back_as_it_went_in():
    ids = [1, 2.5, "1", (0, 1), frozenset({3}), 10**30]
    network = Network.from_networkx(nx.path_graph(ids))
    back = network.ids_at(network.locate(ids, "sources"))
    assert [(node, type(node)) for node in back] == [(node, type(node)) for node in ids]


def test_numbers_find_their_text_and_the_reverse():
    assert Network(["322", "007", 5], [], []).find([322, 7, "5", "05"]).tolist() == [0, -1, 2, -1]
    assert Network(range(4), [], []).find(["3", "x"]).tolist() == [3, -1]


def test_loops_repeats_and_stored_zeros_are_no_contacts():
    assert Network("abc", [0, 1, 0, 2], [1, 0, 1, 2]).num_edges == 1
    assert pairs(Network.from_scipy(sparse.coo_array(([0, 1], ([0, 1], [1, 0]))))) == {(1, 0)}


def test_repeated_contacts_combine():
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "p": [0.5, 0.2]})
    network = Network.from_pandas(frame)
    np.testing.assert_allclose(network.arc_values("p", "sum"), [0.7, 0.7])
    np.testing.assert_allclose(network.arc_values("p", "chance"), [0.6, 0.6])
    directed = Network.from_pandas(frame, directed=True)
    np.testing.assert_allclose(directed.arc_values("p", "chance"), [0.5, 0.2])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Network(["a", "a"], [], []), "these repeat: 'a'"),
        (lambda: Network("ab", [0], [2]), "positions in ids"),
        (lambda: Network.from_scipy(np.ones((2, 3))), "square"),
        (lambda: Network.from_pandas(pd.DataFrame({"Source": [1]})), "Did you mean 'Source'"),
        (lambda: Network.from_pandas(pd.DataFrame({"source": [1], "target": [None]})), "no id"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_table_of_people_adds_properties_and_those_with_no_contact():
    contacts = pd.DataFrame({"source": [1, 2], "target": [2, 9]})
    people = pd.DataFrame({"host": ["3", "2", "1"], "worth": [30, 20, 10]}, index=[7, 7, 5])
    for table in (people, people.set_index("host")):
        network = Network.from_pandas(contacts, people=table, id="host")
        assert network.ids.tolist() == ["3", "2", "1", 9]
        assert network.node_data["worth"].fillna(0).tolist() == [30, 20, 10, 0]
        assert network.arcs.heads.tolist() == [2, 3, 1, 1]
    for table, column, message in (
        (people, "id", "table of people has no column 'id'"),
        (people, "worth", "the people's like 30, 20, 10"),
        (pd.concat([people, people]), "host", "these repeat"),
    ):
        with pytest.raises(InputError, match=message):
            Network.from_pandas(contacts, people=table, id=column)
