"""`plan`, `compare` and `evaluate` on a scenario file."""

import pytest

from ..flows.village import snapshot, store, write_scenario


@pytest.fixture
def ask(cli, database, tmp_path):
    store(database)
    database.write("MATCH (p:Person {id: 'eve'}) SET p.status = 'sick'")
    before = snapshot(database)

    def call(command, *flags, **settings):
        return cli(command, write_scenario(tmp_path, **settings), *flags, "--format", "json")

    yield call
    assert snapshot(database) == before


def dosed(finished):
    return [dose["id"] for dose in finished.json()["schedule"]]


def test_plan_takes_the_scenarios_keys_unless_an_option_is_typed(ask):
    dated = ask("plan", plan="budget = 1\nstart_date = 2024-03-04\nstep_days = 7").json()
    assert dated["schedule"][1] == {"step": 2, "date": "2024-03-11", "id": "gus"}
    assert dosed(ask("plan", "--budget", 2)) == ["bob", "fay"]
    assert dosed(ask("plan", "--source", "status=sick")) == ["dan"]
    assert ask("plan", "--objective", "min-budget", "--target", "bob,fay").json()["value"] == 2
    spreading = 'budget = 1\nmodel = "spreading"'
    assert ask("plan", plan=spreading).json()["model"] == "spreading"
    assert ask("plan", "--model", "non-spreading", plan=spreading).json()["model"] != "spreading"


def test_compare_and_evaluate(ask, tmp_path):
    rows = {row["strategy"]: row["infected"] for row in ask("compare").json()}
    assert (rows["plan"], rows["none"]) == (2, 7)
    finding = {"outbreak": 'sources = "ann"\ntargets = "eve"', "plan": 'objective = "min-budget"'}
    assert "Add --budget" in ask("compare", **finding).error
    assert ask("compare", "--budget", 1, **finding).json()[0]["value"] == 1

    chance = "[uncertainty]\ntransmission = 0"
    assert ask("evaluate", rest=chance).json()["mean_infected"] == 1
    assert ask("evaluate", "--transmission", 1, rest=chance).json()["mean_infected"] == 7
    assert ask("evaluate", plan="budget = 1\nadaptive = true").json()["mean_infected"] == 7
    (schedule := tmp_path / "doses.csv").write_text("id,step\nbob,1\nfay,1\n")
    assert "over the budget" in ask("evaluate", "--schedule", schedule).error
    assert ask("evaluate", "--schedule", schedule, "--budget", 2).json()["mean_infected"] == 1


def test_mistakes(ask, cli, tmp_path):
    assert "--since is for a file of contacts" in ask("plan", "--since", "2024-03-01").error
    assert "not both" in ask("plan", tmp_path / "contacts.csv").error
    assert "'zoe' not found" in ask("plan", "--source", "zoe").error
    assert "does not exist" in cli("evaluate", tmp_path / "absent.toml").error
    assert "--source" in cli("evaluate", tmp_path / "contacts.csv").error
