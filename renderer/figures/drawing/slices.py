"""Finite parts of planes, to stand for them in a figure."""

from collections.abc import Iterable

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.panel import rectangle
from renderer.geometry.clipping import clip_outline
from renderer.geometry.vectors import perpendicular, unit


def patch_of(plane: Floats, middle: Floats, reach: float) -> Floats:
    """A square of the plane [a, b, c, d], about its point nearest `middle`."""
    normal = unit(plane[:3])
    foot = middle - (normal @ middle + plane[3] / (plane[:3] @ normal)) * normal
    across = perpendicular(normal)
    return np.asarray(foot + rectangle(-reach, -reach, reach, reach) @ (across, np.cross(normal, across)))


def slice_of(plane: Floats, low: Floats, high: Floats) -> Floats:
    """The part of a plane that lies in a box."""
    sides = np.vstack([np.column_stack([np.eye(3), -low]), np.column_stack([-np.eye(3), high])])
    return clipped_to(patch_of(plane, (low + high) / 2, float(np.linalg.norm(high - low))), sides)


def clipped_to(corners: Floats, planes: Iterable[Floats]) -> Floats:
    rows = np.ascontiguousarray(np.column_stack([corners, np.ones(len(corners))]))
    for plane in planes:
        rows, _ = clip_outline(np.array([plane], np.float64), 0, rows, np.zeros(len(rows), np.int32))
    return rows[:, :3]
