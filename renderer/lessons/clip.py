"""Sutherland-Hodgman and Liang-Barsky against a window or planes, by the routines that clip the picture."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import FailFast, Field, model_validator

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.geometry.clipping import clip_outline, clip_segment
from renderer.geometry.vectors import ROUNDING
from renderer.reports.answer import Answer, Part, Points
from renderer.scene.fields import NON_ZERO, Model, Number, Pair, fault

_Point = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]
_MOST_PLANES = 256


class HalfSpace(Model):
    """A plane, or in two dimensions a line."""

    point: _Point
    """A point on it."""
    normal: Annotated[_Point, NON_ZERO]
    """Points to the side that is kept."""


class ClipQuestion(Model):
    """Polygons and segments, in two or three dimensions, and what to clip them to."""

    window: Annotated[list[Pair], Field(min_length=3, max_length=_MOST_PLANES)] | None = None
    """A convex polygon in x and y, wound either way. Its edges cut in order, starting from its first corner."""
    planes: Annotated[list[HalfSpace], Field(max_length=_MOST_PLANES)] | None = None
    """In place of `window`; they cut in order."""
    polygons: Annotated[list[Annotated[list[_Point], Field(min_length=3), FailFast()]], FailFast()] = []
    """Each a list of corners."""
    segments: Annotated[list[Annotated[list[_Point], Field(min_length=2, max_length=2)]], FailFast()] = []
    """Each a start and an end."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.given("window", "planes")) != 1:
            raise fault("Give either window or planes.")
        if self.window:
            terms = _homogeneous(self.window)[:, None] * self.rows()
            if not self.rows().size or (terms.sum(axis=2) < -ROUNDING * np.abs(terms).sum(axis=2)).any():
                raise fault("The window must be convex, and have an area.", "window")
        for name in ("polygons", "segments"):
            for index, shape in enumerate(getattr(self, name)):
                if len({len(point) for point in shape}) > 1:
                    raise fault("Give all of its points two numbers, or all three.", name, index)
        return self

    def rows(self) -> Floats:
        """(N, 4): a point [x, y, z, 1] is kept where its dot product with each is not negative."""
        if self.window:
            points = _homogeneous(self.window)[:, :3]
            edges = np.roll(points, -1, axis=0) - points
            normals = np.cross((0, 0, np.sign(np.cross(points - points[0], edges)[:, 2].sum())), edges)
        else:
            points = _homogeneous([plane.point for plane in self.planes or ()])[:, :3]
            normals = _homogeneous([plane.normal for plane in self.planes or ()])[:, :3]
        return np.column_stack([normals, -(normals * points).sum(axis=1)])[normals.any(axis=1)]


@dataclass
class SegmentStep(Part):
    """The part that is left, as shares of the segment; nothing is, once it leaves before it enters."""

    enters: float
    leaves: float


@dataclass
class ClipSteps(Part):
    polygons: list[list[Points]]
    """For each polygon, its outline after each edge or plane."""
    segments: list[list[SegmentStep]]
    """For each segment, its range after each."""


@dataclass
class ClipAnswer(Answer):
    polygons: list[Points | None]
    """Null where nothing is left. The parts of a concave polygon stay joined along the border."""
    segments: list[Points | None]
    steps: ClipSteps | None


def clip(question: ClipQuestion, limits: Limits, *, steps: bool) -> ClipAnswer:
    planes = question.rows()
    size = sum(len(shape) + len(planes) for shape in (*question.polygons, *question.segments))
    limits.check("max_answer_items", size * (len(planes) if steps else 1), "items in the answer", "")
    answer, record = ClipAnswer([], [], [], None), ClipSteps([], [])
    for polygon in question.polygons:
        deadline.check()
        corners, outlines = _homogeneous(polygon), []
        for plane in range(len(planes)):
            corners, _ = clip_outline(planes, plane, corners, np.zeros(len(corners), np.int32))
            outlines += [corners[:, : len(polygon[0])]] * steps
        answer.polygons.append(corners[:, : len(polygon[0])] if len(corners) >= 3 else None)
        record.polygons.append(outlines)
    for segment in question.segments:
        deadline.check()
        ends = _homogeneous(segment)
        shares = np.array(clip_segment(planes, ends))[:, None]
        left = (1 - shares) * ends[0] + shares * ends[1]
        answer.segments.append(left[:, : len(segment[0])] if shares[0] <= shares[1] else None)
        ranges = [clip_segment(planes[: plane + 1], ends) for plane in range(len(planes) * steps)]
        record.segments.append([SegmentStep(float(enters), float(leaves)) for enters, leaves in ranges])
    answer.steps = record if steps else None
    return answer


def _homogeneous(points: list[tuple[float, ...]] | list[tuple[float, float]]) -> Floats:
    return np.array([(*(*point, 0)[:3], 1) for point in points], np.float64).reshape(-1, 4)
