"""A transform's work on points and vectors, with its matrix: in all, or step by step."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.guides import BOX_EDGES, MATRIX_ROW, box_corners, draw_matrix
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import BLUE, GREY, PAPER, PURPLE, SAND, SKY, VERMILION
from renderer.figures.drawing.panel import Panel, edges_of, in_space
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.lessons.backdrop import Backdrop, clear_view
from renderer.figures.options import FigureOptions
from renderer.geometry.transforms import is_affine, normal_matrix, rotation, transform_points
from renderer.lessons.transform import Screw, TransformAnswer, TransformQuestion, transform

# With nothing to move, the figure moves one of these. The letter shows a mirroring.
_LETTER_F = np.array([(0, 0), (1, 0), (1, 2), (2.4, 2), (2.4, 3), (1, 3), (1, 4), (3, 4), (3, 5), (0, 5)]) / 5
_UNIT_CUBE = box_corners((0, 0, 0), (1, 1, 1))
_BEFORE, _AFTER = Pen(VERMILION, 1.5, (5, 4)), Pen(BLUE, 2.2)
_PATH, _AXIS = Pen(GREY, 0.95), Pen(PURPLE, 1.8, (12, 4))
_MOST_STEPS, _MOST_LABELLED, _MOST_JOINED, _MOST_POINTS = 12, 8, 64, 4000


class _Things(NamedTuple):
    """Each (N, 3)."""

    points: Floats
    vectors: Floats
    normals: Floats

    def moved(self, matrix: Floats) -> "_Things":
        """Without those that this matrix has no meaning for."""
        carry = normal_matrix(matrix)
        normals = self.normals[:0] if carry is None else self.normals @ carry.T
        vectors = self.vectors @ matrix[:3, :3].T if is_affine(matrix) else self.vectors[:0]
        return _Things(
            transform_points(matrix, self.points), vectors, normals / np.linalg.norm(normals, axis=1)[:, None]
        )


class _Move(NamedTuple):
    caption: str
    matrix: Floats
    """As the answer has it."""
    before: _Things
    after: _Things


def transform_figure(question: TransformQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    answer, size = transform(question, limits, steps=options.steps), question.dimensions
    given = [
        np.empty((0, 3)) if each is None else each for each in (question.points, question.vectors, question.normals)
    ]
    start = _Things(
        given[0][:: 1 + len(given[0]) // _MOST_POINTS], given[1][:_MOST_LABELLED], given[2][:_MOST_LABELLED]
    )
    is_specimen = not any(map(len, start))
    start = start._replace(points=in_space(_LETTER_F) if size == 2 else _UNIT_CUBE) if is_specimen else start
    moves = _steps(answer, start) or [_Move("", answer.matrix, start, start.moved(_in_space(answer.matrix)))]
    more = f" The first {_MOST_STEPS} of {len(moves)} steps are shown." * (len(moves) > _MOST_STEPS)
    sheet, moves = (
        Sheet(f"A transform in {size}D", _summary(answer, size) + more, options, limits, WIDE),
        moves[:_MOST_STEPS],
    )
    screw = answer.rotation if answer.rotation and answer.rotation.angle and len(moves) == 1 else None
    axis = _axis_of(screw, start.points) if screw else np.empty((0, 3))
    points = np.vstack([axis, *(rows for move in moves for things in (move.before, move.after) for rows in things)])
    normals = [screw.axis] if screw and screw.axis is not None else []
    points = np.vstack([points, np.zeros((int(not len(start.points)), 3))])
    backdrop = Backdrop(points, None if size == 2 else clear_view(sheet, normals, normals))
    for move, (box, matrix_box) in zip(moves, _layout(sheet, moves), strict=True):
        panel = backdrop.panel(sheet, box, bare=True)
        _draw_move(panel, backdrop, move, screw, size, is_specimen)
        if screw:
            panel.lines([axis], _AXIS, "screw") if size == 3 else panel.dots(axis[0], PURPLE, 5, role="screw")
        draw_matrix(sheet, matrix_box, move.matrix)
    what = f": {'a letter F' if size == 2 else 'the unit cube'}" * is_specimen
    about = Key("the axis", _AXIS) if size == 3 else Key("the centre of the turn", Pen(PURPLE), is_dot=True)
    sheet.key(Key(f"before{what}", _BEFORE), Key("after", _AFTER), *[about] * bool(screw))
    return sheet


def _in_space(matrix: Floats) -> Floats:
    """4x4, from that or from the 3x3 of two dimensions."""
    lifted, kept = np.eye(4), [*range(len(matrix) - 1), 3]
    lifted[np.ix_(kept, kept)] = matrix
    return lifted


def _steps(answer: TransformAnswer, start: _Things) -> list[_Move]:
    """A lone turn is taken apart into those of its factors that do something."""
    steps = [(step.type.replace("_", " "), step.matrix) for step in answer.steps or ()]
    if answer.steps and len(steps) == 1:
        factors = [
            each
            for each in answer.steps[0].factors or ()
            if not np.allclose(_in_space(each.matrix), np.eye(4), 0, 1e-14)
        ]
        named = [(each.name + (f": {number(each.angle)}°" if each.angle else ""), each.matrix) for each in factors]
        steps = named or steps
    moves, product, before = [], np.eye(4), start
    for turn, (name, matrix) in enumerate(steps):
        product = _in_space(matrix) @ product
        moves.append(
            _Move(f"{turn + 1}. {name}", matrix, before, start.moved(product) if turn < _MOST_STEPS else start)
        )
        before = moves[-1].after
    return moves


def _summary(answer: TransformAnswer, size: int) -> str:
    screw = answer.rotation
    if screw is None:
        return f"In all, it is no rigid motion. Its determinant is {number(answer.determinant)}."
    if screw.axis is None or screw.about is None:
        return "In all, it moves nothing."
    if not screw.angle:
        return f"In all, it is a move by {coordinates(screw.slide * screw.axis[:size])}."
    if size == 2:
        return f"In all, it is a turn of {number(screw.angle * screw.axis[2])}° about {coordinates(screw.about)}."
    slide = f", and a slide of {number(screw.slide)}" * bool(screw.slide)
    line = f"the line through {coordinates(screw.about)} along {coordinates(screw.axis)}"
    return f"In all, it is a turn of {number(screw.angle)}° about {line}{slide}."


def _axis_of(screw: Screw, points: Floats) -> Floats:
    """The ends of the stretch that the points go round."""
    assert screw.about is not None
    assert screw.axis is not None
    about = in_space(screw.about)
    along = np.append((points - about) @ screw.axis, 0)
    spare = 0.6 * np.linalg.norm(points - about, axis=1).max(initial=0) or 1
    ends = along.min() + min(screw.slide, 0) - spare, along.max() + max(screw.slide, 0) + spare
    return np.asarray(about + np.outer(ends if len(screw.about) == 3 else (0, 0), screw.axis))


def _layout(sheet: Sheet, moves: list[_Move]) -> list[tuple[Box, Box]]:
    """For each move, a box for its picture and one for its matrix."""
    height = MATRIX_ROW * len(moves[0].matrix) + 4
    if len(moves) == 1:
        box, beside = sheet.row(480, [moves[0].caption, ""], [2.2, 1])
        return [(box, Box.around(*beside.center, beside.width, height))]
    columns, boxes = 2 if len(moves) in (2, 4) else 3 if len(moves) in (3, 5, 6, 9) else 4, []
    for first in range(0, len(moves), columns):
        captions = [move.caption for move in moves[first : first + columns]]
        row = sheet.row(760 // columns + 10 + height, captions, [1] * columns)
        boxes += [(box._replace(bottom=box.bottom - height - 10), box._replace(top=box.bottom - height)) for box in row]
    return boxes


def _draw_move(
    panel: Panel, backdrop: Backdrop, move: _Move, screw: Screw | None, size: int, is_specimen: bool
) -> None:
    count, is_roomy = len(move.before.points), panel.box.width > 500
    is_joined, is_labelled = 3 <= count <= _MOST_JOINED, count <= _MOST_LABELLED and not is_specimen
    sides = ((move.before, _BEFORE, SAND, "before"), (move.after, _AFTER, SKY, "after"))
    backdrop.draw_axes(panel)
    for things, _, fill, _ in sides if is_joined and size == 2 else ():
        panel.fill([things.points], fill)
    if is_labelled:
        for before, after in zip(move.before.points, move.after.points, strict=True):
            panel.path(_path(before, after, screw), _PATH)
    for things, pen, _, role in sides:
        points, prime = things.points, "\N{PRIME}" * (role == "after")
        if is_joined:
            panel.lines(points[BOX_EDGES] if is_specimen and size == 3 else edges_of(points), pen, role)
        if count <= 2:
            backdrop.drop_lines(panel, points)
        if not is_specimen:
            panel.dots(points, pen.color, 4.5 if count <= _MOST_JOINED else 2, None if prime else PAPER, role)
        for turn, point in enumerate(points if is_labelled else ()):
            text = "ABCDEFGH"[turn] + prime + f" {coordinates(point[:size])}" * (is_roomy and count <= 4)
            panel.label(point, text, pen.color, 14, toward=panel.away(point, points.mean(axis=0)), bold=True)
        for letter, rows in (("v", things.vectors), ("n", things.normals)):
            for turn, row in enumerate(rows):
                name = f"{letter}{turn if len(rows) > 1 else ''}{prime}" + f" {coordinates(row[:size])}" * is_roomy
                panel.arrow(np.zeros(3), row, pen, name, f"{letter}-{role}")


def _path(before: Floats, after: Floats, screw: Screw | None) -> Floats:
    if screw is None or screw.about is None or screw.axis is None:
        return np.array([before, after])
    about, shares = in_space(screw.about), np.linspace(0, 1, 33)
    turned = [rotation(screw.axis, share * screw.angle)[:3, :3] @ (before - about) for share in shares]
    return np.asarray(about + turned + np.outer(shares * screw.slide, screw.axis))
