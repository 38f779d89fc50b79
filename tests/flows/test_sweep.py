import multiprocessing
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from benchmarks.database_store import load_generated
from ffalgo.errors import InputError
from ffalgo.flows.scenario.keys import PlanSettings
from ffalgo.flows.sweep.grid import answers, budget_by_step, cells_of, with_gains
from ffalgo.store.labels import FORMAT

from .prefect_store import everything_after
from .village import labels, snapshot, store, write_scenario

FIGURES = ("budget", "infected", "averted", "averted_per_extra_dose", "doses")
# From ann: one dose a step loses only fay, and two a step lose nobody.
FROM_ANN = [(0, 7, 0, None, 0), (1, 2, 5, 5, 2), (2, 1, 6, 1, 2), (4, 1, 6, 0, 2)]


def figures(rows, **wanted):
    chosen = (row for row in rows if wanted.items() <= row.items())
    return [tuple(row[name] for name in FIGURES) for row in chosen]


@pytest.fixture
def sweep(cli, database, prefect_api, tmp_path):
    store(database)

    def call(*flags, **settings):
        return cli("sweep", write_scenario(tmp_path, **settings), *flags, "--format", "json")

    return call


@pytest.fixture(scope="module")
def cluster(prefect_api):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_dask(sweep, cluster):
    return lambda *flags, **settings: sweep("--dask", cluster.scheduler.address, *flags, **settings)


@contextmanager
def after_the_first_result(monkeypatch, harm):
    from ffalgo.flows.sweep import workers as sweep_workers

    harmed = []

    def report(done, cells):
        if not harmed:
            harmed.append(harm())

    monkeypatch.setattr(sweep_workers, "_report", report)
    yield
    assert harmed


@pytest.mark.no_constraints
def test_a_grid_in_local_processes(sweep, cli, database, prefect_api, monkeypatch):
    from ffalgo.flows.run import stages

    secret, name = f"id{secrets.token_hex(6)}", f"grid_{secrets.token_hex(4)}"
    database.write("MATCH (p {id: 'eve'}) SET p.id = $id, p.ward = $id", id=secret)
    before = snapshot(database)
    read, reads = stages.read_selected, []
    monkeypatch.setattr(stages, "read_selected", lambda *a, **k: reads.append(1) or read(*a, **k))
    sources = ("--sources", "ann", "--sources", f"ward={secret}", "--sources", f"ann,{secret}")
    grid = ("--budgets", "0-2,4", "--methods", "auto,None,greedy", *sources)
    finished = sweep(*grid, "--workers", 2, name=name)
    rows = finished.json()

    assert (len(rows), len(reads)) == (36, 1)
    assert figures(rows, source_set="ann", method="auto") == FROM_ANN
    assert {row[1] for row in figures(rows, method="none")} == {7}
    assert figures(rows, source_set=f"ward={secret}", method="auto")[1] == (1, 1, 6, 6, 1)
    assert "1 to 2 doses a step averts 1 more infection (sources ann, method auto)" in finished.err
    stored = cli("query", "sweep", "--scenario", name, "--format", "json").json()
    assert [{key: row[key] for key in rows[0]} for row in stored] == rows
    assert labels(database, name) == {}

    in_prefect = everything_after(prefect_api, f"Sweep 1 of {name}")
    assert b"plan-cell" in in_prefect
    for private in (secret, database.address.password):
        assert private.encode() not in in_prefect
    assert cli("purge", name).code == 0
    assert snapshot(database) == before


def test_a_dead_process_loses_no_result(sweep, monkeypatch):
    others = set(multiprocessing.active_children())

    def kill():
        (worker,) = set(multiprocessing.active_children()) - others
        worker.kill()

    with after_the_first_result(monkeypatch, kill):
        finished = sweep("--budgets", "0-2,4,5-40", "--workers", 1)
    assert "A process of the sweep died" in finished.err
    assert len(finished.json()) == 40
    assert figures(finished.json())[:4] == FROM_ANN


