"""The process that serves Prefect's API on loopback. It ends when its parent does."""

import os
import sys
import threading
import time
from pathlib import Path

import uvicorn
from filelock import FileLock


def serve(port: int, temporary: bool) -> None:
    def create_app() -> object:
        from prefect.server.api.server import create_app

        return create_app(ephemeral=temporary, final=True)

    server = uvicorn.Server(
        uvicorn.Config(
            create_app,
            factory=True,
            host="127.0.0.1",
            port=port,
            log_level="error",
            lifespan="on",
            timeout_graceful_shutdown=2,
        )
    )
    threading.Thread(target=_follow_parent, args=(server,), daemon=True).start()
    # Two servers that migrate one new database at once would break it.
    starting = FileLock(Path(os.environ["PREFECT_HOME"]) / "starting.lock", thread_local=False)
    starting.acquire()
    threading.Thread(target=_release_when_started, args=(server, starting), daemon=True).start()
    server.run()
    # Tearing down Prefect's modules takes seconds, and all is saved by now.
    os._exit(0 if server.started else 1)


def _follow_parent(server: uvicorn.Server) -> None:
    # The parent holds the other end of standard input, which closes however the parent ends.
    os.read(0, 1)
    server.should_exit = True
    if "prefect.server.database" in sys.modules:
        time.sleep(25)
    os._exit(0)


def _release_when_started(server: uvicorn.Server, lock: FileLock) -> None:
    while not server.started:
        time.sleep(0.1)
    lock.release()


if __name__ == "__main__":
    is_temporary = sys.argv[2] == "temporary"
    if is_temporary:
        os.environ["PREFECT_UI_ENABLED"] = "false"
        os.environ["PREFECT_API_BLOCKS_REGISTER_ON_START"] = "false"
    serve(int(sys.argv[1]), is_temporary)
