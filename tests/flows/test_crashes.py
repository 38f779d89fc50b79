"""A few of the seeded rounds that benchmarks/crash_rounds.py plays by the hundred."""

from benchmarks.crash_rounds import Trial
from ffalgo.store.connection import connect

from .village import runs

ROUNDS = [
    ("kill reading", False),
    ("kill publishing", False),
    ("kill publishing", True),
    ("two at once", True),
    ("kill neo4j", True),
]


def test_nothing_is_lost_or_half_shown(crashable_server, prefect_api, tmp_path):
    with connect() as database:
        trial = Trial(crashable_server, database, tmp_path)
        for seed, (harm, batched) in enumerate(ROUNDS):
            assert trial.play(seed, harm, batched) > 0
        states = [run["state"] for run in runs(database, "crash")]
    assert states[:3] == ["complete", "interrupted", "complete"]
    assert states.count("complete") >= len(ROUNDS) + 1