@pytest.mark.no_constraints
def test_ctrl_c_ends_a_sweep_whose_processes_are_starting(database, prefect_api, tmp_path):
    load_generated(database, 5000, "Person", "CONTACT")
    before = snapshot(database)
    path = tmp_path / "slow.toml"
    path.write_text(
        'name = "slow"\n[outbreak]\nsources = ["p1"]\n[plan]\nbudget = 1\ntime_limit = 900'
    )
    # A shell's background jobs ignore Ctrl-C, and pass that on.
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from ffalgo.cli import main; main()"
    )
    command = [sys.executable, "-c", program, "sweep", path, "--workers", "1"]
    with psutil.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as sweeping:
        try:
            while not (workers := list(filter(is_worker, sweeping.children()))):
                assert sweeping.poll() is None, sweeping.stderr.read()
                time.sleep(0.05)
            os.killpg(sweeping.pid, signal.SIGINT)
            said = sweeping.communicate(timeout=300)[1]
        finally:
            if sweeping.poll() is None:
                os.killpg(sweeping.pid, signal.SIGKILL)
    assert (sweeping.returncode, "Traceback" in said) == (130, False), said
    assert not any(map(is_worker, workers))
    assert snapshot(database) == before


def is_worker(process):
    with suppress(psutil.Error):
        return "spawn_main" in " ".join(process.cmdline())
    return False


def test_dask_workers_get_the_network_once(on_dask, cluster, database):
    def count_arrivals():
        from ffalgo.flows.sweep.cell import Groundwork

        def arrive(groundwork, state):
            Groundwork.arrivals += 1
            vars(groundwork).update(state)

        Groundwork.arrivals, Groundwork.__setstate__ = 0, arrive

    def arrivals():
        from ffalgo.flows.sweep.cell import Groundwork, _held

        return Groundwork.arrivals, len(_held)

    cluster.run(count_arrivals)
    rows = on_dask("--budgets", "0,1,2,4", "--methods", "auto,ring,degree").json()
    assert figures(rows, method="auto") == FROM_ANN
    assert list(cluster.run(arrivals).values()) == [(1, 0), (1, 0)]
    assert database.read("MATCH (s:FirefighterSweep) RETURN s.format AS f") == [{"f": FORMAT}]


def test_other_objectives_uncertainty_and_retention(on_dask, cli):
    keep = "[history]\nkeep = 2"
    outbreak = 'sources = ["ann"]\ntargets = ["bob", "fay"]'
    (least,) = on_dask(outbreak=outbreak, plan='objective = "min-budget"', rest=keep).json()
    assert (least["budget"], least["status"]) == (2, "optimal")

    late = on_dask("--budgets", "2", plan="budget = [0, 1]", rest=keep).json()
    assert figures(late) == [(2, 3, 4, None, 2)]

    chance = f"{keep}\n[uncertainty]\ntransmission = 0.5\nsamples = 4000"
    nothing, enough = on_dask("--budgets", "0,2", rest=chance).json()
    assert nothing["estimated"]
    assert nothing["infected"] == pytest.approx(1 + 15 / 16 + 3 / 4, abs=0.15)
    assert (enough["sweep"], enough["infected"]) == (3, 1)
    kept = [cli("query", "sweep", "--sweep", n, "--format", "json").json() for n in (1, 2, 3)]
    assert list(map(len, kept)) == [0, 1, 2]


def test_a_sweep_of_stocks(on_dask, cli):
    finished = on_dask("--stocks", "0-2", plan="budget = 2\nstock = 1")
    rows, shown = finished.json(), ("budget", "stock", "doses", "averted")
    assert [tuple(row[name] for name in shown) for row in rows] == [
        (2, 0, 0, 0),
        (2, 1, 1, 4),
        (2, 2, 2, 6),
    ]
    assert [row["averted_per_extra_stock"] for row in rows] == [None, 4, 2]
    assert "Going from 1 to 2 doses in all averts 2 more infections." in finished.err
    stored = cli("query", "sweep", "--format", "json").json()
    assert [{key: row[key] for key in rows[0]} for row in stored] == rows
    assert list(stored[0])[-4:] == ["stock", "doses_recorded_today", "unit", "outdated"]


@pytest.mark.no_constraints
def test_a_method_that_does_not_fit_costs_only_its_own_cells(on_dask, database):
    database.write("MATCH (a {id: 'gus'}), (b {id: 'eve'}) CREATE (a)-[:CONTACT]->(b)")
    before = snapshot(database)
    assert "does not fit" in on_dask("--budgets", 1, "--methods", "greedy").error
    assert snapshot(database) == before
    finished = on_dask("--budgets", 1, "--methods", "greedy,auto")
    assert [row["status"] for row in finished.json()] == ["refused", "optimal"]
    assert "does not fit" in finished.err


