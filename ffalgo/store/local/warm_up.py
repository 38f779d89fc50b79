"""A new Java process is slow to plan its first queries: a run's thirty take it many seconds."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ...errors import DatabaseError
from ..connection import Database
from ..queries import load, names, placeholders

_EVERYDAY = ("publish_", "lock", "import_", "history_", "people", "links", "scenario")


def warm_up(database: Database) -> None:
    """Have the server plan, and not run, the kinds of query that an import and a run will send."""

    def explain(query: str) -> None:
        text = load(query, **{name: name for name in placeholders(query)})
        with suppress(DatabaseError), database.session(read_only=True) as session:
            session.run(f"EXPLAIN {text}").consume()

    queries = [
        f"{folder}/{name}"
        for folder in ("write", "read")
        for name in names(folder)
        if name.startswith(_EVERYDAY)
    ]
    with ThreadPoolExecutor(max_workers=2) as pool:
        list(pool.map(explain, queries))
