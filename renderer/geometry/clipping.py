"""Sutherland-Hodgman for polygons and Liang-Barsky for segments, in any number of dimensions.

A corner is a row of numbers and a plane is a row of as many coefficients: the corner is inside where
their dot product is not negative. Every number of a corner is interpolated along a cut edge, so
homogeneous coordinates and whatever else travels with them need no special care.
"""

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.base.jit import inline, kernel, subkernel

# A corner this close to a plane, beside the terms of the sum, lies on it; and the boundary is inside.
# It is tighter than other tolerances because world coordinates may be far larger than the scene.
ON_PLANE = 1e-13
NEW_CORNER = -1


@inline
def plane_distance(planes: Floats, plane: int, corners: Floats, corner: int) -> float:
    total = size = 0.0
    for axis in range(planes.shape[1]):
        term = planes[plane, axis] * corners[corner, axis]
        total += term
        size += abs(term)
    return 0.0 if abs(total) <= ON_PLANE * size else total


@subkernel
def clip_to_plane(
    planes: Floats, plane: int, corners: Floats, sources: Ints, count: int, kept: Floats, kept_sources: Ints
) -> int:
    """One Sutherland-Hodgman step, from the first `count` corners into `kept`. Returns how many are left.

    A corner's source goes with it, and a corner made by the cut has NEW_CORNER.
    """
    left = 0
    for this in range(count):
        following = this + 1 if this + 1 < count else 0
        here = plane_distance(planes, plane, corners, this)
        there = plane_distance(planes, plane, corners, following)
        if here >= 0.0 and left < len(kept):
            for axis in range(corners.shape[1]):
                kept[left, axis] = corners[this, axis]
            kept_sources[left] = sources[this]
            left += 1
        if (here > 0.0 > there or here < 0.0 < there) and left < len(kept):
            # Always from the inner end, so that both faces of an edge get the same point, bit for bit.
            inner, outer = (this, following) if here > 0.0 else (following, this)
            along = max(here, there) / abs(here - there)
            for axis in range(corners.shape[1]):
                kept[left, axis] = corners[inner, axis] + along * (corners[outer, axis] - corners[inner, axis])
            kept_sources[left] = NEW_CORNER
            left += 1
    return left


@subkernel
def clip_segment(planes: Floats, ends: Floats) -> tuple[float, float]:
    """Liang-Barsky: where the segment between two corners enters and leaves, from 0 to 1.

    Nothing is left when it leaves before it enters.
    """
    enters, leaves = 0.0, 1.0
    for plane in range(len(planes)):
        start = plane_distance(planes, plane, ends, 0)
        end = plane_distance(planes, plane, ends, 1)
        if start < 0.0 and end < 0.0:
            return 1.0, 0.0
        if start < 0.0:
            enters = max(enters, start / (start - end))
        elif end < 0.0:
            leaves = min(leaves, start / (start - end))
    return enters, leaves


def clip_outline(planes: Floats, plane: int, corners: Floats, sources: Ints) -> tuple[Floats, Ints]:
    """`clip_to_plane` for Python's use."""
    kept = np.empty((2 * len(corners), corners.shape[1]))
    kept_sources = np.empty(len(kept), np.int32)
    left = _clip_outline(planes, plane, corners, sources, kept, kept_sources)
    return kept[:left], kept_sources[:left]


@kernel
def _clip_outline(planes: Floats, plane: int, corners: Floats, sources: Ints, kept: Floats, kept_sources: Ints) -> int:
    return clip_to_plane(planes, plane, corners, sources, len(corners), kept, kept_sources)


def clip_into_parts(planes: Floats, corners: Floats, sources: Ints) -> list[tuple[Floats, Ints]]:
    """Clip a polygon that may be concave, and return each separate part of what is left."""
    parts = [(corners, sources)]
    for plane in range(len(planes)):
        clipped = [clip_outline(planes, plane, *part) for part in parts]
        parts = [
            (outline[loop], origins[loop]) for outline, origins in clipped for loop in _separate(planes, plane, outline)
        ]
    return parts


def _separate(planes: Floats, plane: int, outline: Floats) -> list[list[int]]:
    """Undo the bridges that Sutherland-Hodgman leaves along a plane, between the parts of one polygon.

    The outline is a set of chains that leave the plane and come back to it. The true cut edges do not
    overlap, so in order along the cut the k-th arrival is joined to the k-th departure.
    """
    count = len(outline)
    terms = outline * planes[plane]
    # Looser than ON_PLANE, since a cut corner has been rounded once more.
    on_plane = np.abs(terms.sum(axis=1)) <= 1e3 * ON_PLANE * np.abs(terms).sum(axis=1).max(initial=0)
    runs_along = on_plane & np.roll(on_plane, -1)
    arrivals = np.flatnonzero(runs_along & ~np.roll(runs_along, 1))
    departures = np.flatnonzero(~runs_along & np.roll(runs_along, 1))
    if len(arrivals) < 2:
        return [list(range(count))] if count >= 3 else []
    place = outline[:, np.argmax(np.ptp(outline[on_plane], axis=0))]
    following = (np.arange(count) + 1) % count
    following[arrivals[np.argsort(place[arrivals])]] = departures[np.argsort(place[departures])]
    loops: list[list[int]] = []
    unvisited = set(np.flatnonzero(~runs_along).tolist()) | set(arrivals.tolist())
    while unvisited:
        corner = min(unvisited)
        loops.append([])
        while corner in unvisited:
            unvisited.remove(corner)
            loops[-1].append(corner)
            corner = int(following[corner])
    return [loop for loop in loops if len(loop) >= 3]
