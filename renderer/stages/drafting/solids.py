"""The world's triangles as solids: which vertices are one, which shells are closed, and where surfaces cross."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, owners
from renderer.base.lazy import per_owner
from renderer.base.limits import Limits
from renderer.formats.welding import weld
from renderer.geometry.drafting.cracks import crack_fillers
from renderer.geometry.drafting.crossings import Crossings, crossings_of
from renderer.geometry.drafting.shells import shells_of
from renderer.stages.world import World

NO_CROSSINGS = Crossings(np.empty((0, 2, 3)), np.empty((0, 2), np.int32))
# A sound mesh takes about 50 tests a triangle. The rest is for long slivers, whose boxes all overlap.
_TESTS_FOR_ANY_SCENE, _TESTS_FOR_A_TRIANGLE = 100_000_000, 400
_MOST_JOINTS = 200_000


class Solids(NamedTuple):
    triangles: Ints
    """Welded, with cracks filled, and wound as most of their shell is."""
    sources: Array
    """For each triangle, the world's that it stands for."""
    shells: Ints
    """Each triangle's."""
    is_closed: Flags
    """For each shell."""


def resolution_of(world: World) -> float:
    """Places that are closer than this are the same. The last term keeps areas from underflow."""
    return 1e-7 * math.dist(*world.bounds) + 1e-14 * world.reach + 1e-100


def rounding_of(world: World) -> float:
    """More than arithmetic moves a point by."""
    return 1e-12 * world.reach


def solids_of(world: World) -> Solids:
    triangles = _welded_triangles(world)
    sources = np.flatnonzero((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))
    triangles = triangles[sources]
    shells = shells_of(world.positions, triangles)
    if not shells.is_closed.all():
        # A vertex in the middle of an edge was rounded by itself, so it may lie further off than a twin would.
        fillers, filled = crack_fillers(
            world.positions, owners(world.object_vertices), triangles, 10 * resolution_of(world)
        )
        if len(fillers):
            triangles, sources = np.concatenate([triangles, fillers]), np.append(sources, sources[filled])
            shells = shells_of(world.positions, triangles)
    triangles[shells.is_reversed] = triangles[shells.is_reversed, ::-1]
    # A sheet with a second face behind each has no border, but no inside either.
    single_faces = np.bincount(shells.numbers, ~world.has_twin[world.triangle_faces[sources]])
    return Solids(triangles, sources, shells.numbers, shells.is_closed & (single_faces > 0))


@per_owner
def joints_of(world: World, limits: Limits) -> Crossings | None:
    """None for a scene that is too tangled."""
    if not len(world.triangles):
        return NO_CROSSINGS
    tests = min(_TESTS_FOR_ANY_SCENE + _TESTS_FOR_A_TRIANGLE * len(world.triangles), limits.max_plane_tests)
    points: Floats = np.array(world.positions)  # A copy is never read-only, which would be another kernel.
    return crossings_of(points, _welded_triangles(world), rounding_of(world), tests, _MOST_JOINTS)


def _welded_triangles(world: World) -> Ints:
    """With one vertex for all those of an object that lie at one place."""
    # The offset keeps round numbers away from the borders of cells, where rounding would part equal places.
    cells = np.floor((world.positions - world.bounds[0]) / resolution_of(world) + 0.382)
    places, place_of = weld(np.column_stack([cells, owners(world.object_vertices)]))
    vertex_of = np.empty(len(places), np.int32)
    vertex_of[place_of] = np.arange(len(place_of))
    return vertex_of[place_of][world.triangles]
