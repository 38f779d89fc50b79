"""Positions for a drawing of the network. The same people and contacts give the same picture."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path

from ffalgo.model.arrays import Floats, Ints

_ROUNDS = 50
_PIVOTS = 30
_ASPECT = 2.0


def positions(size: int, tails: Ints, heads: Ints) -> Floats:
    """An (x, y) for each person, about one unit from their contacts."""
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size)).tocsr()
    count, parts = connected_components(graph, directed=False)
    members = sorted((np.flatnonzero(parts == part) for part in range(count)), key=len)[::-1]
    shapes = [
        _spread(shortest_path(graph[people][:, people], directed=False, unweighted=True))
        if len(people) > 1
        else np.zeros((1, 2))
        for people in members
    ]
    places = np.zeros((size, 2))
    for people, shape in zip(members, _in_rows(shapes), strict=True):
        places[people] = shape
    return places


def _spread(hops: Floats) -> Floats:
    """Stress majorization (Gansner, Koren and North, 2004), from scaling by a few pivots.

    NetworkX's layouts are too slow for a page at the drawing's full size.
    """
    size = len(hops)
    squares = hops[:, :: max(1, size // _PIVOTS)] ** 2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    start = vectors[:, :2] * np.sqrt(values[:2])
    # People with the same contacts would otherwise stay on one spot.
    start += np.random.default_rng(0).normal(0, 0.1, start.shape)
    pull = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0).astype(np.float32)
    weights = pull.astype(np.float64) ** 2
    inverse = np.linalg.inv(np.diag(weights.sum(1)) - weights + 1 / size).astype(np.float32)
    axes = list(np.ascontiguousarray(start.T, np.float32))
    for _ in range(_ROUNDS):
        across, up = (axis[:, None] - axis for axis in axes)
        push = pull / np.sqrt(across * across + up * up + 1e-12)
        # einsum keeps to one thread: BLAS's threads wait for each other on a busy machine.
        forces = (np.einsum("ij,ij->i", push, gaps) for gaps in (across, up))
        axes = [np.einsum("ij,j->i", inverse, force) for force in forces]
    places = np.column_stack(axes).astype(np.float64)
    # The longest extent runs across the screen.
    return np.asarray(places @ np.linalg.svd(places, full_matrices=False)[2].T)


def _in_rows(shapes: list[Floats]) -> list[Floats]:
    """Unconnected pieces side by side, in rows that fill a wide screen."""
    boxes = [np.ptp(shape, axis=0) + 0.6 for shape in shapes]
    width = max(boxes[0][0] * 1.3, np.sqrt(_ASPECT * sum(box.prod() for box in boxes)))
    placed, left, top, bottom = [], 0.0, 0.0, 0.0
    for shape, (wide, high) in zip(shapes, boxes, strict=True):
        if left and left + wide > width:
            left, top = 0.0, bottom
        placed.append(shape - shape.min(axis=0) + (left, top - high))
        left, bottom = left + wide, min(bottom, top - high)
    return placed
