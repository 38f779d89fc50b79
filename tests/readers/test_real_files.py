"""Published files, against the counts that the reference folder states."""

import pytest

from ffalgo import InputError, read_network
from ffalgo.readers import ReadOptions, read_contacts
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared

DATA = SHARED / "data"
SENSORS = {"columns": "time,source,target"}
COUNTS = {
    "workplace/workplace_InVS15_tij.dat.gz": (SENSORS, 217, 4274),
    "files/workplace_InVS_tij.dat.zip": (SENSORS, 92, 755),
    "files/hospital_lyon_contacts.dat.gz": (SENSORS, 75, 1139),
    "files/primaryschool.csv.gz": (SENSORS, 242, 8317),
    "files/sp_school_day1.gexf.gz": ({}, 236, 5899),
    "files/calls.csv": ({}, 536, 621),
    "files/fb_friends.csv": ({}, 800, 6418),
    "files/ca-GrQc.txt": ({}, 5242, 14484),
    "files/ca-GrQc.mtx": ({}, 5242, 14484),
    "files/email-Enron.txt.gz": ({}, 36692, 183831),
    "files/power.gml": ({}, 4941, 6594),
    "files/tech-RL-caida.edges.gz": ({}, 190914, 607610),
    "files/relationships_clean.csv": ({}, 95, 100),
    "files/mers_korea_2015_contacts.csv": ({}, 97, 98),
}


@pytest.mark.parametrize("name", COUNTS)
def test_counts(name):
    options, people, pairs = COUNTS[name]
    network = read_network(DATA / name, **options)
    assert (network.num_nodes, network.num_edges, network.directed) == (people, pairs, False)


@pytest.mark.parametrize("name", [name for name in COUNTS if COUNTS[name][0]])
def test_unnamed_columns_are_asked_about(name):
    with pytest.raises(InputError, match=r"(?s)It begins:\n  \d+ .*--columns"):
        read_network(DATA / name)


def test_a_directed_multigraph():
    network = read_network(DATA / "files/mention.graphml.gz")
    assert (network.num_nodes, network.directed) == (7175, True)
    assert network.edge_data["count"].max() > 1


def test_workplace_with_its_people_and_fifteen_minutes():
    contacts = read_contacts(
        DATA / "workplace/workplace_InVS15_tij.dat.gz",
        ReadOptions(seconds_per_row=20, **SENSORS),
        people=DATA / "workplace/workplace_InVS15_metadata.txt",
    )
    network = contacts.to_network(min_duration="15 minutes")
    assert (network.num_nodes, network.num_edges) == (232, 429)
    assert network.node_data["group"][network.find([20])[0]] == "DCAR"
    described = "\n".join(contacts.describe(min_duration="15m"))
    assert "429 pairs among 198 people" in described
    assert "with no contacts: 15 ids" in described
    assert "Time is flattened" in described


def test_trees_that_share_names_are_not_joined():
    path = DATA / "files/outbreaktrees_edges.csv"
    with pytest.raises(InputError, match="holds 382 networks"):
        read_network(path)
    apart = read_network(path, "network=tree_id")
    assert len({name.rpartition("/")[0] for name in apart.ids}) == 382
    one = read_network(path, where="tree_id=aus.2000.meas.1.00")
    assert one.num_edges == one.num_nodes - 1 > 0
