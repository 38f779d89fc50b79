"""`ffalgo.connect`. The village is drawn in village.py."""

import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import ffalgo

from .village import CONTACTS, LABELS, PEOPLE, labels, runs, snapshot, store

DAY = date(2026, 3, 4)
VILLAGE = {"name": "village", "outbreak": {"sources": ["ann"]}, "plan": {"budget": 1}}
QUICK = {"iterations": 50}


@pytest.fixture
def db(database):
    store(database)
    with ffalgo.connect(driver=database.driver, database=database.address.database) as opened:
        yield opened


def backwards(**columns):
    """The village from tables, with its people in another order than the stored one."""
    contacts = pd.DataFrame(CONTACTS, columns=["source", "target"]).assign(**columns)
    return ffalgo.Network.from_pandas(contacts, people=pd.DataFrame({"id": PEOPLE[::-1]}))


def test_from_neo4j_to_a_plan_and_back(db, database, cli):
    database.write("MATCH (p:Person) SET p.sick = p.id = 'ann'")
    network = db.network(VILLAGE, properties=["sick"])
    sources = network.ids[network.node_data["sick"]]
    plan = ffalgo.max_save(network, sources, 1, ineligible=["fay"], **QUICK)
    report = db.publish(VILLAGE, plan, start_date=DAY, ineligible=["fay"])
    assert labels(database) == LABELS

    table = db.query("outcomes", scenario="village").set_index("id")
    assert table["status"].to_dict() == {person: label[0] for person, label in LABELS.items()}
    assert (table["dose_step"].dtype, table.loc["bob", "dose_date"]) == ("Int64", DAY)
    (summary,) = db.query("summary", VILLAGE).to_dict("records")
    assert (summary["run"], summary["status"], summary["averted"]) == (report.run, "optimal", 5)
    assert len(db.query("baselines")) == 5
    assert db.query("schedule", step=9).columns[:3].tolist() == ["step", "date", "id"]
    assert cli("check", "--max-age", "1h").code == 0
    for given, message in (
        ({"scenario": "vilage"}, "Did you mean 'village'"),
        ({"run": 5}, "no complete run 5"),
        ({"stpe": 1}, "Did you mean 'step'"),
    ):
        with pytest.raises(ffalgo.InputError, match=message):
            db.query("schedule", **given)

    db.close()
    assert database.read("RETURN 1 AS open") == [{"open": 1}]
    with pytest.raises(ffalgo.InputError, match="closed"):
        db.query("summary")


def test_the_example_in_the_manual(db, database):
    database.write("MATCH (p:Person) SET p.sick = p.id = 'ann'")
    page = (Path(__file__).parents[2] / "docs/how-to/pipelines.md").read_text("utf-8")
    exec(page.split("```python\n")[1].split("```")[0], names := {})
    assert names["table"]["status"].value_counts().to_dict() == {"saved": 6, "infected": 2}


def test_a_plan_with_must_save_is_published_as_such(db):
    plan = ffalgo.max_save(db.network(VILLAGE), ["ann"], 1, must_save=["fay"], **QUICK)
    report = db.publish(VILLAGE, pickle.loads(pickle.dumps(plan)))
    assert (report.record["must_save"], report.record["must_save_lost"]) == (1, 0)
    assert db.query("summary")[["status", "saved"]].values.tolist() == [["optimal", 6]]
    assert db.query("schedule")["id"].tolist() == ["fay", "cat"]


@pytest.mark.no_constraints
def test_a_plan_that_does_not_fit_is_refused_and_nothing_is_written(db, database):
    network = db.network(VILLAGE)

    def plan(sources=("ann",), budget=1, **options):
        return ffalgo.max_save(network, sources, budget, **QUICK, **options)

    def refusal(plan, **changes):
        before = snapshot(database)
        with pytest.raises(ffalgo.InputError) as caught:
            db.publish(VILLAGE, plan, **changes)
        assert snapshot(database) == before
        return str(caught.value)

    good = plan(ineligible=["fay"])
    assert "only the plan has 'eve' as sources" in refusal(plan(["eve"]))
    assert "only the scenario has 'zed' as immune" in refusal(good, immune=["zed"])
    assert "step 1 has 2 doses, but the budget is 1" in refusal(plan(budget=2))
    assert "the stock is 1" in refusal(good, stock=1)
    assert "dose to 'bob', who cannot have one" in refusal(good, ineligible=["bob"])
    assert "Protection passes to contacts" in refusal(plan(model="spreading"))
    assert "Only people with an infected contact" in refusal(good, frontier_only=True)
    assert "the scenario's is sampled" in refusal(good, transmission=0.5)
    assert "does not give its outcome" in refusal(replace(good, schedule=good.schedule[:1]))
    assert "does not give its outcome" in refusal(replace(good, value=8))
    assert "takes a plan" in refusal(good.schedule)

    database.write(
        "MATCH (:Person {id: 'dan'})-[old]->(eve), (ann:Person {id: 'ann'}) "
        "DELETE old CREATE (ann)-[:CONTACT]->(eve)"
    )
    assert "other contacts" in refusal(good)
    database.write("MATCH (zed:Person {id: 'zed'}) DELETE zed")
    assert "the stored network lacks 'zed'" in refusal(good)
    database.write("CREATE (:Person {id: 'new'})")
    assert "its network lacks 'new'" in refusal(good)


