"""The folder where ffalgo keeps its data."""

import os
from pathlib import Path

import platformdirs


def ffalgo_home() -> Path:
    home = os.environ.get("FFALGO_HOME") or platformdirs.user_data_dir("ffalgo", appauthor=False)
    return Path(home).expanduser().resolve()
