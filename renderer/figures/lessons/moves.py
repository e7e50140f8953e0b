"""A transform as the moves that its figure shows: the whole, each step, or the factors of a lone turn."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.lettering import coordinates, number
from renderer.geometry.transforms import is_affine, normal_matrix, rotation, transform_points
from renderer.lessons.transform import Screw, TransformAnswer, TransformQuestion, screw_of
from renderer.scene.steps import Rotate, Scale, Step, Translate

MOST_STEPS = 12
_AXES: dict[tuple[float, ...], str] = {(1, 0, 0): "x", (0, 1, 0): "y", (0, 0, 1): "z"}


class Things(NamedTuple):
    """Each (N, 3)."""

    points: Floats
    vectors: Floats
    normals: Floats
    axis: Floats
    """The ends of a stretch of the line that the whole transform turns about, if it does."""

    def moved(self, matrix: Floats) -> "Things":
        """Without those that this matrix has no meaning for."""
        carry = normal_matrix(matrix)
        normals = self.normals[:0] if carry is None else self.normals @ carry.T
        vectors = self.vectors @ matrix[:3, :3].T if is_affine(matrix) else self.vectors[:0]
        normals = normals / np.linalg.norm(normals, axis=1)[:, None]
        return Things(transform_points(matrix, self.points), vectors, normals, transform_points(matrix, self.axis))


class Move(NamedTuple):
    caption: str
    matrix: Floats
    """As the answer has it."""
    before: Things
    after: Things

    @property
    def turn(self) -> Screw | None:
        """None unless it is a rigid motion that turns."""
        matrix = _lifted(self.matrix)
        linear = matrix[:3, :3]
        if not (is_affine(matrix) and np.allclose(linear @ linear.T, np.eye(3)) and np.linalg.det(linear) > 0):
            return None
        screw = screw_of(linear, matrix[:3, 3])
        return screw if screw.angle else None


def moves_of(question: TransformQuestion, answer: TransformAnswer, start: Things) -> list[Move]:
    asked = zip(question.transform, (answer.steps or [])[:MOST_STEPS], strict=False)
    steps = [(_in_words(step, question.dimensions), answered.matrix) for step, answered in asked]
    if answer.steps and len(steps) == 1:
        steps = [
            (each.name + (f": {number(each.angle)}°" if each.angle else ""), each.matrix)
            for each in answer.steps[0].factors or ()
            if not np.allclose(_lifted(each.matrix), np.eye(4), 0, 1e-14)
        ] or steps
    elif steps:
        start = start._replace(axis=start.axis[:0])
    if not steps:
        return [Move("", answer.matrix, start, start.moved(_lifted(answer.matrix))._replace(axis=start.axis))]
    moves, product, before = [], np.eye(4), start
    for turn, (name, matrix) in enumerate(steps):
        product = _lifted(matrix) @ product
        moves.append(Move(f"{turn + 1}. {name}", matrix, before, before := start.moved(product)))
    return moves


def _in_words(step: Step, dimensions: int) -> str:
    match step:
        case Translate() | Scale():
            return f"{step.type} by {coordinates(step.by[:dimensions])}"
        case Rotate() if dimensions == 3:
            return f"rotate by {number(step.angle)}° about {_AXES.get(step.axis) or coordinates(step.axis)}"
        case Rotate():
            center = "the centre" if isinstance(step.about, str) else coordinates(step.about[:2])
            return f"rotate by {number(step.angle)}° about {center}"
    return step.type.replace("_", " ")


def axis_of(screw: Screw | None, points: Floats) -> Floats:
    """The ends of the stretch that the points go round. In the plane, both are the centre."""
    if screw is None or not screw.angle or screw.about is None or screw.axis is None:
        return np.empty((0, 3))
    if len(screw.about) == 2:
        return np.tile([*screw.about, 0.0], (2, 1))
    along = np.append((points - screw.about) @ screw.axis, 0)
    spare = 0.45 * np.linalg.norm(points - screw.about, axis=1).max(initial=0) or 1
    ends = along.min() + min(screw.slide, 0) - spare, along.max() + max(screw.slide, 0) + spare
    return np.asarray(screw.about + np.outer(ends, screw.axis))


def path_of(before: Floats, after: Floats, turn: Screw | None) -> Floats:
    if turn is None or turn.about is None or turn.axis is None:
        return np.array([before, after])
    shares = np.linspace(0, 1, 33)
    turned = [rotation(turn.axis, share * turn.angle)[:3, :3] @ (before - turn.about) for share in shares]
    return np.asarray(turn.about + turned + np.outer(shares * turn.slide, turn.axis))


def _lifted(matrix: Floats) -> Floats:
    """4x4, from that or from the 3x3 of two dimensions."""
    lifted, kept = np.eye(4), [*range(len(matrix) - 1), 3]
    lifted[np.ix_(kept, kept)] = matrix
    return lifted
