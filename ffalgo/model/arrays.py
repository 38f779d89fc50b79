"""Array types and the compiler settings that all kernels share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Bits = NDArray[np.uint64]

# The step of something that does not happen. Adding two of them still fits in 32 bits.
NEVER = 1_000_000_000

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function over arrays, cached on disk and free to run beside other threads."""
    return cast(_Function, numba.njit(cache=True, nogil=True)(function))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so can skip counting references to its arrays.

    The counting takes most of the time in small functions that are handed a tuple of arrays.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, _nrt=False)(function))


def no_positions() -> Ints:
    return np.empty(0, np.int32)


def mask_of(positions: Ints, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[positions] = True
    return mask


def positions_of(mask: Mask) -> Ints:
    return np.flatnonzero(mask).astype(np.int32)
