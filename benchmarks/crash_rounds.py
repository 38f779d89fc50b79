"""Seeded rounds of harm to the run flow, on a real Neo4j and Prefect, with readers watching.

    python -m benchmarks.crash_rounds [--rounds 100]
    python -m benchmarks.crash_rounds --store FOLDER --rounds 4

Each round changes the cases, harms a run at a statement chosen by the seed, and checks what was
left and that the next run mends it. Saved queries are polled throughout, and every answer must be
that of one complete run, or say that publishing is under way.

The network is generated, with 1,200 people, and every other round is made to publish in batches.
`--store` plays instead on the store that `benchmarks.database --keep FOLDER` leaves, with the
product's own batch sizes, and purges its scenario afterwards.
"""

import argparse
import json
import math
import os
import random
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ffalgo
from benchmarks.common import save, timed
from benchmarks.crash_worker import Worker
from benchmarks.database_store import load_generated, use_home
from ffalgo.flows.runtime.prefect_server import prefect_server
from ffalgo.store.connection import Database, connect
from ffalgo.store.faults import UnavailableError
from ffalgo.store.history import purge, scenario_state
from ffalgo.store.publishing.parts import PART_SIZE
from ffalgo.store.publishing.writer import BATCH_PEOPLE, ONE_TRANSACTION_PEOPLE
from ffalgo.store.reading import read_network
from ffalgo.store.results import run_query
from tests.fixtures.neo4j import CrashableServer

PEOPLE = 1200
BUDGET = 4
# Each harm comes within the first four rounds. Publishing has the most places at which to die,
# and restarting Neo4j takes as long as all the other turns together.
TURNS = (
    *("kill publishing", "kill neo4j", "two at once", "kill reading", "kill publishing"),
    *("kill publishing", "two at once", "kill reading", "kill publishing"),
)
UNDER_WAY = ("under way",)

SCENARIO = """
name = "crash"
[outbreak]
sources = {sources}
[plan]
budget = {budget}
method = "ring"
[history]
keep = 3
"""
LABELS = """
MATCH (p:Person) RETURN p.ff_crash_run AS run, p.ff_crash_status AS status,
                        p.ff_crash_infected_step AS step, collect(p.id) AS ids"""


