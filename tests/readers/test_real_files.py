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
    "files/email-Eu-core.txt": ({"header": True}, 1005, 16064),
    "days/SFHH_tij.dat.gz": (SENSORS, 403, 9565),
    "days/highschool_2012.csv.gz": (SENSORS, 180, 2220),
}


@pytest.mark.parametrize("name", COUNTS)
def test_counts(name):
    options, people, pairs = COUNTS[name]
    network = read_network(DATA / name, **options)
    assert (network.num_nodes, network.num_edges, network.directed) == (people, pairs, False)


@pytest.mark.parametrize("name", [name for name in COUNTS if COUNTS[name][0] is SENSORS])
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


# Small files in the shapes of public ones: their options, people tables, people and pairs.
SHAPES = {
    "matrix_no_labels.csv": ({}, [], 6, 7),
    "matrix_r_names.csv": ({}, [], 6, 7),
    "line_list_lone_cases.csv": ({}, [], 5, 2),
    "list_in_source_column.csv": ({}, [], 5, 5),
    "wide_contacts.csv": ({}, [], 8, 6),
    "infector_with_prefix.csv": ({"match_ids": True}, [], 5, 4),
    "infector_free_text.csv": ({"match_ids": True}, [], 5, 3),
    "household_roster.csv": ({}, [], 8, 7),
    "visit_log.csv": ({}, [], 3, 2),
    "konect_bipartite.txt": ({}, [], 3, 3),
    "member_of_household_ids.csv": ({"columns": "source=h1+m1,target=h2+m2"}, [], 5, 4),
    "sensor_sentinels.csv": ({"nobody": [-1, -2]}, [], 6, 3),
    "people_header_word.csv": ({}, ["people"], 4, 2),
    "people_header_comment.csv": ({}, ["people"], 4, 2),
    "decoy_id.csv": ({}, ["people"], 4, 3),
    "where_twice.csv": ({"where": ["infector!=", "case_id!="]}, [], 3, 2),
    "people_twice.csv": ({}, ["cases", "contacts"], 4, 2),
    "stacked_headers.csv": ({"columns": "source=caze,target=person.uuid"}, [], 5, 3),
    "json_line_above_table.txt": ({}, [], 4, 3),
    "node_link.json": ({}, [], 3, 2),
    "blank_node_id.graphml": ({"where": "source!="}, [], 3, 2),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_that_outbreak_teams_keep(name):
    options, tables, people, pairs = SHAPES[name]
    path = SHARED / "inputs" / name
    tables = [path.with_stem(f"{path.stem}_{table}") for table in tables]
    network = read_network(path, people=tables, **options)
    assert (network.num_nodes, network.num_edges) == (people, pairs)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("infector_with_prefix.csv", "give --match-ids"),
        ("infector_free_text.csv", "Give --match-ids"),
        ("sensor_sentinels.csv", "--nobody=-1,-2"),
        ("member_of_household_ids.csv", "source=h1+m1,target=h2+m2"),
        ("blank_node_id.graphml", "--where 'source!='"),
        ("graphviz.dot", "is a Graphviz file"),
        ("konect_directed.txt", "give --directed"),
        ("node_ids_trailing_space.graphml", "'v1', 'v1 '"),
    ],
)
def test_shapes_that_are_asked_about_or_remarked_on(name, said):
    try:
        words = " ".join(read_contacts(SHARED / "inputs" / name).report)
    except InputError as refusal:
        words = str(refusal)
    assert said in words
