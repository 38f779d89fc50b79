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
