"""The process that serves Prefect's API, to programs and to its own pages only.

It ends when its parent does, unless the parent has handed it over to the local Neo4j.
"""

import argparse
import gc
import os
import sqlite3
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from importlib import metadata
from pathlib import Path

import uvicorn
from filelock import FileLock

from ffalgo.errors import FfalgoError
from ffalgo.store.local import LocalServer

from .kept_server import KeptServer
from .web_guard import NAMES_VARIABLE, WebGuard, checked_hosts

_WITHOUT_PAGES = {
    "PREFECT_UI_ENABLED": "false",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    # Or Prefect would load every block to note them as registered, which they are not.
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


def options_in(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, required=True)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--name", action="append", default=[], help="a name beside loopback's")
    parser.add_argument("--temporary", action="store_true", help="no scheduler and no pages")
    parser.add_argument("--alone", action="store_true", help="end only on a signal")
    return parser.parse_args(arguments)


def main() -> None:
    options = options_in(sys.argv[1:])
    if options.temporary:
        os.environ.update(_WITHOUT_PAGES)
        if _has_no_automation():
            # Their service builds the whole application twice more.
            os.environ.setdefault("PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED", "false")
    # The pages must call the API under the name by which they were opened.
    os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
    os.environ["PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT"] = "false"
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = f"http://127.0.0.1:{options.port}"
    proxies = checked_hosts([os.environ.get(NAMES_VARIABLE, "")])

    def create_app() -> WebGuard:
        # Loading makes many objects and no garbage.
        gc.disable()
        if _is_migrated():
            # Finding that there is nothing to do means loading every migration.
            os.environ.setdefault("PREFECT_API_DATABASE_MIGRATE_ON_START", "false")
        from prefect.server.api.server import create_app

        gc.freeze()
        app = create_app(ephemeral=options.temporary, final=True)
        gc.set_threshold(50_000)
        gc.enable()
        return WebGuard(app, checked_hosts(options.name), proxies)

    server = uvicorn.Server(
        uvicorn.Config(
            create_app,
            factory=True,
            host=options.host,
            port=options.port,
            log_level="error",
            lifespan="on",
            timeout_graceful_shutdown=2,
        )
    )
    if not options.alone:
        threading.Thread(target=_follow_parent, args=(server,), daemon=True).start()
    # Two servers that migrate one new database at once would break it.
    starting = FileLock(Path(os.environ["PREFECT_HOME"]) / "starting.lock", thread_local=False)
    starting.acquire()
    threading.Thread(target=_release_when_started, args=(server, starting), daemon=True).start()
    server.run()
    # Tearing down Prefect's modules takes seconds, and all is saved by now.
    os._exit(0 if server.started else 1)


def _usual_database() -> Path | None:
    """None if a setting could name another."""
    home = Path(os.environ["PREFECT_HOME"])
    settings = [home / "profiles.toml", *map(Path, ("prefect.toml", "pyproject.toml", ".env"))]
    elsewhere = (
        "PREFECT_PROFILES_PATH" in os.environ
        or any(name.startswith("PREFECT_") and "DATABASE" in name for name in os.environ)
        or any(b"database" in file.read_bytes().lower() for file in settings if file.is_file())
    )
    return None if elsewhere else home / "prefect.db"


def _ask_database(query: str) -> list[tuple[object, ...]] | None:
    """None unless Prefect keeps its database in the usual file, and that can answer."""
    if (file := _usual_database()) is None:
        return None
    stored = file.resolve().as_uri()
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"{stored}?mode=rw", uri=True)) as db:
        return db.execute(query).fetchall()
    return None


def _has_no_automation() -> bool:
    is_new = (file := _usual_database()) is not None and not file.exists()
    return is_new or _ask_database("SELECT 1 FROM automation LIMIT 1") == []


def _migration() -> str | None:
    revision = _ask_database("SELECT version_num FROM alembic_version")
    return f"{metadata.version('prefect')} {revision}" if revision else None


def _migration_note() -> Path:
    return Path(os.environ["PREFECT_HOME"], "ffalgo-migrated")


def _is_migrated() -> bool:
    """Whether this release of Prefect has started on the database as it now is."""
    with suppress(OSError, ValueError):
        return _migration_note().read_text("utf-8") == _migration()
    return False


def _follow_parent(server: uvicorn.Server) -> None:
    # The parent holds the other end of standard input, which closes however the parent ends.
    if os.read(0, 1):
        _follow_neo4j()
    server.should_exit = True
    if "prefect.server.database" in sys.modules:
        time.sleep(25)
    os._exit(0)


def _follow_neo4j() -> None:
    with suppress(OSError, FfalgoError):
        while True:
            LocalServer().wait_until_stopped()
            if KeptServer().withdraw(os.getpid()):
                return
            # A command still uses this server, and may start Neo4j again.
            time.sleep(0.5)


def _release_when_started(server: uvicorn.Server, lock: FileLock) -> None:
    while not server.started:
        time.sleep(0.1)
    if migration := _migration():
        with suppress(OSError):
            _migration_note().write_text(migration, "utf-8")
    lock.release()


if __name__ == "__main__":
    main()
