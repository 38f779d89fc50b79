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
# Numba holds its own references to these, so it works on as if it had renamed them.
CHANGED_NUMBA = """
import numba
numba.njit(lambda: 0)()
del numba.core.caching.CompileResultCacheImpl, numba.core.types.misc.unliteral
del numba.core.cpu.CPUTargetOptions.__base__.no_cfunc_wrapper
"""


@pytest.fixture
def package(tmp_path):
    """A package of two kernels, compiled as ffalgo's are."""
    folder = tmp_path / "ffalgo"
    (folder / "model").mkdir(parents=True)
    for name in ("kernels.py", "numba_patches.py", "working_time.py"):
        shutil.copy(Path(ffalgo.__file__).parent / "model" / name, folder / "model")
    for name, text in {"__init__": "", "outer": OUTER, "inner": INNER.format(2)}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(package, first=""):
    """The result, whether it came from the cache, and how often compiling was announced."""
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    settings |= {"XDG_CACHE_HOME": str(package.parent / "cache"), "HOME": str(package.parent)}
    command = [sys.executable, "-c", first + PROGRAM]
    done = subprocess.run(command, cwd=package.parent, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return (*map(int, done.stdout.split()), done.stderr.count("Compiling"))


def test_the_cache_is_used_until_a_kernel_in_another_file_changes(package):
    # A file in the folder's place stops even root from writing there.
    (package / "__pycache__").touch()
    assert [run(package), run(package)] == [(14, 0, 1), (14, 1, 0)]
    (package / "inner.py").write_text(INNER.format(30))
    assert run(package) == (210, 0, 1)
    (home,) = package.parent.rglob("kernels-*")
    lengths = [len(str(file.relative_to(home))) for file in home.rglob("*.nb?")]
    assert len(lengths) == 2
    assert max(lengths) < 40


def test_kernels_work_and_are_cached_when_numbas_internals_have_changed(package):
    assert [run(package, CHANGED_NUMBA), run(package, CHANGED_NUMBA)] == [(14, 0, 1), (14, 1, 0)]
    assert list(package.rglob("outer.scaled-*.nbi"))
