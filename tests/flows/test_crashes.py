"""A few of the seeded rounds that benchmarks/crash_rounds.py plays by the hundred."""

from benchmarks.crash_rounds import PEOPLE, Trial
from benchmarks.database_store import load_generated
from ffalgo.store.connection import connect

from .village import runs

ROUNDS = [
    ("kill publishing", False),
    ("kill publishing", True),
    ("two at once", True),
    ("kill neo4j", True),
    ("kill reading", False),
]


def test_nothing_is_lost_or_half_shown(crashable_server, prefect_api, tmp_path):
    with connect() as database:
        load_generated(database, PEOPLE, "Person", "CONTACT")
        trial = Trial(crashable_server, database, tmp_path)
        for seed, (harm, batched) in enumerate(ROUNDS):
            kinds = {answer[0] for answer in trial.play(seed, harm, batched)}
            assert kinds >= {"summary", "schedule", "curve"}
        states = [run["state"] for run in runs(database, "crash")]
    assert states[-3:] == ["complete", "interrupted", "complete"]
