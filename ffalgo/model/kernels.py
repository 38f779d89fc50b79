"""How loops are compiled with Numba, and where the compiled code is kept.

Every user waits for the compiler once, and NumPy's functions inside a kernel cost it most: a sort
takes seconds, and so does assigning an array to a slice. Write such things as loops, or outside.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from . import working_time  # noqa: F401  # It listens for the compiler.
from .numba_patches import cache_in, compile_once_for_all_numbers, known_options, only_for_callers

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_RELATIVE_IMPORT = re.compile(rb"^from (\.+)([\w.]*) import (\w*)", re.MULTILINE)


def kernel(function: _Function) -> _Function:
    """Compile a function over arrays, cached on disk and free to run beside other threads."""
    return _compiled(function, _cache_folder(function))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so can skip counting references to its arrays.

    The counting takes most of the time in small functions that are handed a tuple of arrays.
    """
    return _compiled(function, _cache_folder(function), _nrt=False)


def inner_kernel(function: _Function) -> _Function:
    """A lean kernel that only kernels may call. With no way in from Python, it compiles sooner."""
    return _compiled(function, None, _nrt=False, no_cpython_wrapper=True)


def inlined_kernel(function: _Function) -> _Function:
    """An inner kernel that is built into its caller, so that its many arrays are not copied."""
    return _compiled(function, None, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compiled(function: _Function, folder: Path | None, **options: bool) -> _Function:
    known = known_options(no_cfunc_wrapper=True, **options)
    inner = only_for_callers() if "no_cpython_wrapper" in known else {}
    compiled = numba.njit(nogil=True, **known, **inner)(function)
    if folder:
        cache_in(folder, compiled, function)
    compile_once_for_all_numbers(compiled, function)
    return cast(_Function, compiled)


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    return _folder_for(Path(function.__code__.co_filename))


@cache
def _folder_for(source: Path) -> Path | None:
    """Named after the text of the file and of all that it imports, so that it cannot go stale.

    Numba itself looks at a kernel's own file only, though it builds in the kernels of others.
    """
    if (home := _cache_home()) is None or not source.is_file():
        return None
    files = {source}
    while more := {each for file in files for each in _read(file)[1]} - files:
        files |= more
    stamp = _digest(b"".join(_read(file)[0] for file in sorted(files)))
    versions = home / _digest(os.fsencode(Path(*source.parts[-3:])))
    if not (versions / stamp).is_dir():
        for outdated in versions.glob("*"):
            if outdated.name != stamp:
                shutil.rmtree(outdated, ignore_errors=True)
    return versions / stamp


def _digest(text: bytes) -> str:
    """Short, because Windows limits the length of a path."""
    return hashlib.sha256(text).hexdigest()[:10]


@cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """A digest of the file, and the package's files that it imports as it loads."""
    text, imported = source.read_bytes(), []
    for dots, module, name in _RELATIVE_IMPORT.findall(text):
        parts = (module or name).decode().split(".")
        imported.append(source.parents[len(dots) - 1].joinpath(*parts).with_suffix(".py"))
    return hashlib.sha256(text).digest(), [file for file in imported if file.is_file()]


@cache
def _cache_home() -> Path | None:
    """The first that can be written: the user's choice, the package's folder, the user's cache."""
    from platformdirs import user_cache_path

    own = f"kernels-{_digest(os.fsencode(_PACKAGE))}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen, own)] if chosen else []
    for folder in [*folders, _PACKAGE / "__pycache__" / "kernels", user_cache_path("ffalgo") / own]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
