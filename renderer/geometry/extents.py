"""How far a cloud of points reaches: the measurements that framing needs."""

import math

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats
from renderer.base.jit import kernel
from renderer.base.lanes import LANES, at_most, load, places_from, store, where
from renderer.geometry.vectors import affine, vector_at

_GRAIN = 30_000


def extent(points: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """The least and greatest value of each of the first three rows of a matrix over the points.

    The rows are divided by the fourth, and points where that is not positive are left out.
    """
    rows = np.ascontiguousarray(matrix)

    def measure(first: int, end: int) -> Floats:
        reached = np.full((6, LANES), math.inf)
        _extent(points[first:end], rows, reached)
        return reached

    least = np.min(parallel.over_ranges(measure, len(points), _GRAIN), axis=(0, 2))
    return least[:3], 0.0 - least[3:]


@kernel
def _extent(points: Floats, rows: Floats, reached: Floats) -> None:
    """Lower each lane of `reached` to the least of each row's values, and then of their negatives."""
    for group in range(0, len(points), LANES):
        point = vector_at(points, places_from(group, len(points)))
        w = affine(rows, 3, point)
        for row in range(3):
            value = affine(rows, row, point) / w
            store(reached, row, 0, at_most(where(w > 0.0, value, math.inf), load(reached, row, 0)))
            store(reached, row + 3, 0, at_most(where(w > 0.0, 0.0 - value, math.inf), load(reached, row + 3, 0)))
