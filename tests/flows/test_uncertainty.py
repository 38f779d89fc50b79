import pytest

from .village import CONTACTS, PEOPLE, labels, runs, store, write_scenario


@pytest.fixture
def evaluate(cli, tmp_path):
    """Runs `ffalgo evaluate` on the village, with a schedule file of this content."""
    contacts, doses = tmp_path / "contacts.csv", tmp_path / "doses.csv"
    contacts.write_text("source,target,p\n" + "".join(f"{a},{b},0.5\n" for a, b in CONTACTS))

    def call(schedule, *flags):
        doses.write_bytes(schedule)
        return cli("evaluate", contacts, "--source", "ann", "--schedule", doses, *flags)

    return call


def test_evaluate_reads_the_users_schedule(evaluate):
    flags = ("--transmission", "p", "--samples", 20_000, "--format", "json")
    result = evaluate(b"id,step\nbob,1\nfay,2\n", *flags).json()
    assert result["mean_infected"] == pytest.approx(1.75, abs=0.03)
    assert result["wasted_doses"] == pytest.approx(0.5, abs=0.02)
    assert result["curve"][0] == {"step": 0, "mean": 1, "low": 1, "high": 1}
    from_excel = "Day;Person\r\n1;bob\r\n2;fay\r\n".encode("utf-16")
    assert evaluate(from_excel, *flags).json() == result
    risks = evaluate(b"id,step\nbob,1\n", *flags, "--per-person").json()
    assert [row["id"] for row in risks[:3]] == ["ann", "fay", "gus"]
    assert "Expected infected: 3.0 of 7" in evaluate(b"id,step\nbob,1\n").out


def test_evaluate_takes_what_plan_prints(cli, evaluate, tmp_path):
    (tmp_path / "contacts.csv").write_text("source,target\nann,+4412\n+4412,cat\nann,fay\n")
    for budget in (0, 1):
        flags = ("--source", "ann", "--budget", budget, "--transmission", 0.5, "--iterations", 100)
        plan = ("plan", tmp_path / "contacts.csv", *flags, "--format")
        schedule = cli(*plan, "csv").out.encode()
        result = evaluate(schedule, "--transmission", 0.5, "--format", "json").json()
        assert result["mean_infected"] == cli(*plan, "json").json()["mean_infected"]


@pytest.mark.parametrize(
    ("schedule", "flags", "message"),
    [
        (b"id,step\nbea,1\n", (), "'bea' not found"),
        (b"id,step\nbob,0\n", (), "the step must be a whole number"),
        (b"id,step\nbob,1\nfay,1\n", ("--budget", 1), "step 1 has 2 doses"),
        (b"id,step\nbob,1\n", ("--transmission", 30), "from 0 to 1"),
    ],
)
def test_evaluate_names_what_is_wrong(evaluate, schedule, flags, message):
    assert message in evaluate(schedule, *flags).error


def test_a_scenario_plans_for_the_chances_and_writes_risks(cli, database, prefect_api, tmp_path):
    # By way of fay, dan falls at step 2 if all goes wrong, but usually at step 3 by way of cat.
    store(database, PEOPLE, [*CONTACTS, ("fay", "dan")])
    database.write(
        "MATCH (a)-[c:CONTACT]->(b) "
        "SET c.p = CASE WHEN a.id = 'fay' AND b.id = 'dan' THEN 0.1 ELSE 1.0 END"
    )
    chances = '[uncertainty]\ntransmission = "p"\nsamples = 8000'
    scenario = write_scenario(tmp_path, plan="budget = [0, 0, 1, 0]", rest=chances)
    result = cli("run", scenario, "--format", "json").json()
    assert result["schedule"] == [{"step": 3, "id": "dan"}]

    rows = database.read("MATCH (p:Person) RETURN p.id AS id, p.ff_village_risk AS risk")
    tenth = pytest.approx(0.1, abs=0.015)
    risks = dict.fromkeys(PEOPLE, 1) | {"dan": tenth, "eve": tenth, "zed": 0}
    assert {row["id"]: row["risk"] for row in rows} == risks
    assert labels(database)["dan"] == ("saved", "dose", 3, None)
    assert labels(database)["cat"] == ("infected", "contact", None, 2)
    (run,) = runs(database)
    assert run["interval_low"] < run["mean_infected"] < run["interval_high"]
    assert run["mean_infected"] == pytest.approx(5.2, abs=0.03)
    assert (run["status"], run["wasted_doses"]) == ("feasible", tenth)
    assert "likelier outcome" in run["labels_mean"]

    database.write("MATCH ({id: 'bob'})-[c:CONTACT]->({id: 'cat'}) REMOVE c.p")
    error = cli("run", scenario).error
    assert "'bob'" in error
    assert "'cat'" in error
    assert {
        row["id"]
        for row in database.read(
            "MATCH (p {ff_village_run: $run}) RETURN p.id AS id", run=run["id"]
        )
    } == set(PEOPLE)
