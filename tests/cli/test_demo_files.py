"""`ffalgo demo --files` writes the town as files to practise on, and needs no server."""

import ffalgo


def test_the_files_hold_the_week_before_the_date_and_are_not_overwritten(cli, tmp_path):
    assert cli("demo", "--files", tmp_path, "--date", "2025-03-03").code == 0
    contacts = tmp_path / "contacts.csv"
    town = ffalgo.read_network(contacts, people=tmp_path / "people.csv")
    days = sorted({line.split(",")[2] for line in contacts.read_text().splitlines()[1:]})
    assert (town.num_nodes, days[0], days[-1]) == (2000, "2025-02-24", "2025-03-02")
    sick = town.node_data[town.node_data["status"] == "sick"]
    assert len(sick) == sick["onset"].count() > 0
    assert "exists" in cli("demo", "--files", tmp_path).error
