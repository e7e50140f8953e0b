"""How far a cloud of points reaches: the measurements that framing needs."""

import math

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats
from renderer.base.jit import kernel
from renderer.geometry.vectors import affine, vector_at

_GRAIN = 30_000


def extent(points: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """The least and greatest value of each of the first three rows of a matrix over the points.

    The rows are divided by the fourth, and points where that is not positive are left out.
    """
    rows = np.ascontiguousarray(matrix)
    parts = parallel.over_ranges(lambda first, end: _extent(points[first:end], rows), len(points), _GRAIN)
    found = np.array(parts)
    return found[:, 0].min(axis=0), found[:, 1].max(axis=0)


@kernel
def _extent(points: Floats, rows: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    low = (math.inf, math.inf, math.inf)
    high = (-math.inf, -math.inf, -math.inf)
    for index in range(len(points)):
        point = vector_at(points, index)
        w = affine(rows, 3, point)
        if w > 0.0:
            x, y, z = affine(rows, 0, point) / w, affine(rows, 1, point) / w, affine(rows, 2, point) / w
            low = (min(low[0], x), min(low[1], y), min(low[2], z))
            high = (max(high[0], x), max(high[1], y), max(high[2], z))
    return low, high
