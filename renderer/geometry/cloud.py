"""A cloud of points that is measured again and again, as fitting a camera does.

The points are sorted once into the cells of a grid. A measurement bounds each cell by its box, and visits only the
points of those few cells that could hold the extreme.
"""

import math

import numpy as np

from renderer.base.arrays import Floats, Ints, Vec3
from renderer.base.jit import inline, kernel
from renderer.geometry.vectors import affine, vector_at


class Cloud:
    def __init__(self, points: Floats, low: Floats, high: Floats) -> None:
        """`low` and `high` are the points' bounds."""
        # A surface meets some 3n² of n³ cells. This makes a cell's points about as many as the cells.
        side = int((len(points) / 3) ** 0.25) + 1
        scale = side / np.maximum(high - low, 1e-300)
        starts, boxes = np.zeros(side**3 + 1, np.int32), np.empty((side**3, 6))
        self._points, self._order = points, np.empty(len(points), np.int32)
        cells = _sort(points, low, scale, side, self._order, starts, boxes)
        self._starts, self._boxes = starts[: cells + 1], boxes[:cells]

    def least(self, rows: Floats) -> list[float]:
        """The least value over the points of each row but the last, divided by the last.

        Points where the last row is not positive are left out.
        """
        found = np.empty(len(rows) - 1)
        _least(self._points, self._order, self._starts, self._boxes, rows, found)
        return found.tolist()


@kernel
def _sort(points: Floats, low: Floats, scale: Floats, side: int, order: Ints, starts: Ints, boxes: Floats) -> int:
    """A counting sort by cell. The cells that hold points come first in `starts` and `boxes`; returns their number."""
    for point in range(len(points)):
        starts[_cell_of(points, point, low, scale, side)] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    for point in range(len(points) - 1, -1, -1):
        cell = _cell_of(points, point, low, scale, side)
        starts[cell] -= 1
        order[starts[cell]] = point
    kept = 0
    for cell in range(len(boxes)):
        first, end = starts[cell], starts[cell + 1]
        if first < end:
            for axis in range(3):
                least, most = math.inf, -math.inf
                for place in range(first, end):
                    value = points[order[place], axis]
                    least, most = min(least, value), max(most, value)
                boxes[kept, axis], boxes[kept, axis + 3] = least, most
            starts[kept] = first
            kept += 1
    starts[kept] = len(points)
    return kept


@inline
def _cell_of(points: Floats, point: int, low: Floats, scale: Floats, side: int) -> int:
    cell = 0
    for axis in range(3):
        step = int((points[point, axis] - low[axis]) * scale[axis])
        cell = cell * side + (step if 0 <= step < side else side - 1)
    return cell


@kernel
def _least(points: Floats, order: Ints, starts: Ints, boxes: Floats, rows: Floats, found: Floats) -> None:
    last = len(found)
    for row in range(last):
        # One point of each cell gives a value near the least, which few cells can then beat.
        best = math.inf
        for cell in range(len(boxes)):
            best = _lowered(best, rows, row, vector_at(points, order[starts[cell]]))
        for cell in range(len(boxes)):
            if _may_beat(best, rows, row, boxes, cell):
                for place in range(starts[cell], starts[cell + 1]):
                    best = _lowered(best, rows, row, vector_at(points, order[place]))
        found[row] = best


@inline
def _lowered(best: float, rows: Floats, row: int, point: Vec3) -> float:
    value, divisor = affine(rows, row, point), affine(rows, len(rows) - 1, point)
    return value / divisor if divisor > 0.0 and value < best * divisor else best


@inline
def _may_beat(best: float, rows: Floats, row: int, boxes: Floats, cell: int) -> bool:
    """A quotient is below `best` where `value - best * divisor` is negative, and that is least at a box's corner."""
    last = len(rows) - 1
    least = rows[row, 3] - best * rows[last, 3]
    for axis in range(3):
        slope = rows[row, axis] - best * rows[last, axis]
        least += slope * boxes[cell, axis if slope > 0.0 else axis + 3]
    return not least >= 0.0
