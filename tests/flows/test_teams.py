"""Two teams in two villages, from the file and through Neo4j, over two days."""

import pytest

from ffalgo.errors import InputError
from ffalgo.flows.scenario.file import load_scenario
from ffalgo.flows.sweep.grid import budget_by_step, stock_by_team
from ffalgo.readers import read_contacts
from ffalgo.store.importing import import_contacts

SCENARIO = """
name = "villages"
[network]
groups = ["household", "village"]
[outbreak]
sources = ["p00"]
symptom_onset = "onset"
[plan]
adaptive = true
start_date = 2026-03-04
teams = "village"
budget = { North = 2, South = 3 }
stock = { North = 3, South = 40 }
priority = [{ role = "nurse" }]
[uncertainty]
disease = "measles"
samples = 200
"""
OPTIONS = (
    "--source p00 --symptom-onset onset --adaptive --start-date 2026-03-04 --disease measles "
    "--teams village --budget North=2,South=3 --stock North=3,South=40 --priority role=nurse "
    "--samples 200 --format json"
)


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "villages.toml").write_text(SCENARIO)
    return tmp_path / "villages.toml"


def today(rows):
    return sorted((row["team"], row["id"]) for row in rows if row["step"] == 1)


def test_each_team_gets_its_list_and_uses_up_its_own_stock(cli, database, prefect_api, scenario):
    rows = [
        f"p{i:02},h{i // 4},{'North' if i < 20 else 'South'},{'nurse' if i % 20 == 19 else 'cook'},"
        f"{'2026-03-03' * (i == 0)}\n"
        for i in range(40)
    ]
    roster, sheet = scenario.with_name("roster.csv"), scenario.with_name("north.csv")
    roster.write_text("".join(["id,household,village,role,onset\n", *rows]))
    import_contacts(database, read_contacts(roster))
    run = cli("run", scenario, "--format", "json").json()
    assert today(run["schedule"]) == today(cli("plan", roster, *OPTIONS.split()).json()["schedule"])
    by_team, spare, priority = run["supply_notes"]
    assert by_team == 'The doses of step 1, by team: 2 for "North" and 3 for "South".'
    assert spare.startswith('The team "South" has 2 doses to spare, and the team "North" could')
    assert priority.startswith("The priority rule")

    north = cli("query", "day_list", "--team", "North", "--format", "json").json()
    assert [row["role"] for row in north] == ["dose", "dose", "reserve 1", "reserve 2", "reserve 3"]
    assert north[1]["id"] == "p19"
    assert north[1]["dose_reason"].startswith("Priority group 1 (role: nurse).")
    assert "Did you mean 'North'" in cli("query", "day_list", "--team", "Nort").error
    (first, *_) = cli("query", "schedule", "--step", 1, "--format", "json").json()
    assert first["reserves"] == [row["id"] for row in north[2:]]

    sheet.write_text(
        "id,outcome,date\n" + "".join(f"{r['id']},given,2026-03-04\n" for r in north[:2])
    )
    assert cli("record", sheet, "--scenario", scenario).code == 0
    same_day = cli("plan", scenario, "--format", "json").json()
    assert [team for team, _ in today(same_day["schedule"])] == ["South"] * 3
    next_day = cli("plan", scenario, "--start-date", "2026-03-05", "--format", "json").json()
    assert (next_day["team_stocks_left"], next_day["team_last_steps"]) == ([1, 40], [1, 14])
    assert [row["step"] for row in next_day["schedule"] if row["team"] == "North"] == [1]
    assert cli("forecast", scenario, "--days", 7).code == 0

    database.write("MATCH (person:Person {id: 'p05'}) REMOVE person.village")
    assert "no team is given in 'village' for 'p05'" in cli("plan", scenario).error


def test_a_sweep_shares_its_totals_out_in_the_usual_proportions(scenario):
    plan = load_scenario(scenario).plan
    shares = [tuple(budget_by_step(plan, total).values()) for total in (0, 4, 5, 6, 10)]
    assert shares == [(0, 0), (2, 2), (2, 3), (2, 4), (4, 6)]
    assert stock_by_team(plan, 86) == {"North": 6, "South": 80}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('teams = "village"', "", "budget is given by team"),
        ("North = 2,", "North = -2,", "budget must be 0 or more, not -2"),
        ("North = 3,", 'North = "many",', "stock of the team 'North' must be a whole number"),
        ('[{ role = "nurse" }]', '["p01", "p02"]', "give a list of groups"),
    ],
)
def test_mistakes_in_a_scenario_are_named(scenario, old, new, message):
    scenario.write_text(SCENARIO.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_scenario(scenario)
