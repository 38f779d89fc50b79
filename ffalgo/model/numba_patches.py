"""Every use of Numba's internals. Where one no longer applies, Numba behaves as it plainly does."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

logger = logging.getLogger(__name__)

# What is raised when an internal name has moved, or takes other arguments.
_CHANGED = (ImportError, AttributeError, TypeError)
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_POINTER = '@"{}" = common global i64 0'
_STEPS_OF_A_LIBRARY = (
    *("_optimize_functions", "_optimize_final_module"),
    *("_finalize_final_module", "_get_module_for_linking"),
)


def known_options(**options: bool) -> dict[str, bool]:
    """Those of the undocumented options that this Numba has. Each only saves time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except _CHANGED:
        logger.debug("This Numba's options are not known.", exc_info=True)
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def compile_once_for_all_numbers(compiled: Any, function: Callable[..., Any]) -> None:
    """Numba would compile a kernel anew for each literal and width that other kernels pass it."""
    declared = [kind for name, kind in function.__annotations__.items() if name != "return"]
    try:
        from numba.core.types.misc import unliteral

        template_for = compiled.get_call_template
    except _CHANGED:
        logger.debug("This Numba compiles a kernel for each kind of number.", exc_info=True)
        return

    def widened(given: Any, kind: Any) -> Any:
        plain = unliteral(given)
        return _SCALARS.get(kind, plain) if getattr(plain, "signed", True) else plain

    def template(*arguments: Any, **keywords: Any) -> Any:
        if arguments and isinstance(arguments[0], tuple | list):
            given = arguments[0]
            arguments = ((*map(widened, given, declared), *given[len(declared) :]), *arguments[1:])
        return template_for(*arguments, **keywords)

    compiled.get_call_template = template


@cache
def only_for_callers() -> dict[str, Any]:
    """The option that leaves optimising and machine code to the kernel which calls this one.

    Numba does both for every function, and then again in each caller, into which it is copied.
    """
    try:
        return {"pipeline_class": _pipeline_without_machine_code()}
    except _CHANGED:
        logger.debug("This Numba makes machine code for each inner kernel.", exc_info=True)
        return {}


def _pipeline_without_machine_code() -> type:
    from llvmlite import binding
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Library(JITCodeLibrary):  # type: ignore[misc]
        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._final_module.data_layout

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            # This sets the code aside for callers. Numba itself needs only the variables that
            # point to a function's environment.
            self._finalized = True
            code = self._get_module_for_linking()
            names = (each.name for each in code.global_variables if "NumbaEnv" in each.name)
            stub = binding.parse_assembly("\n".join(map(_POINTER.format, names)))
            stub.triple, stub.data_layout = code.triple, code.data_layout
            self._final_module = stub
            super()._finalize_final_module()

    class Pipeline(Compiler):  # type: ignore[misc]
        def __init__(self, typing: Any, target: Any, _: Any, *others: Any, **named: Any) -> None:
            super().__init__(typing, target, Library(target.codegen(), "inner"), *others, **named)

    if not all(hasattr(JITCodeLibrary, name) for name in _STEPS_OF_A_LIBRARY):
        raise AttributeError("Numba finishes a library in other steps.")
    return Pipeline


def cache_in(folder: Path, compiled: Any, function: Callable[..., Any]) -> None:
    """Keep the compiled code in `folder`, which holds the kernels of one source file."""
    # Numba reads this setting as it makes a cache. Other libraries keep their own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        _cache_under_short_names(folder, compiled, function)
    except _CHANGED:
        logger.debug("This Numba names the files of compiled code itself.", exc_info=True)
        if hasattr(compiled, "enable_caching"):
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = theirs


def _cache_under_short_names(folder: Path, compiled: Any, function: Callable[..., Any]) -> None:
    """Numba's own names add about 100 characters to a path, and Windows allows 260 in all."""
    from numba.core import caching

    # Numba 0.61 has the second name.
    chosen = getattr(caching, "UserProvidedCacheLocator", None) or caching._UserProvidedCacheLocator

    class Locator(chosen):  # type: ignore[misc, valid-type]
        def get_cache_path(self) -> str:
            return str(folder)

    class Names(caching.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (Locator,)

        def get_filename_base(self, *_: str) -> str:
            python = "{}{}{}".format(*sys.version_info[:2], getattr(sys, "abiflags", ""))
            return f"{function.__code__.co_firstlineno}-{python}"

    class Cache(caching.FunctionCache):  # type: ignore[misc]
        _impl_class = Names

    if not isinstance(compiled._cache, caching.NullCache):
        raise TypeError("A kernel no longer holds its cache in `_cache`.")
    compiled._cache = Cache(function)
