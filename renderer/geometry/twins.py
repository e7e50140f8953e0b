"""Twin faces: the front and the back of one sheet, which exporters write as two faces wound opposite ways."""

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ragged
from renderer.base.jit import inline, kernel

# Odd, with no pattern in its bits: 2^64 over the golden ratio.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def twin_faces(vertices: Floats, faces: Ragged) -> Flags:
    """Which faces have a twin: another whose corners lie at the same places, in the opposite order.

    Each place is hashed to a point of a plane of 64-bit integers. A face's signed area in that plane does not
    depend on its first corner, and its twin's is the negative. Other faces' areas are as good as random, so
    the chance that any two of a million are taken for twins is about one in ten million.
    """
    areas = np.empty(faces.rows, np.int64)
    _hashed_areas(vertices.view(np.uint64), faces, np.empty((len(vertices), 2), np.uint64), areas.view(np.uint64))
    sizes = np.abs(areas)
    # With the sign in the lowest bit, sorting brings twins together.
    ordered = np.sort(sizes << 1 | (areas < 0))
    paired = ordered[:-1][ordered[:-1] ^ ordered[1:] == 1]
    if not len(paired):
        return np.zeros(faces.rows, np.bool_)
    return np.asarray(paired.take(np.searchsorted(paired, sizes << 1), mode="clip") == sizes << 1)


@kernel
def _hashed_areas(coordinate_bits: Array, faces: Ragged, points: Array, areas: Array) -> None:
    for vertex in range(len(points)):
        hashed = _MULTIPLIER
        for axis in range(3):
            bits = coordinate_bits[vertex, axis]
            hashed = _mixed(hashed ^ bits if bits << np.uint64(1) else hashed)  # -0 is 0.
        points[vertex, 0], points[vertex, 1] = hashed, _mixed(hashed)
    for face in range(len(areas)):
        area, end = np.uint64(0), faces.starts[face + 1]
        for corner in range(faces.starts[face], end):
            a, b = faces.items[corner], faces.items[corner + 1 if corner + 1 < end else faces.starts[face]]
            area += points[a, 0] * points[b, 1] - points[b, 0] * points[a, 1]
        areas[face] = area


@inline
def _mixed(bits: np.uint64) -> np.uint64:
    for _ in range(2):
        bits = (bits ^ bits >> np.uint64(32)) * _MULTIPLIER
    return bits ^ bits >> np.uint64(32)
