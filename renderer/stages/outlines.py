"""Whole polygons through the clipper, for the algorithms that order polygons and not samples."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, ranges, starts_from
from renderer.base.jit import kernel
from renderer.geometry.clipping import clip_to_plane
from renderer.geometry.vectors import vector_at
from renderer.stages.screen import CORNER_SIZE, Projector, pixel_times_w, put_corner


class Outlines(NamedTuple):
    starts: Ints
    """A polygon of which nothing is left has no corners."""
    corners: Floats
    """(N, CORNER_SIZE)."""

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    @property
    def world(self) -> Floats:
        """(N, 4), with a w of 1."""
        return self.corners[:, 4:]

    def take(self, polygons: Array) -> "Outlines":
        lengths = self.lengths[polygons]
        return Outlines(starts_from(lengths), self.corners[ranges(self.starts[polygons], lengths)])

    def pixels(self, projector: Projector) -> Floats:
        x, y, _, w = self.corners[:, :4].T
        with np.errstate(all="ignore"):
            pixels: Floats = np.stack(pixel_times_w(projector.viewport, x, y, w), axis=1) / w[:, None]
        return pixels


def clip_outlines(points: Floats, polygons: Ragged, projector: Projector) -> Outlines:
    # Even a concave polygon gains at most two corners for each edge and each plane.
    most = 3 * int(polygons.lengths.max(initial=0)) + 2 * len(projector.planes)
    scratch, sources = np.empty((2, most, CORNER_SIZE)), np.zeros((2, most), np.int32)
    counts = np.empty(polygons.rows, np.int32)
    # With room for what a section adds, which spares a second pass.
    corners = np.empty((len(polygons.items) * 9 // 8 + most, CORNER_SIZE))
    while (needed := _clip(points, polygons, projector, scratch, sources, counts, corners)) > len(corners):
        corners = np.empty((needed, CORNER_SIZE))
    return Outlines(starts_from(counts), corners[:needed])


@kernel
def _clip(
    points: Floats,
    polygons: Ragged,
    projector: Projector,
    scratch: Floats,
    sources: Ints,
    counts: Ints,
    corners: Floats,
) -> int:
    """Returns how many corners there are, whether or not they fit."""
    total = 0
    for polygon in range(len(counts)):
        first, now = polygons.starts[polygon], 0
        count = polygons.starts[polygon + 1] - first
        for corner in range(count):
            put_corner(scratch[now], corner, projector, vector_at(points, polygons.items[first + corner]))
        for plane in range(len(projector.planes)):
            count = clip_to_plane(
                projector.planes, plane, scratch[now], sources[now], count, scratch[1 - now], sources[1 - now]
            )
            now = 1 - now
        counts[polygon] = count if count >= 3 else 0
        for corner in range(min(counts[polygon], len(corners) - total)):
            for axis in range(CORNER_SIZE):
                corners[total + corner, axis] = scratch[now, corner, axis]
        total += counts[polygon]
    return total
