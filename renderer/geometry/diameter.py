"""The greatest distance between two points of a set."""

import math
from collections.abc import Iterator

import numpy as np

from renderer.base.arrays import Floats

_POINTS_IN_A_CELL = 256


def diameter(points: Floats) -> float:
    """Points are grouped into small cells. Two cells are compared only if their boxes might beat the best so far."""
    points = points - points.mean(axis=0)
    end = points[(points * points).sum(axis=1).argmax()]
    best, cells = float(((points - end) ** 2).sum(axis=1).max()), list(_cells(points))
    lows, highs = (np.array([extreme(cell, axis=0) for cell in cells]) for extreme in (np.min, np.max))
    for number, cell in enumerate(cells):
        bounds = (np.maximum(highs[number:] - lows[number], highs[number] - lows[number:]) ** 2).sum(axis=1)
        for other in (cells[number + at] for at in np.flatnonzero(bounds > best)):
            squares = (cell * cell).sum(axis=1)[:, None] - 2 * cell @ other.T + (other * other).sum(axis=1)
            best = max(best, float(squares.max()))
    return math.sqrt(best)


def _cells(points: Floats) -> Iterator[Floats]:
    if len(points) <= _POINTS_IN_A_CELL:
        yield points
        return
    half = len(points) // 2
    order = points[:, np.ptp(points, axis=0).argmax()].argpartition(half)
    yield from _cells(points[order[:half]])
    yield from _cells(points[order[half:]])
