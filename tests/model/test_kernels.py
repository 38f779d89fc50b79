import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ffalgo

OUTER = """
from .inner import factor
from .model.kernels import kernel

@kernel
def scaled(number: int) -> int:
    return number * factor()
"""
INNER = "from .model.kernels import inner_kernel\n@inner_kernel\ndef factor():\n    return {}\n"
PROGRAM = """
import logging
logging.basicConfig(level=logging.INFO)
from ffalgo.outer import scaled
print(scaled(7), sum(scaled.stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    """A package of two kernels, compiled as ffalgo's are."""
    folder = tmp_path / "ffalgo"
    (folder / "model").mkdir(parents=True)
    for name in ("kernels.py", "working_time.py"):
        shutil.copy(Path(ffalgo.__file__).parent / "model" / name, folder / "model")
    for name, text in {"__init__": "", "outer": OUTER, "inner": INNER.format(2)}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(package):
    """The result, whether it came from the cache, and how often compiling was announced."""
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    settings |= {"XDG_CACHE_HOME": str(package.parent / "cache"), "HOME": str(package.parent)}
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, cwd=package.parent, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return (*map(int, done.stdout.split()), done.stderr.count("Compiling"))


def test_the_cache_is_used_until_a_kernel_in_another_file_changes(package):
    # A file in the folder's place stops even root from writing there.
    (package / "__pycache__").touch()
    assert [run(package), run(package)] == [(14, 0, 1), (14, 1, 0)]
    (package / "inner.py").write_text(INNER.format(30))
    assert run(package) == (210, 0, 1)
