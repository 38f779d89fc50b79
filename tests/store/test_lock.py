import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ffalgo.store.lock import Lock, LockError, hold_lock

MARK = "CREATE (:Mark {run: $run})"


def marks(database):
    return [row["run"] for row in database.read("MATCH (m:Mark) RETURN m.run AS run")]


def test_holders_of_one_scenario_take_turns(database):
    inside, overlaps, together = [], [], threading.Barrier(4)

    def work(_):
        together.wait()
        with hold_lock(database, "one") as lock:
            inside.append(lock.run)
            lock.write(MARK)
            overlaps.append(len(inside))
            inside.remove(lock.run)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert overlaps == [1, 1, 1, 1]
    assert len(set(marks(database))) == 4


def test_other_scenarios_do_not_wait(database):
    with hold_lock(database, "one"):
        with hold_lock(database, "two", wait_seconds=0) as other:
            other.write(MARK)
        with (
            pytest.raises(LockError, match="still under way"),
            hold_lock(database, "one", wait_seconds=0),
        ):
            pass
    assert marks(database) == [other.run]


def test_a_holder_that_lost_the_lock_cannot_write_or_release(database):
    sleeper = Lock(database, "one", lease_seconds=0.05)
    assert sleeper.take("run")
    with hold_lock(database, "one") as successor:
        assert successor.predecessor.run == sleeper.run
        with pytest.raises(LockError, match="lost the lock"):
            sleeper.write(MARK)
        sleeper.renew()
        sleeper.release()
        successor.write(MARK)
    with pytest.raises(LockError):
        sleeper.write(MARK)
    assert marks(database) == [successor.run]


def test_a_living_holder_renews_its_lease(database):
    query = "MATCH (lock:FirefighterLock) RETURN lock.expires_at AS end"
    with hold_lock(database, "one", lease_seconds=0.6):
        first, deadline = database.read(query), time.monotonic() + 60
        while database.read(query) == first:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_dead_holder_on_this_machine_is_not_waited_for(database):
    program = (
        "import os; from ffalgo.store.connection import connect\n"
        "from ffalgo.store.lock import hold_lock\n"
        "with connect() as db, hold_lock(db, 'one', lease_seconds=9999): os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
    with hold_lock(database, "one", wait_seconds=0) as lock:
        assert lock.predecessor is not None
