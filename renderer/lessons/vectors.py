"""The arithmetic of two vectors."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from renderer.base.arrays import Floats
from renderer.geometry.vectors import unit
from renderer.reports.answer import Answer, Numbers, Rows, Vector3
from renderer.scene.fields import Model, Number, fault

_Vector = Annotated[list[Number], Field(min_length=2, max_length=3)]


class VectorsQuestion(Model):
    """Two vectors, in two or three dimensions."""

    a: _Vector
    """The first."""
    b: _Vector
    """The second, with as many numbers."""
    t: Number | None = None
    """Asks for the point (1 - t) a + t b."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.a) != len(self.b):
            raise fault(f"Give {len(self.a)} numbers, as a has.", "b")
        return self


@dataclass
class VectorsAnswer(Answer):
    lengths: list[float]
    """Of a, then of b."""
    units: list[Numbers | None]
    """Null for a zero vector."""
    dot: float
    cross: Vector3
    """In two dimensions it lies along z."""
    outer: Rows
    """Row i is a[i] times b."""
    angle: float | None
    """In degrees, 0..180; null if either is zero."""
    projection: Numbers | None
    """Of a on b; null if b is zero."""
    at: Numbers | None
    """(1 - t) a + t b; null without t."""


def vectors(question: VectorsQuestion) -> VectorsAnswer:
    a, b, t = np.array(question.a), np.array(question.b), question.t
    along_a, along_b = (unit(each) + 0.0 if each.any() else None for each in (a, b))
    return VectorsAnswer(
        [],
        [math.hypot(*a), math.hypot(*b)],
        [along_a, along_b],
        float(a @ b) + 0.0,
        np.cross(_in_space(a), _in_space(b)) + 0.0,
        np.outer(a, b) + 0.0,
        None if along_a is None or along_b is None else _angle(along_a, along_b),
        None if along_b is None else _projection(a, b),
        None if t is None else (1 - t) * a + t * b + 0.0,
    )


def _in_space(vector: Floats) -> Floats:
    return np.append(vector, 0)[:3]


def _angle(a: Floats, b: Floats) -> float:
    """The arc cosine alone would lose half its digits near 0 and 180 degrees."""
    return math.degrees(math.atan2(math.hypot(*np.cross(_in_space(a), _in_space(b))), a @ b))


def _projection(a: Floats, b: Floats) -> Floats:
    """Scaling b by a power of two keeps whole numbers exact, and a tiny b's square from vanishing."""
    b = np.ldexp(b, -math.frexp(np.abs(b).max())[1])
    return np.asarray((a @ b) * b / (b @ b) + 0.0)
