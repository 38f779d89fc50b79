"""Model networks that are quick to generate at a million nodes."""

import math

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.kernels import kernel
from ..model.kinds import whole_number
from ..model.network import Network


def preferential_attachment(n: int, m: int = 5, seed: int = 0) -> Network:
    """Each new node picks `m` earlier ones in proportion to their contacts; repeats merge."""
    n, m = whole_number(n, "n", 2), whole_number(m, "m", 1)
    ends = _attach(m, np.random.default_rng(seed).random((n - 1) * m))
    return Network(range(n), ends[0::2], ends[1::2])


@kernel
def _attach(m: int, draws: Floats) -> Ints:
    # A node appears in `ends` once for each contact, so a uniform pick from it is preferential.
    ends = np.zeros(2 * len(draws), np.int32)
    for edge in range(len(draws)):
        ends[2 * edge] = edge // m + 1
        if edge >= m:
            ends[2 * edge + 1] = ends[int(draws[edge] * 2 * (edge - edge % m))]
    return ends


def lattice(n: int, reach: int = 2) -> Network:
    """A square of about `n` nodes, numbered by rows, with `reach` (2 to 5) contacts a node.

    2 is the square grid, 3 the triangular, 4 the king's, and 5 adds a hop of two along rows.
    """
    side = math.isqrt(whole_number(n, "n", 1))
    grid = np.arange(side * side, dtype=np.int32).reshape(side, side)
    pairs = [
        (grid[:, :-1], grid[:, 1:]),
        (grid[:-1], grid[1:]),
        (grid[:-1, :-1], grid[1:, 1:]),
        (grid[:-1, 1:], grid[1:, :-1]),
        (grid[:, :-2], grid[:, 2:]),
    ][: whole_number(reach, "reach", 2)]
    tails, heads = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
    return Network(range(side * side), tails, heads)
