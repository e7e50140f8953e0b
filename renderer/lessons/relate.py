"""How two points, lines or planes lie to one another.

All three are a point plus some directions (none, one or two), so one least-squares problem serves every pair.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from renderer.base.arrays import Floats
from renderer.geometry.vectors import perpendicular, unit
from renderer.reports.answer import Answer, Part, Rows3, Vector3
from renderer.scene.fields import Direction, Model, Vector, by_type, fault, fixed_length

# Directions within this angle (radians) are parallel, and things this near, beside their coordinates, meet.
_SAME = 1e-11


class PointFigure(Model):
    """A point."""

    type: Literal["point"]
    """The type of figure."""
    at: Vector
    """Where it is."""

    def span(self) -> tuple[Floats, Floats]:
        """A point of the figure, and the (N, 3) orthonormal directions within it."""
        return np.array(self.at, np.float64), np.empty((0, 3))


class LineFigure(Model):
    """A line without ends."""

    type: Literal["line"]
    """The type of figure."""
    point: Vector | None = None
    """A point on it."""
    direction: Direction | None = None
    """The way it runs."""
    through: Annotated[tuple[Vector, Vector], fixed_length(2, "points")] | None = None
    """In place of those: two points on it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.given("point", "direction", "through") not in (["point", "direction"], ["through"]):
            raise fault("Give point and direction, or else through.")
        if self.through and self.through[0] == self.through[1]:
            raise fault("These are one point; a line needs two.", "through")
        return self

    def span(self) -> tuple[Floats, Floats]:
        if self.through:
            return np.array(self.through[0]), unit(np.subtract(self.through[1], self.through[0]))[None]
        return np.array(self.point), unit(self.direction)[None]


class PlaneFigure(Model):
    """A plane."""

    type: Literal["plane"]
    """The type of figure."""
    point: Vector | None = None
    """A point in it."""
    normal: Direction | None = None
    """Toward its positive side."""
    through: Annotated[tuple[Vector, Vector, Vector], fixed_length(3, "points")] | None = None
    """In place of those: three points in it, counter-clockwise seen from its positive side."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.given("point", "normal", "through") not in (["point", "normal"], ["through"]):
            raise fault("Give point and normal, or else through.")
        if not math.hypot(*self._normal()) > _SAME and self.through:
            raise fault("These points lie on one line, and so in many planes.", "through")
        return self

    def _normal(self) -> Floats:
        if not self.through:
            return np.array(self.normal)
        sides = np.subtract(self.through[1:], self.through[0])
        return np.asarray(np.cross(unit(sides[0]), unit(sides[1]))) if sides.any(axis=1).all() else np.zeros(3)

    def span(self) -> tuple[Floats, Floats]:
        normal = unit(self._normal())
        across = perpendicular(normal)
        return np.array(self.through[0] if self.through else self.point), np.array([across, np.cross(normal, across)])


Figure = Annotated[PointFigure | LineFigure | PlaneFigure, *by_type()]


class RelateQuestion(Model):
    """Two figures."""

    a: Figure
    """The first: a point, a line or a plane."""
    b: Figure
    """The second."""


@dataclass
class SharedPoint(Part):
    type: Literal["point"]
    at: Vector3


@dataclass
class SharedLine(Part):
    type: Literal["line"]
    point: Vector3
    direction: Vector3


@dataclass
class SharedPlane(Part):
    type: Literal["plane"]
    point: Vector3
    normal: Vector3


@dataclass
class RelateAnswer(Answer):
    distance: float
    signed_distance: float | None
    """From the plane (b, if both are), positive on its normal's side; null if neither is a plane."""
    closest: Rows3
    """A point on a, then one on b. Where many pairs are as close, that nearest a's given point."""
    angle: float | None
    """In degrees, 0..90; null if either is a point."""
    intersection: SharedPoint | SharedLine | SharedPlane | None


def relate(question: RelateQuestion) -> RelateAnswer:
    (a, along_a), (b, along_b) = question.a.span(), question.b.span()
    outer, spreads, inner = np.linalg.svd(np.vstack([along_a, -along_b]).T)
    rank = int((spreads > _SAME).sum())
    # What neither figure's directions can make up is the gap; what both can is shared.
    gap = outer[:, rank:] @ (outer[:, rank:].T @ (b - a))
    shared = np.array([unit(row[: len(along_a)] @ along_a) for row in inner[rank:]]).reshape(-1, 3)
    step = ((outer[:, :rank].T @ (b - a) / spreads[:rank]) @ inner[:rank])[: len(along_a)] @ along_a
    on_a = a + step - shared.T @ (shared @ step) + 0.0
    if math.hypot(*gap) <= _SAME * np.abs([a, b]).max():
        gap = np.zeros(3)
    signed = None
    for along, sign in ((along_a, 1), (along_b, -1)):
        if len(along) == 2:
            signed = sign * float(np.cross(along[0], along[1]) @ gap) + 0.0
    meeting = None if gap.any() else _intersection(on_a, shared, along_a, along_b)
    return RelateAnswer([], math.hypot(*gap), signed, np.array([on_a, on_a + gap]), _angle(along_a, along_b), meeting)


def _axis(along: Floats) -> Floats:
    """A line's direction, or a plane's normal."""
    return np.asarray((along[0] if len(along) == 1 else np.cross(along[0], along[1])) + 0.0)


def _angle(along_a: Floats, along_b: Floats) -> float | None:
    if not len(along_a) or not len(along_b):
        return None
    sine, cosine = math.hypot(*np.cross(_axis(along_a), _axis(along_b))), abs(_axis(along_a) @ _axis(along_b))
    return math.degrees(math.atan2(sine, cosine) if len(along_a) == len(along_b) else math.atan2(cosine, sine))


def _intersection(
    point: Floats, shared: Floats, along_a: Floats, along_b: Floats
) -> SharedPoint | SharedLine | SharedPlane:
    if not len(shared):
        return SharedPoint("point", point)
    if len(shared) == 2:
        return SharedPlane("plane", point, _axis(along_a))
    lines = [along[0] for along in (along_a, along_b) if len(along) == 1]
    return SharedLine("line", point, (lines[0] if lines else unit(np.cross(_axis(along_a), _axis(along_b)))) + 0.0)
