"""What one clip plane does to the world: the outline of the cut, and the cap that closes it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Flags, Floats, Ints, owners
from renderer.base.limits import Limits
from renderer.geometry.clipping import ON_PLANE
from renderer.geometry.drafting.regions import Regions, regions_of
from renderer.geometry.vectors import perpendicular, unit
from renderer.scene.request import ClipPlane
from renderer.stages.drafting.solids import Solids, resolution_of, rounding_of
from renderer.stages.world import World

# The sweep needs outlines with no level edge, so it runs at an angle that no drawing favours.
_ASKEW = np.array([[math.cos(0.0137), math.sin(0.0137)], [-math.sin(0.0137), math.cos(0.0137)]])


class Plane(NamedTuple):
    """A clip plane, with coordinates of its own in which a cap's front is counter-clockwise."""

    normal: Floats
    offset: float
    origin: Floats
    """Near the scene, and just on the kept side, so that the clipper spares whatever is placed from here."""
    axes: Floats
    """(2, 3)."""

    def flat(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.axes.T

    def placed(self, points: Floats) -> Floats:
        return points @ self.axes + self.origin


class Outline(NamedTuple):
    segments: Floats
    """(N, 2, 2), in the plane's coordinates. The inside of a solid is on their left."""
    triangles: Array
    """The one that each was cut from."""


class Cap(NamedTuple):
    plane: Plane
    regions: Regions
    sources: Array
    """For each shell of the regions, a triangle that was cut. The cap takes its object and its look."""


def plane_of(given: ClipPlane, world: World) -> Plane:
    normal, center = unit(given.normal), np.mean(world.bounds, axis=0)
    offset, across = float(-normal @ given.point), perpendicular(normal)
    origin = center + normal * (rounding_of(world) - normal @ center - offset)
    return Plane(normal, offset, origin, np.array([across, np.cross(across, normal)]))


def outline_of(points: Floats, triangles: Ints, plane: Plane) -> Outline:
    """What lies on the plane is kept, as it is by the clipper."""
    heights = points @ plane.normal + plane.offset
    heights[np.abs(heights) <= ON_PLANE * (np.abs(points) @ np.abs(plane.normal) + abs(plane.offset))] = 0
    is_kept = (heights >= 0)[triangles]
    cut = np.flatnonzero((is_kept[:, 0] != is_kept[:, 1]) | (is_kept[:, 1] != is_kept[:, 2]))
    starts, start_is_kept = triangles[cut], is_kept[cut]
    ends, end_is_kept = np.roll(starts, -1, axis=1), np.roll(start_is_kept, -1, axis=1)
    enters, leaves = ~start_is_kept & end_is_kept, start_is_kept & ~end_is_kept
    # Always from the inner end, and by the same arithmetic, so that both faces of an edge get the very same point.
    inner, outer = np.column_stack([ends[enters], starts[leaves]]), np.column_stack([starts[enters], ends[leaves]])
    shares, flat = (heights[inner] / (heights[inner] - heights[outer]))[..., None], plane.flat(points)
    segments = flat[inner] + shares * (flat[outer] - flat[inner])
    has_length = (segments[:, 0] != segments[:, 1]).any(axis=1)
    return Outline(segments[has_length], cut[has_length])


def lie_along_cuts(world: World, planes: Sequence[ClipPlane], neighbours: Ints) -> Flags:
    """For each edge, given the face across it: whether a plane cuts the surface just there.

    Such an edge gives way to the cut's outline, or it would show across the cap of a solid that overlaps its own.
    """
    faces, ends, near = owners(world.faces.starts), world.faces.items[world.faces.successors()], resolution_of(world)
    found = np.zeros(len(faces), np.bool_)
    for plane in planes:
        deadline.check()
        heights = (world.positions - plane.point) @ unit(plane.normal)
        is_on, is_cut = np.abs(heights) <= near, np.zeros(world.faces.rows, np.bool_)
        is_cut[faces[(heights < -near)[world.faces.items]]] = True
        edges = np.flatnonzero(is_on[world.faces.items] & is_on[ends])
        found[edges] |= is_cut[faces[edges]] | is_cut[neighbours[edges]]
    return found


def cap_of(world: World, solids: Solids, plane: Plane, outline: Outline, limits: Limits) -> Cap:
    """For an outline that was cut from the closed shells of the solids."""
    _, firsts, shells = np.unique(solids.shells[outline.triangles], return_index=True, return_inverse=True)
    sources = solids.sources[outline.triangles[firsts]]
    objects = world.face_objects[world.triangle_faces[sources]]
    # Not by `@`, which may round equal points differently.
    turned = outline.segments[..., :1] * _ASKEW[0] + outline.segments[..., 1:] * _ASKEW[1]
    regions = regions_of(turned, shells.astype(np.int32), objects, resolution_of(world), limits)
    return Cap(plane, regions._replace(points=regions.points @ _ASKEW.T, borders=regions.borders @ _ASKEW.T), sources)
