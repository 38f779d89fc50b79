"""The reference material beside the checkout: real networks, known optima and the referee."""

import importlib.util
import sys
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
ABSENT = "the reference folder ../shared is absent"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=ABSENT)


def load_referee():
    return load_judge("referee")


@cache
def load_judge(name):
    if not SHARED.is_dir():
        pytest.skip(ABSENT)
    spec = importlib.util.spec_from_file_location(name, SHARED / f"{name}.py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Compiled by hand, so that no bytecode is left in the reference folder.
    exec(compile(Path(spec.origin).read_text(), spec.origin, "exec"), module.__dict__)
    return module
