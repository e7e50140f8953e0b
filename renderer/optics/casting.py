"""A z-buffer whose samples lie anywhere: each triangle is tested against the rays that cross its box."""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Bytes, Flags, Floats, Ints, Record, Records, Vec3
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel
from renderer.geometry.clipping import plane_distance
from renderer.geometry.interpolation import corner_values, value_at, weight_functions
from renderer.geometry.pixels import SUBPIXEL_BITS
from renderer.geometry.vectors import blend
from renderer.optics.patches import Patch
from renderer.raster.figures import NOTHING
from renderer.stages.clip import clipper_memory, cut_triangle
from renderer.stages.cull import is_cut
from renderer.stages.screen import Projector, ScreenMesh, homogeneous, put_corner

# Rounding must not let a ray slip between two triangles, nor decide between two in one plane: the later one wins.
_SLACK = 1e-10


class Hits(NamedTuple):
    """For each of a patch's rays."""

    triangles: Ints
    nearness: Floats
    order: Ints
    """The rays that hit anything, as they were found."""


def no_hits(patch: Patch) -> Hits:
    count = len(patch.pixels)
    return Hits(np.full(count, NOTHING, np.int32), np.zeros(count), np.empty(count, np.int32))


def cast(patch: Patch, mesh: ScreenMesh, fates: Bytes, triangles: Ints, hits: Hits) -> Ints:
    """Fill in `hits`, and return the rays that had none before."""
    count = _cast(patch, mesh, fates, triangles, hits, clipper_memory(), deadline.flag())
    deadline.check()
    return hits.order[:count].copy()


@kernel
def _cast(
    patch: Patch, mesh: ScreenMesh, fates: Bytes, triangles: Ints, hits: Hits, clipper: Records, stop: Flags
) -> int:
    count = 0
    for index in range(len(triangles)):
        if is_raised(stop):
            break
        triangle = triangles[index]
        is_partial, points = is_cut(fates[triangle]), corner_values(mesh.positions, mesh.triangles, triangle)
        left, top, right, bottom = _box(patch, mesh, triangle, is_partial, clipper[0])
        total, second, third, winding = weight_functions(homogeneous(mesh.projector, points))
        for row in range(top, bottom + 1):
            for ray in range(patch.starts[row * patch.width + left], patch.starts[row * patch.width + right + 1]):
                x, y = patch.places[0, ray], patch.places[1, ray]
                whole = value_at(total, x, y)
                if whole * winding <= 0.0 or whole / winding < hits.nearness[ray] * (1.0 - _SLACK):
                    continue
                b, c = value_at(second, x, y) / whole, value_at(third, x, y) / whole
                if min(b, c, 1.0 - b - c) < -_SLACK:
                    continue
                point = blend(points[0], points[1], points[2], (1.0 - b - c, b, c))
                if is_partial and _is_cut_away(mesh.projector, point, clipper[0].corners[0]):
                    continue
                if hits.triangles[ray] == NOTHING:
                    hits.order[count] = ray
                    count += 1
                hits.triangles[ray], hits.nearness[ray] = triangle, whole / winding
    return count


@inline
def _box(patch: Patch, mesh: ScreenMesh, triangle: int, is_partial: bool, clipper: Record) -> tuple[int, int, int, int]:
    """The first and the last column and row that a triangle may touch."""
    left, top, right, bottom = patch.width - 1, patch.height - 1, 0, 0
    for corner in range(cut_triangle(mesh, triangle, clipper) if is_partial else 3):
        if is_partial:
            x, y = clipper.outline[2 * corner], clipper.outline[2 * corner + 1]
        else:
            vertex = mesh.triangles[triangle, corner]
            x, y = mesh.vertices[vertex, 0], mesh.vertices[vertex, 1]
        left, top = min(left, x - 1 >> SUBPIXEL_BITS), min(top, y - 1 >> SUBPIXEL_BITS)
        right, bottom = max(right, x + 1 >> SUBPIXEL_BITS), max(bottom, y + 1 >> SUBPIXEL_BITS)
    return max(left, 0), max(top, 0), min(right, patch.width - 1), min(bottom, patch.height - 1)


@inline
def _is_cut_away(projector: Projector, point: Vec3, corners: Floats) -> bool:
    put_corner(corners, 0, projector, point)
    for plane in range(len(projector.planes)):  # noqa: SIM110
        if plane_distance(projector.planes, plane, corners, 0) < 0.0:
            return True
    return False