def test_a_run_has_the_plans_aim_and_only_a_proof_that_still_holds(db, database):
    plan = ffalgo.min_burn(backwards(), ["ann"], 1, ["bob", "fay"], {"fay": 3}, **QUICK)
    db.publish(VILLAGE, plan)
    assert db.query("targets_lost")["id"].tolist() == ["bob"]
    # With two doses a step, this plan is no longer the best.
    db.publish(VILLAGE, plan, budget=2)
    db.publish(VILLAGE, ffalgo.min_budget(backwards(), ["ann"], ["cat", "gus"], **QUICK))
    stored = [
        (run["objective"], run["status"], run["value"], run["bound"]) for run in runs(database)
    ]
    assert stored == [
        ("min-burn", "optimal", 1, 1),
        ("min-burn", "feasible", 1, 0),
        ("min-budget", "optimal", 1, 1),
    ]
    with pytest.raises(ffalgo.TargetsLostError) as caught:
        db.publish(VILLAGE, plan, targets=["bob"], fail_if_targets_lost=True)
    assert caught.value.report.run == runs(database)[3]["id"]


@pytest.mark.parametrize("model", [{}, {"adaptive": True, "start_date": DAY}])
def test_an_uncertain_plan_keeps_each_persons_risk(db, model):
    settings = {"transmission": 0.8, "samples": 256, **model}
    plan = ffalgo.max_save(backwards(), ["ann"], 1, **QUICK, **settings)
    with pytest.raises(ffalgo.InputError, match=r"probability 0\.8"):
        db.publish(VILLAGE, plan, **settings | {"transmission": 0.79})
    db.publish(VILLAGE, plan, **settings)
    table = db.query("outcomes").set_index("id")
    assert table["risk"].to_dict() == plan.evaluation.risk.to_dict()
    (caught,) = table.index[table["reason"] == "contact"]
    assert db.query("why", person=caught)["id"].tolist() == ["ann", caught]


@pytest.mark.parametrize("model", [{}, {"adaptive": True, "start_date": DAY}])
def test_an_uncertain_plan_may_dose_those_whom_the_fastest_outbreak_has_reached(db, model):
    settings = {"transmission": 0.1, "infectious_steps": 10, "samples": 256, **model}
    plan = ffalgo.max_save(backwards(), ["ann"], [0, 1], **QUICK, **settings)
    with pytest.raises(ffalgo.InputError, match="before their dose"):
        ffalgo.simulate(backwards(), ["ann"], list(plan.schedule))
    db.publish(VILLAGE, plan, budget=[0, 1], **settings)
    stored = db.query("schedule")
    assert set(zip(stored["id"], stored["step"], strict=True)) == set(plan.schedule)


@pytest.mark.no_constraints
def test_indexes_serve_todays_list_and_go_with_the_purge(db, database, cli):
    def indexes():
        return len(database.read("SHOW INDEXES WHERE type = 'RANGE' AND owningConstraint IS NULL"))

    database.write("CREATE INDEX own FOR (p:Person) ON (p.ff_village_status)")
    before, plan = snapshot(database), ffalgo.max_save(db.network(VILLAGE), ["ann"], 1, **QUICK)
    db.publish(VILLAGE, plan, index=True)
    with database.session() as session:
        query = "EXPLAIN MATCH (p:Person) WHERE p.ff_village_dose_step = 1 RETURN p.id"
        assert "NodeIndexSeek" in str(session.run(query).consume().plan)
    db.publish(VILLAGE, plan)
    assert indexes() == 1
    db.publish(VILLAGE, plan, index=True)
    assert indexes() == 8
    assert cli("purge", "village").code == 0
    assert snapshot(database) == before


def test_publishing_loads_no_prefect(db, database):
    program = f"""
import sys, ffalgo
assert "neo4j" not in sys.modules
with ffalgo.connect() as db:
    db.publish({VILLAGE}, ffalgo.max_save(db.network({VILLAGE}), ["ann"], 1, method="ring"))
assert "prefect" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert len(runs(database)) == 1