class Trial:
    """Rounds on the (:Person)-[:CONTACT]-(:Person) network that the database holds."""

    def __init__(self, server: CrashableServer, database: Database, folder: Path) -> None:
        self.server, self.database = server, database
        self.path = folder / "crash.toml"
        self.network = read_network(database)
        self.large = self.network.num_nodes > ONE_TRANSACTION_PEOPLE
        # What the saved queries may answer: for each complete run, worked out by replay.
        self.truths: set[tuple[Any, ...]] = {UNDER_WAY}
        # An unharmed run of each kind shows how many statements there are to stop at.
        self.statements: dict[bool, Counter[str]] = {}
        for batched in (True,) if self.large else (False, True):
            self._new_cases(random.Random(f"first {batched}"))
            worker = self._start(batched)
            assert worker.finish() == "published"
            self.statements[batched] = worker.statements
            self._check_whole()

    def play(self, seed: int, harm: str, batched: bool) -> list[tuple[Any, ...]]:
        """One round. Returns the answers of saved queries, all checked."""
        chance = random.Random(seed)
        self._new_cases(chance)
        phase = "read_selected" if harm == "kill reading" else "publish"
        with self._polling() as answers:
            victim = self._start(
                batched, (phase, chance.randint(1, self.statements[batched][phase]))
            )
            assert victim.hear() == "stopped"
            if harm == "two at once":
                rival = self._start(batched)
                assert not rival.pipe.poll(chance.uniform(0.5, 1.5)), "The rival did not wait."
                victim.go_on()
                assert (victim.finish(), rival.finish()) == ("published", "unchanged")
            elif harm == "kill neo4j":
                self.server.kill()
                victim.go_on()
                self.server.start()
                assert victim.finish() == "published"
            else:
                if harm == "kill publishing" and chance.random() < 0.5:
                    # Also die between the statements, perhaps within a commit.
                    victim.go_on()
                    time.sleep(chance.uniform(0, 0.02))
                victim.kill()
                self._check_unmixed_or_flagged(batched)
                self._start(batched).finish()
            self._check_whole()
        assert answers, "Nothing was polled."
        assert set(answers) <= self.truths, f"Half-shown: {set(answers) - self.truths}"
        return answers

    def _start(self, batched: bool, stop: tuple[str, int] | None = None) -> Worker:
        quarter = min(math.ceil(self.network.num_nodes / 4), BATCH_PEOPLE)
        return Worker(self.path, quarter if batched and not self.large else None, stop)

    def _new_cases(self, chance: random.Random) -> None:
        ids = self.network.ids
        self.sources = [ids[at] for at in chance.sample(range(len(ids)), chance.randint(1, 3))]
        self.path.write_text(SCENARIO.format(sources=json.dumps(self.sources), budget=BUDGET))

    def _check_unmixed_or_flagged(self, batched: bool) -> None:
        # This waits for a commit that the server is still applying.
        self.database.write("MATCH (lock:FirefighterLock) SET lock.touched_at = datetime()")
        (left,) = self.database.read(
            "MATCH (s:FirefighterScenario {name: 'crash'}), (p:Person) RETURN s.current_run AS "
            "current, s.batched AS flagged, collect(DISTINCT p.ff_crash_run) AS runs"
        )
        assert left["runs"] == [left["current"]] or (batched and left["flagged"]), left
        if left["current"] != self.checked_run:
            # The victim died after its last commit, so its run must be complete.
            self._check_current()

    def _check_whole(self) -> None:
        """The database holds one current run, and no debris."""
        self._check_current()
        read, parts = self.database.read, math.ceil(self.network.num_nodes / PART_SIZE)
        assert not scenario_state(self.database, "crash").publishing
        assert not read("MATCH (lock:FirefighterLock) RETURN lock")
        for run in read(
            "MATCH (r:FirefighterRun {scenario: 'crash'}) RETURN r.state AS state, "
            "COUNT { (r)-[:HAS_PART]->() } AS parts, COUNT { (r)-->() } AS links"
        ):
            whole = run["state"] == "complete" and run["parts"] == parts
            assert whole or (run["state"], run["links"]) == ("interrupted", 0), run

    def _check_current(self) -> None:
        """A replay reproduces the current run's labels, so saved queries may answer from it."""
        (current,) = self.database.read(
            "MATCH (:FirefighterScenario {name: 'crash'})-[:CURRENT]->(r) RETURN r.id AS id, "
            "[(r)-[v:VACCINATES]->(p) | [p.id, v.step]] AS doses"
        )
        doses = [(person, step) for person, step in current["doses"]]
        replay = ffalgo.simulate(self.network, self.sources, doses, budget=BUDGET)
        rows = self.database.read(LABELS)
        assert {row["run"] for row in rows} == {current["id"]}
        infected = (row for row in rows if row["status"] == "infected")
        assert {id: row["step"] for row in infected for id in row["ids"]} == replay.infected_at
        self.checked_run = current["id"]
        self.truths |= {
            ("summary", current["id"], replay.num_infected, len(doses)),
            ("schedule", frozenset(doses)),
            ("curve", *replay.curve),
            ("groups", (current["id"], self.network.num_nodes, replay.num_infected, len(doses))),
        }

    def _answers(self) -> Iterator[tuple[Any, ...]]:
        def ask(name: str, **parameters: str) -> list[dict[str, Any]]:
            return run_query(self.database, name, scenario="crash", **parameters)

        (summary,) = ask("summary")
        yield "summary", summary["run"], summary["infected"], summary["doses"]
        yield "schedule", frozenset((row["id"], row["step"]) for row in ask("schedule"))
        yield "curve", *dict.fromkeys(row["infected"] for row in ask("curve"))
        # This one counts people's own properties. By run, a mix would show as a short group.
        rows = ask("groups", property="ff_crash_run")
        counts = ((row["group"], row["people"], row["infected"], row["doses"]) for row in rows)
        yield UNDER_WAY if rows and rows[0]["note"] else ("groups", *counts)

    @contextmanager
    def _polling(self) -> Iterator[list[tuple[Any, ...]]]:
        answers: list[tuple[Any, ...]] = []
        done = threading.Event()

        def poll() -> None:
            while not done.wait(0.04):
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


def play_all(trial: Trial, seeds: range) -> list[dict[str, Any]]:
    tally: defaultdict[tuple[str, bool], Counter[str]] = defaultdict(Counter)
    for seed in seeds:
        harm, batched = kind = TURNS[seed % len(TURNS)], trial.large or bool(seed % 2)
        seconds, answers = timed(lambda: trial.play(seed, *kind))  # noqa: B023
        print(f"Round {seed}: {harm}{', in batches' * batched}, {seconds:.1f} s", flush=True)
        tally[kind]["rounds passed"] += 1
        tally[kind]["answers checked"] += len(answers)
        tally[kind]["said under way"] += answers.count(UNDER_WAY)
    return [
        {
            "people": trial.network.num_nodes,
            "harm": harm,
            "publishing": "batches" if batched else "one transaction",
            **counts,
        }
        for (harm, batched), counts in sorted(tally.items())
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the first round")
    parser.add_argument("--store", type=Path, help="a folder from benchmarks.database --keep")
    options = parser.parse_args()
    if options.store and not (options.store / "neo4j").is_dir():
        parser.error(f"{options.store} holds no store.")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        home = (options.store or scratch).resolve()
        use_home(home)
        prefect = stack.enter_context(prefect_server())
        server = CrashableServer(home)
        stack.callback(server.local.stop, force=True)
        database = stack.enter_context(connect(server.start()))
        os.environ.update(database.address.environment())
        if not options.store:
            load_generated(database, PEOPLE, "Person", "CONTACT")
        elif scenario_state(database, "crash").exists:
            purge(database, "crash")
        prefect.wait()
        seeds = range(options.seed, options.seed + options.rounds)
        rows = play_all(Trial(server, database, scratch), seeds)
        purge(database, "crash")
    save("crash_rounds_large" if options.store else "crash_rounds", rows)


if __name__ == "__main__":
    main()
