"""Seeded rounds of harm to the run flow, on a real Neo4j and Prefect, with readers watching.

Each round changes the cases, harms a run at a statement chosen by the seed, and checks what was
left and that the next run mends it. Saved queries are polled throughout, and every answer must be
that of one complete run.
"""

import argparse
import multiprocessing
import os
import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ffalgo.flows.runtime import prefect_server

import ffalgo
from benchmarks.common import save
from ffalgo.generators import town
from ffalgo.store.connection import Database, connect
from ffalgo.store.faults import UnavailableError
from ffalgo.store.importing import import_network
from ffalgo.store.results import run_query
from tests.fixtures.neo4j import CrashableServer

PEOPLE, BATCH = 1200, 300
PATIENCE = 600
HARMS = ("kill reading", "kill publishing", "kill neo4j", "two at once")
# No run sends fewer statements than these, so each chosen one is reached.
READING_STATEMENTS = 3
PUBLISHING_STATEMENTS = {False: 23, True: 47}

SCENARIO = """
name = "crash"
[outbreak]
sources = { sick = true }
[plan]
budget = 4
method = "ring"
[history]
keep = 1000
"""


class Worker:
    """A run of the flow in a process of its own, forked from one that has Prefect loaded."""

    def __init__(self, path: Path, batched: bool, stop: tuple[str, int] | None = None) -> None:
        from benchmarks import crash_worker

        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["benchmarks.crash_worker"])
        self.pipe, other_end = context.Pipe()
        arguments = (str(path), dict(os.environ), BATCH if batched else None, stop, other_end)
        self.process = context.Process(target=crash_worker.run, args=arguments, daemon=True)
        self.process.start()
        other_end.close()

    def hear(self) -> str:
        assert self.pipe.poll(PATIENCE), "The run hangs."
        return self.pipe.recv()

    def go_on(self) -> None:
        self.pipe.send(None)

    def finish(self) -> str:
        state = self.hear()
        self.kill()
        return state

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


