"""What `make install` refuses, and what it installs with."""

import os
import platform
import runpy
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("system", "machine", "minor", "refusal"),
    [
        ("linux", "x86_64", 10, "3.11 to 3.15, and"),
        ("linux", "x86_64", 15, None),
        ("linux", "x86_64", 16, "PYTHON=python3.13"),
        ("darwin", "arm64", 14, None),
        ("darwin", "x86_64", 13, None),
        ("darwin", "x86_64", 14, "3.11 to 3.13 on an Intel Mac"),
    ],
)
def test_a_python_with_no_wheels_is_refused(system, machine, minor, refusal, monkeypatch):
    expected = pytest.raises(SystemExit, match=refusal) if refusal else nullcontext()
    with expected, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(sys, "version_info", (3, minor, 0))
        patch.setattr(platform, "machine", lambda: machine)
        runpy.run_path(str(CHECKOUT / ".ci/check_python.py"))


@pytest.mark.parametrize(
    ("uv_status", "installers"), [(0, ["uv"]), (1, ["uv", "python"]), (None, ["python"])]
)
def test_uv_installs_if_it_can_and_else_pip(uv_status, installers, tmp_path):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("pyproject.toml", "constraints.txt", ".venv/pyvenv.cfg"):
        (tmp_path / name).touch()
    (tmp_path / ".venv/bin/touch").symlink_to(shutil.which("touch"))
    for name, status in {"uv": uv_status, "python": 0}.items():
        if status is not None:
            program = tmp_path / ".venv/bin" / name
            program.write_text(f'#!/bin/sh\necho {name} "$@" >> calls\nexit {status}\n')
            program.chmod(0o755)
    make = [shutil.which("make"), "--file", CHECKOUT / "Makefile", "install"]
    subprocess.run(make, cwd=tmp_path, env={"PATH": os.fspath(tmp_path / ".venv/bin")}, check=False)
    calls = (tmp_path / "calls").read_text().splitlines()
    installs = [call for call in calls if call.endswith("-c constraints.txt -e .")]
    assert [call.split()[0] for call in installs] == installers
    assert (tmp_path / ".venv/installed").exists()
