"""Looking into what a Prefect server has stored."""

import sqlite3
import time
from contextlib import closing

_LOGGED_BY_A_FINISHED_TASK = (
    "SELECT 1 FROM log JOIN task_run ON task_run.id = log.task_run_id "
    "WHERE instr(message, ?) AND task_run.state_type = 'COMPLETED'"
)


def everything_after(server, last_line):
    """The bytes of all the server's files. It stores in the background, so wait for a last line."""
    deadline = time.monotonic() + 120
    with closing(sqlite3.connect(f"file:{server.home}/prefect.db?mode=ro", uri=True)) as stored:
        while not stored.execute(_LOGGED_BY_A_FINISHED_TASK, [last_line]).fetchall():
            assert time.monotonic() < deadline
            time.sleep(0.2)
    return b"".join(path.read_bytes() for path in server.home.rglob("*") if path.is_file())