class Trial:
    def __init__(self, server: CrashableServer, database: Database, folder: Path) -> None:
        self.server, self.database = server, database
        self.path = folder / "crash.toml"
        self.path.write_text(SCENARIO)
        self.network = town(PEOPLE)
        import_network(database, self.network)
        # What the saved queries may answer: for each complete run, worked out by replay.
        self.truths: set[tuple[Any, ...]] = set()
        self._new_cases(random.Random("first"))
        assert Worker(self.path, False).finish() == "published"
        self._check_whole()

    def play(self, seed: int, harm: str, batched: bool) -> int:
        """One round. Returns how many answers of saved queries were checked."""
        chance = random.Random(seed)
        self._new_cases(chance)
        with self._polling() as answers:
            if harm == "kill reading":
                stop = ("read_selection", chance.randint(1, READING_STATEMENTS))
            else:
                stop = ("publish", chance.randint(1, PUBLISHING_STATEMENTS[batched]))
            victim = Worker(self.path, batched, stop)
            assert victim.hear() == "stopped"
            if harm == "two at once":
                rival = Worker(self.path, batched)
                assert not rival.pipe.poll(chance.uniform(0.5, 1.5)), "The rival did not wait."
                victim.go_on()
                assert (victim.finish(), rival.finish()) == ("published", "unchanged")
            elif harm == "kill neo4j":
                self.server.kill()
                victim.go_on()
                self.server.start()
                assert victim.finish() == "published"
            else:
                self._kill_and_mend(victim, chance, batched, harm)
            self._check_whole()
        assert answers, "Nothing was polled."
        assert set(answers) <= self.truths, f"Half-shown: {set(answers) - self.truths}"
        return len(answers)

    def _kill_and_mend(
        self, victim: Worker, chance: random.Random, batched: bool, harm: str
    ) -> None:
        if harm == "kill publishing" and chance.random() < 0.5:
            # Also die between the statements, perhaps within a commit.
            victim.go_on()
            time.sleep(chance.uniform(0, 0.02))
        victim.kill()
        # This waits for a commit that the server is still applying.
        self.database.write("MATCH (lock:FirefighterLock) SET lock.touched_at = datetime()")
        (left,) = self.database.read(
            "MATCH (s:FirefighterScenario), (p:Person) RETURN s.current_run AS current, "
            "s.batched AS flagged, collect(DISTINCT p.ff_crash_run) AS runs"
        )
        assert left["runs"] == [left["current"]] or (batched and left["flagged"]), left
        Worker(self.path, batched).finish()

    def _new_cases(self, chance: random.Random) -> None:
        self.sources = chance.sample(list(self.network.ids), chance.randint(1, 3))
        self.database.write("MATCH (p:Person) SET p.sick = p.id IN $ids", ids=self.sources)

    def _check_whole(self) -> None:
        """The database holds one current run, whose labels a replay reproduces, and no debris."""
        read = self.database.read
        (current,) = read(
            "MATCH (s:FirefighterScenario)-[:CURRENT]->(r) RETURN r.id AS id, s.publishing AS busy,"
            " [(r)-[v:VACCINATES]->(p) | [p.id, v.step]] AS doses"
        )
        assert current["busy"] is None
        doses = [(person, step) for person, step in current["doses"]]
        replay = ffalgo.simulate(self.network, self.sources, doses, budget=4)
        rows = read(
            "MATCH (p:Person) RETURN p.id AS id, p.ff_crash_run AS run, "
            "p.ff_crash_infected_step AS step, p.ff_crash_status AS status"
        )
        assert {row["run"] for row in rows} == {current["id"]}
        infected = {row["id"]: row["step"] for row in rows if row["status"] == "infected"}
        assert infected == replay.infected_at
        assert not read("MATCH (lock:FirefighterLock) RETURN lock")
        for run in read(
            "MATCH (r:FirefighterRun) RETURN r.state AS state, "
            "COUNT { (r)-[:HAS_PART]->() } AS parts, COUNT { (r)-->() } AS links"
        ):
            whole = run["state"] == "complete" and run["parts"] == 2
            assert whole or (run["state"], run["links"]) == ("interrupted", 0), run
        self.truths |= {
            ("summary", current["id"], replay.num_infected, len(doses)),
            ("schedule", frozenset(doses)),
        }

    def _answers(self) -> Iterator[tuple[Any, ...]]:
        (summary,) = run_query(self.database, "summary", scenario="crash")
        yield "summary", summary["run"], summary["infected"], summary["doses"]
        rows = run_query(self.database, "schedule", scenario="crash")
        yield "schedule", frozenset((row["id"], row["step"]) for row in rows)

    @contextmanager
    def _polling(self) -> Iterator[list[tuple[Any, ...]]]:
        answers: list[tuple[Any, ...]] = []
        done = threading.Event()

        def poll() -> None:
            while not done.wait(0.02):
                try:
                    answers.extend(self._answers())
                except UnavailableError:
                    continue
                except Exception as error:
                    answers.append(("error", repr(error)))

        reader = threading.Thread(target=poll)
        reader.start()
        try:
            yield answers
        finally:
            done.set()
            reader.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the first round")
    options = parser.parse_args()
    rounds: Counter[tuple[str, bool]] = Counter()
    answers: Counter[tuple[str, bool]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ["PREFECT_HOME"] = f"{folder}/prefect"
        server = CrashableServer(Path(folder))
        try:
            with prefect_server() as prefect, connect(server.start()) as database:
                os.environ.update(database.address.environment())
                prefect.wait()
                trial = Trial(server, database, Path(folder))
                for seed in range(options.seed, options.seed + options.rounds):
                    # Publishing has the most places at which to die, so it gets two turns.
                    kind = (*HARMS, "kill publishing")[seed % 5], bool(seed % 2)
                    print(f"Round {seed}: {kind[0]}{', in batches' * kind[1]}", flush=True)
                    answers[kind] += trial.play(seed, *kind)
                    rounds[kind] += 1
        finally:
            server.local.stop(force=True)
    rows = [
        {
            "harm": harm,
            "publishing": "batches" if batched else "one transaction",
            "rounds passed": count,
            "answers checked": answers[harm, batched],
        }
        for (harm, batched), count in sorted(rounds.items())
    ]
    save("crash_rounds", rows)


if __name__ == "__main__":
    main()
