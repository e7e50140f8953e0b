"""Giving each fragment the occlusion of the texels round it that lie on its own surface."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Record, Records, Singles, Vec3
from renderer.base.lanes import LANES, at_least, at_most, convert, floor, gather_quad, load, store
from renderer.base.routines import routine
from renderer.geometry.vectors import dot
from renderer.shading.batch import BATCH, OCCLUSION, POSITION, X, Y, load_triple
from renderer.shading.occlusion.sheet import Gauge, texels_per_height

# A texel whose plane misses a fragment by so many texels counts half. That keeps the two sides of an edge apart.
_NEAR_MISS = 0.1
# A fragment that every plane misses by more than this is open, as are see-through faces, which the map leaves out.
_FAR_MISS = 8.0
# So that each of the four texels round a fragment counts a little.
_LEAST_SHARE = 0.01


class Occlusion(NamedTuple):
    texels: Singles
    """(rows, columns, 4), with a border of one: the share that is blocked, the height, and its slopes."""
    gauge: Gauge
    strength: float
    from_pixels: tuple[Vec3, Vec3]
    """Times a pixel's (x, y, 1), these give its column and its row."""
    gradient: Vec3
    at_origin: float
    """At a fragment's position p, `gradient` . p + `at_origin` is its height; or in perspective, one over it."""


@routine(BATCH)
def find_occlusion(batch: Record, occlusion: Occlusion, materials: Records) -> None:
    """Fill OCCLUSION, or lower what a material's map has put there."""
    values, texels, material = batch.values, occlusion.texels, materials[batch.material]
    (to_column, to_row), (rows, columns, _) = occlusion.from_pixels, texels.shape
    origin = float(batch.left), float(batch.top), 1.0
    left, top = dot(to_column, origin), dot(to_row, origin)
    for at in range(0, batch.size if material.is_lit else 0, LANES):
        height = dot(load_triple(values, POSITION, at), occlusion.gradient) + occlusion.at_origin
        if occlusion.gauge.focal_length:
            height = 1.0 / height
        scale = texels_per_height(occlusion.gauge, height)
        u, v = load(values, X, at), load(values, Y, at)
        x = at_most(at_least(u * to_column[0] + v * to_column[1] + left, 0.0), columns - 1.01)
        y = at_most(at_least(u * to_row[0] + v * to_row[1] + top, 0.0), rows - 1.01)
        first, x, y = convert(y, np.int32) * columns + convert(x, np.int32), x - floor(x), y - floor(y)
        total, weights = convert(0.0, np.float32), convert(1.0 / _FAR_MISS**2 / 4, np.float32)
        for corner in range(4):
            dx, dy = x - (corner & 1), y - (corner >> 1)
            blocked, plane, across, down = gather_quad(texels, 4, first, 4 * ((corner & 1) + (corner >> 1) * columns))
            miss = (plane + across * dx + down * dy - height) * scale
            weight = ((1.0 - abs(dx)) * (1.0 - abs(dy)) + _LEAST_SHARE) / (miss * miss + _NEAR_MISS**2)
            total, weights = total + weight * blocked, weights + weight
        openness = 1.0 - at_most(at_least(total / weights * occlusion.strength, 0.0), 1.0)
        store(values, OCCLUSION, at, openness * load(values, OCCLUSION, at) if material.has_maps else openness)
