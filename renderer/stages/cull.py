"""The cull stage: which way each triangle faces, and whether it is kept.

Facing is the sign of a determinant of homogeneous screen coordinates. That is the side on which the true
centre of projection lies, under every projection and for triangles that reach behind the eye.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Flags, Floats, Ints
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, Lanes, bits, convert, gather, places_from, store_first, where
from renderer.geometry.interpolation import corner_values, weight_functions
from renderer.geometry.vectors import ROUNDING
from renderer.stages.clip import DISCARDED
from renderer.stages.world import World

# Bits, so that a face's triangles can be taken together.
FRONT, BACK, EDGE_ON = 1, 2, 4
_ANY_FACING = FRONT | BACK | EDGE_ON
_KEPT_FACINGS = {"back": FRONT, "front": BACK, "none": _ANY_FACING}
_GRAIN = 15_000


class CulledTriangles(NamedTuple):
    facing: Bytes
    """FRONT, BACK or EDGE_ON for each triangle; 0 if clipping left nothing of it."""
    kept: Flags
    drawn: Ints
    """The kept triangles that are not edge on, in order."""


def cull_triangles(world: World, vertices: Floats, status: Bytes, front_winding: float, mode: str) -> CulledTriangles:
    count = len(world.triangles)
    out = CulledTriangles(np.empty(count, np.uint8), np.empty(count, np.bool_), np.empty(count, np.int32))
    faces, keep = world.triangle_faces, _kept_facings(world, mode)

    def cull(first: int, end: int) -> Ints:
        drawn = _cull(vertices, world.triangles, status, faces, keep, front_winding, first, end, out)
        return out.drawn[first : first + drawn]

    return out._replace(drawn=np.concatenate(parallel.over_ranges(cull, count, _GRAIN)))


def _kept_facings(world: World, mode: str) -> Bytes:
    """For each face. One that would show from both sides leaves its back to its twin, if it has one."""
    keep: Bytes = world.double_sided.view(np.uint8) * np.uint8(_ANY_FACING) | np.uint8(_KEPT_FACINGS[mode])
    if mode == "none" or world.double_sided.any():
        keep ^= (world.has_twin & (keep == _ANY_FACING)).view(np.uint8) * np.uint8(BACK)
    return keep


@inline
def _facing(vertices: Floats, triangles: Ints, triangle: Lanes, front_winding: float) -> Lanes:
    total, _, _, winding = weight_functions(vertices, triangles, triangle)
    corner = corner_values(vertices, triangles, triangle)[0]
    noise = ROUNDING * (abs(total[0] * corner[0]) + abs(total[1] * corner[1]) + abs(total[2] * corner[2]))
    return where(abs(winding) > noise, where(winding * front_winding > 0.0, FRONT, BACK), EDGE_ON)


@kernel
def _cull(
    vertices: Floats,
    triangles: Ints,
    status: Bytes,
    triangle_faces: Ints,
    keep: Bytes,
    front_winding: float,
    first: int,
    end: int,
    out: CulledTriangles,
) -> int:
    count = 0
    for group in range(first, end, LANES):
        each, left = places_from(group, end), end - group
        facing = where(gather(status, each) == DISCARDED, 0, _facing(vertices, triangles, each, front_winding))
        kept = facing & convert(gather(keep, gather(triangle_faces, each)), np.int32) != 0
        store_first(out.facing[None], 0, group, convert(facing, np.uint8), left)
        store_first(out.kept.view(np.uint8)[None], 0, group, convert(where(kept, 1, 0), np.uint8), left)
        drawn = bits(kept & (facing != EDGE_ON))
        for lane in range(min(left, LANES)):
            out.drawn[np.uintp(first + count)] = group + lane
            count += drawn >> lane & 1
    return count