def test_a_lost_dask_worker_loses_no_result(on_dask, cluster, monkeypatch):
    pids = set(cluster.run(os.getpid).values())
    # Both, so that no copy of the network or of a finished result is left to fall back on.
    with after_the_first_result(monkeypatch, lambda: [psutil.Process(pid).kill() for pid in pids]):
        rows = on_dask("--budgets", "0-2,4,5-40").json()
    assert len(rows) == 40
    assert figures(rows)[:4] == FROM_ANN
    assert pids.isdisjoint(cluster.run(os.getpid).values())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--budgets", "-1"], "from 0 up"),
        (["--budgets", "1.5"], "whole numbers"),
        (["--budgets", "5-1"], "'5-1'"),
        (["--budgets", "0-999999999"], "limit"),
        (["--budgets", "0-1500", "--methods", "auto,ring"], "limit"),
        (["--stocks", "ten"], "--stocks must be whole numbers"),
        (["--stocks", "0-100", "--budgets", "0-100"], "limit"),
        (["--methods", "rnig"], "Did you mean 'ring'?"),
        (["--sources", "nobody"], "'nobody'"),
        (["--sources", "zed"], "both a source and immune"),
        (["--sources", "wrd=1"], "'wrd'"),
        (["--dask", "tcp://127.0.0.1:1", "--workers", "2"], "leave it out"),
    ],
)
@pytest.mark.no_constraints
def test_bad_input_leaves_the_database_as_it_was(sweep, database, flags, message):
    before = snapshot(database)
    assert message in sweep(*flags, outbreak='sources = ["ann"]\nimmune = ["zed"]').error
    assert snapshot(database) == before


def test_no_scheduler_at_the_address(sweep, monkeypatch):
    monkeypatch.setattr("ffalgo.flows.sweep.dask.CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "No Dask scheduler answers" in sweep("--dask", address).error


def test_a_newer_format_is_refused(sweep, database):
    database.write("CREATE (:FirefighterScenario {name: 'village', format: $f})", f=FORMAT + 1)
    assert "Upgrade ffalgo" in sweep().error


def test_the_default_budgets_surround_the_scenarios():
    plan = PlanSettings(budget=[0, 0, 10])
    assert [cell.budget for cell in cells_of(plan, None, None, 1)] == [0, 5, 9, 10, 11, 20]
    assert budget_by_step(plan, 11) == [0, 0, 11]


def test_a_grid_of_budgets_and_stocks_has_a_gain_along_each():
    plan = PlanSettings(budget=1, stock=7)
    assert {cell.stock for cell in cells_of(plan, None, None, 1)} == {7}
    with pytest.raises(InputError, match="Leave out --stocks"):
        cells_of(PlanSettings(objective="min-doses", budget=1), None, None, 1, [3])
    common = {"source_set": "a", "status": "feasible", "uncertain": False, "bound": 30, "doses": 2}
    rows = [
        cell._asdict() | common | {"infected": 30 - saved, "averted": saved, "value": saved}
        for cell, saved in zip(cells_of(plan, [1, 2], None, 1, [4, 2]), (5, 9, 12, 11), strict=True)
    ]
    rows = with_gains(rows, plan)
    assert [row.get("averted_per_extra_dose") for row in rows] == [None, None, 7, 3]
    assert [row.get("averted_per_extra_stock") for row in rows] == [None, 2, None, 0]
    assert rows[3]["note"] == "The plan for stock 2."
    assert answers(rows, plan)[1:3] == [
        "Going from 1 to 2 doses a step averts 3 more infections (stock 4). "
        "That is not proven: between the best plans, it is 0 to 21.",
        "Going from 2 to 4 doses in all averts 4 more infections (budget 1). "
        "That is not proven: between the best plans, it is 0 to 25.",
    ]


@pytest.mark.parametrize(("method", "gain"), [("auto", 0), ("random", -1)])
def test_an_unlucky_search_takes_the_plan_of_a_lower_budget(method, gain):
    common = {"source_set": "a", "method": method, "status": "feasible", "uncertain": False}
    rows = [
        {**common, "budget": budget, "infected": 20 - saved, "averted": saved, "value": saved}
        | {"bound": 15, "doses": budget}
        for budget, saved in ((1, 10), (3, 8))
    ]
    plan = PlanSettings(budget=1)
    higher = with_gains(rows, plan)[1]
    assert higher["averted_per_extra_dose"] == gain
    assert higher.get("note") == ("The plan for budget 1." if method == "auto" else None)
    (answer,) = answers(with_gains(rows, plan), plan)
    assert ("1 fewer infection for each extra dose" in answer) == (method == "random")
