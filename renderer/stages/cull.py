"""The cull stage: each triangle's fate. Does clipping leave any of it, which way does it face, and is it kept?

Facing is the sign of a determinant of homogeneous screen coordinates. That is the side on which the true
centre of projection lies, under every projection and for triangles that reach behind the eye.

A picture settles fates while it sorts triangles into tiles, with the functions here.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Flags, Ints, Records
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.lanes import LANES, Lanes, bits, convert, gather, lowest_bit, places_from, store_flat, where
from renderer.base.lazy import lazy, per_owner
from renderer.geometry.interpolation import weight_functions
from renderer.geometry.vectors import ROUNDING
from renderer.stages.clip import clipper_memory, cut_triangle
from renderer.stages.screen import ScreenMesh, exact_corners, projected_corners
from renderer.stages.world import World

# The bits of a fate, so that a face's triangles can be taken together. Clipping has TOUCHED a triangle that is not
# wholly inside. One that SURVIVES it has a facing, and is KEPT unless it is culled.
FRONT, BACK, EDGE_ON, TOUCHED, SURVIVES, KEPT = 1, 2, 4, 8, 16, 32
ANY_FACING = FRONT | BACK | EDGE_ON
DISCARDED = TOUCHED
"""The whole fate of a triangle of which nothing is left."""
_KEPT_FACINGS = {"back": FRONT, "front": BACK, "none": ANY_FACING}
_GRAIN = 15_000


class Culling(NamedTuple):
    kept_facings: Bytes
    """For each triangle, or just one for all."""
    front_winding: float


@dataclass(frozen=True, eq=False)
class CulledTriangles:
    fates: Bytes

    @lazy
    def facing(self) -> Bytes:
        """FRONT, BACK or EDGE_ON for each triangle; 0 if clipping left nothing of it."""
        return self.fates & np.uint8(ANY_FACING)

    @lazy
    def kept(self) -> Flags:
        return np.asarray(self.fates & KEPT != 0)

    @lazy
    def drawn(self) -> Ints:
        """The kept triangles that are not edge on, in order."""
        return np.flatnonzero(self.fates & (KEPT | EDGE_ON) == KEPT).astype(np.int32)


@per_owner
def kept_facings(world: World, mode: str) -> Bytes:
    """For `Culling`. A face that would show from both sides leaves its back to its twin, if it has one."""
    keep: Bytes = world.double_sided.view(np.uint8) * np.uint8(ANY_FACING) | np.uint8(_KEPT_FACINGS[mode])
    if mode == "none" or world.double_sided.any():
        keep ^= (world.has_twin & (keep == ANY_FACING)).view(np.uint8) * np.uint8(BACK)
    return keep[:1].copy() if (keep == keep[:1]).all() else keep[world.triangle_faces]


def cull_triangles(mesh: ScreenMesh, culling: Culling) -> CulledTriangles:
    count = len(mesh.triangles)
    fates = np.empty(count + LANES, np.uint8)
    parallel.over_ranges(
        lambda first, end: _cull(mesh, culling, first, end, clipper_memory(), fates), count, _GRAIN, LANES
    )
    return CulledTriangles(fates[:count])


@inline
def fates_of(mesh: ScreenMesh, culling: Culling, triangles: Lanes, x: Any, y: Any) -> Lanes:
    """From lanes of `projected_corners`. Where `is_cut`, `cut_triangle` may yet find that nothing is left."""
    is_touched, survives = x[0] | x[1] | x[2] < 0, (x[0] & x[1] & x[2] >= 0) | (y[0] & y[1] & y[2] == 0)
    x1, y1 = convert(x[1] - x[0], np.float32), convert(y[1] - y[0], np.float32)
    x2, y2 = convert(x[2] - x[0], np.float32), convert(y[2] - y[0], np.float32)
    # The snapped area nearly always tells the facing. Snapping and rounding can change it by this much at most.
    area, doubt = x1 * y2 - y1 * x2, 1.5 * (abs(x1) + abs(y1) + abs(x2) + abs(y2)) + 2.0
    facing = where(area * culling.front_winding > 0.0, FRONT, BACK)
    is_unsure = survives & (is_touched | (abs(area) <= doubt))
    if bits(is_unsure):
        facing = where(is_unsure, _exact_facing(mesh, triangles, culling.front_winding), facing)
    keep = convert(culling.kept_facings[0], np.int32)
    if len(culling.kept_facings) > 1:
        keep = convert(gather(culling.kept_facings, triangles), np.int32)
    fates = facing | SURVIVES | where(is_touched, TOUCHED, 0) | where(facing & keep != 0, KEPT, 0)
    return where(survives, fates, DISCARDED)


@inline
def is_cut(fates: Lanes) -> Lanes:
    return fates & (TOUCHED | SURVIVES) == TOUCHED | SURVIVES


@inline
def is_drawn(fates: Lanes) -> Lanes:
    return fates & (KEPT | EDGE_ON) == KEPT


@subkernel
def _exact_facing(mesh: ScreenMesh, triangles: Lanes, front_winding: float) -> Lanes:
    corners = exact_corners(mesh, triangles)
    (total, _, _, winding), corner = weight_functions(corners), corners[0]
    noise = ROUNDING * (abs(total[0] * corner[0]) + abs(total[1] * corner[1]) + abs(total[2] * corner[2]))
    return where(abs(winding) > noise, where(winding * front_winding > 0.0, FRONT, BACK), EDGE_ON)


@kernel
def _cull(mesh: ScreenMesh, culling: Culling, first: int, end: int, clipper: Records, out: Bytes) -> None:
    for group in range(first, end, LANES):
        triangles = places_from(group, end)
        x, y, _, _ = projected_corners(mesh, triangles)
        fates = fates_of(mesh, culling, triangles, x, y)
        store_flat(out, group, convert(fates, np.uint8))
        waiting = bits(is_cut(fates))
        while waiting:
            triangle, waiting = min(group + lowest_bit(waiting), end - 1), waiting & (waiting - 1)
            if not cut_triangle(mesh, triangle, clipper[0]):
                out[triangle] = DISCARDED
