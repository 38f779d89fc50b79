"""Files and networks into Neo4j, and back out."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest

from ffalgo.errors import DatabaseError, FfalgoError, InputError
from ffalgo.model.network import Network
from ffalgo.readers import ReadOptions, read_contacts
from ffalgo.store.importing import import_contacts, import_network, writer
from ffalgo.store.importing.values import Changes
from ffalgo.store.reading import read_network, read_selection
from ffalgo.store.settings import NetworkSettings, OutbreakSettings
from tests.flows.village import snapshot
from tests.shared import SHARED, needs_shared

from ..reading.test_reading import pairs

MONDAY = "source,target,time,duration\nb,a,2024-03-04T09:00,600\nb,c,2024-03-04T10:00,60\n"
TUESDAY = "source,target,time,duration\na,b,2024-03-05T09:00,300\nc,d,2024-03-05T10:00,900\n"
CHAIN = "source,target\n" + "".join(f"p{i},p{i + 1}\np{i},p{i + 1}\n" for i in range(20))


@pytest.fixture
def parse(tmp_path):
    def parse(text, people=None, **options):
        (tmp_path / "contacts.csv").write_text(text)
        if people:
            (tmp_path / "people.csv").write_text(people)
        table = people and tmp_path / "people.csv"
        return read_contacts(tmp_path / "contacts.csv", ReadOptions(**options), people=table)

    return parse


def everything(database):
    nodes = database.read("MATCH (n) RETURN labels(n) AS labels, properties(n) AS properties")
    links = database.read("MATCH (a)-[r]->(b) RETURN a.id AS a, b.id AS b, properties(r) AS r")
    for row in nodes + links:
        row.update(
            {key: sorted(value.items()) for key, value in row.items() if type(value) is dict}
        )
    return sorted(map(str, nodes + links))


def stored(database, *names):
    rows = database.read(
        "MATCH (a)-[r:CONTACT]-(b) WHERE a.id < b.id RETURN a.id + b.id AS pair, r"
    )
    assert len({row["pair"] for row in rows}) == len(rows)
    return {row["pair"]: tuple(row["r"].get(name) for name in names) for row in rows}


def read(database, **settings):
    return pairs(read_network(database, NetworkSettings(**settings)))


def test_a_second_file_adds_and_a_repeated_one_changes_nothing(database, parse):
    first = import_contacts(database, parse(MONDAY))
    second = import_contacts(database, parse(TUESDAY))
    assert (first.new_people, first.new_contacts) == (3, 2)
    assert (second.new_people, second.new_contacts, second.extended_contacts) == (1, 1, 1)
    assert stored(database, "count", "duration") == {"ab": (2, 900), "bc": (1, 60), "cd": (1, 900)}
    before = everything(database)
    for text in (MONDAY, TUESDAY):
        again = import_contacts(database, parse(text))
        assert (again.new_people, again.new_contacts, again.extended_contacts) == (0, 0, 0)
    assert everything(database) == before


def test_an_export_that_overlaps_the_last_adds_only_what_is_new(database, parse):
    import_contacts(database, parse(MONDAY))
    receipt = import_contacts(database, parse(MONDAY + TUESDAY.partition("\n")[2]))
    assert receipt.repeats == 2
    assert stored(database, "count", "duration") == {"ab": (2, 900), "bc": (1, 60), "cd": (1, 900)}


def test_forgotten_durations_can_be_added(database, parse):
    text = "time,source,target\n20,a,b\n40,a,b\n"
    import_contacts(database, parse(text))
    import_contacts(database, parse(text, seconds_per_row=20))
    assert stored(database, "count", "duration", "times") == {"ab": (2, 40, [20, 40])}


def test_files_without_times_add_up_like_rows_of_one_file(database, parse):
    header = "source,target,weight,probability,distance\n"
    rows = ["a,b,1,0.5,1\n", "b,a,2,0.5,4\n"]
    for row in [*rows, *rows]:
        import_contacts(database, parse(header + row))
    names = "count", "weight", "probability", "distance"
    together = parse(header + "".join(rows)).pairs().data.loc[0, list(names)]
    assert stored(database, *names) == {"ab": tuple(together)} == {"ab": (2, 3, 0.75, 2.5)}


def test_windows_and_minimum_durations(database, parse):
    import_contacts(database, parse(MONDAY))
    import_contacts(database, parse(TUESDAY))
    assert read(database, min_duration="15m") == {("a", "b"), ("c", "d")}
    assert read(database, until="2024-03-04") == {("a", "b"), ("b", "c")}
    assert read(database, since="2024-03-05", min_duration="15m") == {("c", "d")}
    assert read(database, last_days=1) == set()


def test_the_scenario_can_still_choose_to_follow_the_files_directions(database, parse):
    import_contacts(database, parse("source,target\nb,a\nb,c\nc,b\nd,c\n"))
    import_contacts(database, parse("source,target\nc,d\n"))
    assert len(stored(database)) == 3
    assert read(database, directed=True) == set(map(tuple, ["ba", "bc", "cb", "cd", "dc"]))
    with pytest.raises(InputError, match="merged the two directions"):
        read_network(database, NetworkSettings(directed=True), edge_properties=["count"])


def test_a_directed_import_keeps_each_direction_apart(database, parse):
    import_contacts(database, parse("source,target,duration\na,b,5\n", directed=True))
    import_contacts(database, parse("source,target,duration\nb,a,5\n", directed=True))
    assert read(database, directed=True, min_duration=6) == set()
    assert read(database, min_duration=10) == {("a", "b")}


def test_a_later_people_table_updates_only_the_cells_that_it_fills(database, parse):
    import_contacts(database, parse(MONDAY, "id,status,age\na,sick,30\nb,sick,40\nz,well,\n"))
    receipt = import_contacts(database, parse(MONDAY, "id,status\na,\nc,sick\n"))
    assert (receipt.changed_values, receipt.kept_values) == ({"status": Changes(1, 0, 0)}, 1)
    people = database.read("MATCH (p:Person) RETURN properties(p) AS p ORDER BY p.id")
    assert [row["p"] for row in people] == [
        {"id": "a", "status": "sick", "age": 30},
        {"id": "b", "status": "sick", "age": 40},
        {"id": "c", "status": "sick"},
        {"id": "z", "status": "well"},
    ]


@pytest.mark.no_constraints
def test_a_dry_run_writes_nothing_and_foretells_the_receipt(database, parse):
    overlapping = MONDAY + TUESDAY.partition("\n")[2]
    for text, people in [(MONDAY, "id,age\na,3\nb,4\n"), (overlapping, "id,age\na,\nb,5\nc,6\n")]:
        contacts, before = parse(text, people), snapshot(database)
        foretold = import_contacts(database, contacts, clear=[contacts], dry_run=True)
        assert snapshot(database) == before
        receipt = import_contacts(database, contacts, clear=[contacts])
        assert replace(foretold, seconds=receipt.seconds, dry_run=False) == receipt
    assert receipt.changed_values == {"age": Changes(added=1, replaced=1, cleared=1)}
    assert (receipt.new_contacts, receipt.extended_contacts, receipt.repeats) == (1, 1, 2)
    with pytest.raises(InputError, match="are undirected"):
        import_contacts(database, parse(TUESDAY, directed=True), dry_run=True)


@pytest.mark.parametrize("fatal_batch", [2, 6])
def test_an_interrupted_import_is_noted_and_finished(database, parse, monkeypatch, fatal_batch):
    monkeypatch.setattr(writer, "BATCH_SIZE", 6)
    batches = iter(range(1, 100))

    def report(*_):
        if next(batches) == fatal_batch:
            raise KeyboardInterrupt

    def notes():
        return read_selection(database, NetworkSettings(), OutbreakSettings(sources=[])).notes

    monkeypatch.setattr(writer._Import, "_report", report)
    with pytest.raises(KeyboardInterrupt):
        import_contacts(database, parse(CHAIN))
    assert len(stored(database)) < 20
    assert any("interrupted" in note for note in notes())
    import_contacts(database, parse(CHAIN))
    assert list(stored(database, "count").values()) == [(2,)] * 20
    assert notes() == []


def test_someone_replaced_during_an_import_gets_no_contact_of_another(database, parse, monkeypatch):
    def replace(_, done, total, what):
        if what == "people":  # To the import, this is a node whose internal id was used again.
            database.write("MATCH (p:Person {id: 'c'}) SET p.id = 'stranger'")

    with monkeypatch.context() as patch:
        patch.setattr(writer._Import, "_report", replace)
        with pytest.raises(DatabaseError, match="Run the import again"):
            import_contacts(database, parse(MONDAY))
    assert not stored(database)
    assert import_contacts(database, parse(MONDAY)).new_contacts == 2
    assert not database.read("MATCH (:Person {id: 'stranger'})--(other) RETURN other")


def test_imports_at_once_make_one_relationship_a_pair(database, parse, monkeypatch):
    monkeypatch.setattr(writer, "BATCH_SIZE", 3)
    files = [parse(CHAIN), parse(CHAIN), parse(CHAIN + "x,y\n")]
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda contacts: import_contacts(database, contacts), files))
    assert sum(receipt.new_contacts for receipt in receipts) == 21
    assert sorted(stored(database, "count").values()) == [(1,)] + [(4,)] * 20


@pytest.mark.parametrize(
    ("change", "text", "options", "message"),
    [
        ("", TUESDAY, {"directed": True}, "are undirected"),
        ("", "source,target,time\nx,y,20\n", {}, "have dates as times"),
        ("", "source,target,imports\nx,y,2\n", {}, "Rename that column"),
        ("", f"source,target\n{'x' * 2001},y\n", {}, "characters"),
        ("CREATE (:Person {id: 7})", TUESDAY, {}, "numbers as ids"),
        ("MATCH (r:FirefighterImport) SET r.format = 2", TUESDAY, {}, "Upgrade ffalgo"),
    ],
    ids=["direction", "times", "column", "long id", "numeric ids", "format"],
)
def test_a_refused_import_changes_nothing(database, parse, change, text, options, message):
    import_contacts(database, parse(MONDAY))
    if change:
        database.write(change)
    before = everything(database)
    with pytest.raises(FfalgoError, match=message):
        import_contacts(database, parse(text, **options))
    assert everything(database) == before


def test_a_newer_format_is_not_read(database, parse):
    import_contacts(database, parse(MONDAY))
    database.write("MATCH (r:FirefighterImport) SET r.format = 2")
    with pytest.raises(DatabaseError, match="Upgrade ffalgo"):
        read(database)


def test_beside_the_users_own_people_and_index(database, parse):
    database.write("CREATE (:Person {id: 'a', name: 'Ann'}), (:Person {id: 'a'})")
    with pytest.raises(InputError, match="share an id"):
        import_contacts(database, parse(MONDAY))
    database.write("MATCH (p:Person) WHERE p.name IS NULL DELETE p")
    database.write("CREATE INDEX FOR (p:Person) ON (p.id)")
    assert import_contacts(database, parse(MONDAY)).new_people == 2
    assert database.read("MATCH (p {id: 'a'}) RETURN p.name AS name") == [{"name": "Ann"}]


def test_a_network_with_properties(database):
    network = Network(
        [3, 1, 2, 9],
        [0, 1],
        [1, 2],
        node_data=pd.DataFrame({"age": [30, 10, 20, None], "group": ["x", None, "y", "z"]}),
        edge_data=pd.DataFrame({"duration": [5.0, 7.0]}),
    )
    names = {"label": "Town dweller", "relationship": "MET"}
    assert [import_network(database, network, **names).new_contacts for _ in "12"] == [2, 0]
    back = read_network(
        database, NetworkSettings(**names), node_properties=["age"], edge_properties=["duration"]
    )
    assert back.ids.tolist() == ["1", "2", "3", "9"]
    assert back.node_values("age")[:3].tolist() == [10, 20, 30]
    assert back.arc_values("duration", "sum").tolist() == [7, 5, 7, 5]


@needs_shared
def test_the_workplace_study(database):
    folder = SHARED / "data" / "workplace"
    contacts = read_contacts(
        folder / "workplace_InVS15_tij.dat.gz",
        ReadOptions(columns="time,source,target", seconds_per_row=20),
        people=folder / "workplace_InVS15_metadata.txt",
    )
    receipt = import_contacts(database, contacts)
    assert (receipt.new_people, receipt.new_contacts) == (232, 4274)
    long = read(database, min_duration="15m")
    assert (len(long), len({person for pair in long for person in pair})) == (429, 198)
    window = {"since": 100_000, "until": 400_000, "min_duration": "5m"}
    assert read(database, **window) == pairs(contacts.to_network(**window))
    with pytest.raises(InputError, match="plain numbers"):
        read(database, since="2015-01-01")
