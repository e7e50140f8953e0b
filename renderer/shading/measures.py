"""The data buffers: what each pixel's centre shows, and its depth and normal there."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Records, Singles, Vec3
from renderer.base.jit import inline, kernel
from renderer.geometry.interpolation import corner_values, value_at, weight_functions
from renderer.geometry.vectors import blend, normalized, put_vector, scaled
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.attributes import Attributes


class Measures(NamedTuple):
    sources: Ints
    depth: Singles
    normal: Singles


def new_measures(width: int, height: int) -> Measures:
    shape = (height, width)
    return Measures(np.empty(shape, np.int32), np.empty(shape, np.float32), np.empty((*shape, 3), np.float32))


@kernel
def measure(figures: Figures, attributes: Attributes, depths: Floats, runs: Records, out: Measures) -> None:
    """Fill the pixels of runs drawn at one sample. `depths` holds each vertex's."""
    for run in runs:
        for x in range(run.x, run.x + run.length):
            depth, normal = math.inf, (0.0, 0.0, 0.0)
            if run.source >= len(figures.triangles):
                stroke = figures.strokes[run.source - len(figures.triangles)]
                share = share_in_space(stroke, share_along(stroke, x + 0.5, run.y + 0.5))
                depth = (1.0 - share) * depths[stroke.vertices[0]] + share * depths[stroke.vertices[1]]
            elif run.source != NOTHING:
                depth, normal = measure_triangle(figures, attributes, depths, run.source, x + 0.5, run.y + 0.5)
            out.sources[run.y, x], out.depth[run.y, x] = run.source, depth
            put_vector(out.normal[run.y], x, normal)


@inline
def measure_triangle(
    figures: Figures, attributes: Attributes, depths: Floats, triangle: int, x: float, y: float
) -> tuple[float, Vec3]:
    """The depth and the unit shading normal, on the side seen."""
    weights, winding = weights_at(figures, triangle, x, y)
    a, b, c = figures.triangles[triangle, 0], figures.triangles[triangle, 1], figures.triangles[triangle, 2]
    depth = depths[a] + weights[1] * (depths[b] - depths[a]) + weights[2] * (depths[c] - depths[a])
    first, second, third = corner_values(attributes.normals, attributes.normal_at, triangle)
    side = 1.0 if winding * attributes.front_winding > 0.0 else -1.0
    nearest, farthest = min(depths[a], depths[b], depths[c]), max(depths[a], depths[b], depths[c])
    # Snapping can put a sample just outside its triangle, which for a sliver is far outside its depths.
    depth = min(depth, farthest) if depth > nearest else nearest
    return depth, scaled(normalized(blend(first, second, third, weights)), side)


@inline
def weights_at(figures: Figures, triangle: int, x: float, y: float) -> tuple[Vec3, float]:
    """The barycentric coordinates, in space, of what is seen at a place on the screen; and the winding."""
    total, second, third, winding = weight_functions(figures.homogeneous, figures.triangles, triangle)
    whole = value_at(total, x, y)
    if whole == 0.0:
        return (1.0, 0.0, 0.0), winding
    b, c = value_at(second, x, y) / whole, value_at(third, x, y) / whole
    return (1.0 - b - c, b, c), winding
