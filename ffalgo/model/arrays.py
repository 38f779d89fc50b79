"""The array types that all kernels share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Bits = NDArray[np.uint64]

# The step of something that does not happen. Adding two of them still fits in 32 bits.
NEVER = 1_000_000_000


def no_positions() -> Ints:
    return np.empty(0, np.int32)


def mask_of(positions: Ints, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[positions] = True
    return mask


def positions_of(mask: Mask) -> Ints:
    return np.flatnonzero(mask).astype(np.int32)
