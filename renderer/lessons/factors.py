"""A turn about any line, as the textbooks build it from moves and from turns about the axes."""

import math
from dataclasses import dataclass

from renderer.base.arrays import Floats, Vec3
from renderer.geometry.transforms import rotation, translation
from renderer.reports.answer import Part, Rows


@dataclass
class Factor(Part):
    name: str
    """What it does, in words."""
    angle: float | None
    """In degrees; null for a move."""
    matrix: Rows


def turn_factors(axis: Vec3, degrees: float, pivot: Floats, dimensions: int) -> list[Factor]:
    """As 4x4 matrices, in the order in which they act. In two dimensions the axis is z already."""
    factors = [_turn("turn about z", (0, 0, 1), degrees)]
    if dimensions == 3:
        x, y, z = (part + 0.0 for part in axis)
        about_x, about_y = math.degrees(math.atan2(y, z)), math.degrees(math.atan2(-x, math.hypot(y, z)))
        factors = [
            _turn("turn about x, into the xz plane", (1, 0, 0), about_x),
            _turn("turn about y, onto the z axis", (0, 1, 0), about_y),
            *factors,
            _turn("turn back about y", (0, 1, 0), -about_y),
            _turn("turn back about x", (1, 0, 0), -about_x),
        ]
    there, back = Factor("move to the origin", None, translation(-pivot)), Factor("move back", None, translation(pivot))
    return [there, *factors, back]


def _turn(name: str, axis: Vec3, degrees: float) -> Factor:
    return Factor(name, degrees + 0.0, rotation(axis, degrees))
