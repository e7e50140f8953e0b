"""A transform's work on points and vectors, with its matrix: in all, or step by step."""

from itertools import product

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.guides import BOX_EDGES, MATRIX_ROW, box_corners, draw_angle, draw_matrix
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import BLUE, GREY, PAPER, PURPLE, SAND, SKY, SLATE, VERMILION
from renderer.figures.drawing.panel import Panel, edges_of, in_space
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.lessons.backdrop import Backdrop, clear_view
from renderer.figures.lessons.moves import MOST_STEPS, Move, Things, axis_of, moves_of, path_of
from renderer.figures.options import FigureOptions
from renderer.geometry.vectors import unit
from renderer.lessons.transform import Screw, TransformAnswer, TransformQuestion, transform

# With nothing to move, the figure moves one of these. The letter shows a mirroring.
_LETTER_F = np.array([(0, 0), (1, 0), (1, 2), (2.4, 2), (2.4, 3), (1, 3), (1, 4), (3, 4), (3, 5), (0, 5)]) / 5
_UNIT_CUBE = box_corners((0, 0, 0), (1, 1, 1))
_BEFORE, _AFTER = Pen(VERMILION, 1.5, (5, 4)), Pen(BLUE, 2.2)
_PATH, _AXIS = Pen(SLATE, 0.95), Pen(PURPLE, 1.8, (12, 4))
_MOST_LABELLED, _MOST_JOINED, _MOST_POINTS = 8, 64, 4000


def transform_figure(question: TransformQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    answer, size = transform(question, limits, steps=options.steps), question.dimensions
    given = question.points, question.vectors, question.normals
    points, vectors, normals = (np.empty((0, 3)) if each is None else each for each in given)
    if is_specimen := not len(points) + len(vectors) + len(normals):
        points = in_space(_LETTER_F) if size == 2 else _UNIT_CUBE
    points = points[:: 1 + len(points) // _MOST_POINTS]
    start = Things(points, vectors[:_MOST_LABELLED], normals[:_MOST_LABELLED], axis_of(answer.rotation, points))
    moves, count = moves_of(question, answer, start), len(answer.steps or ())
    more = f" The first {MOST_STEPS} of {count} steps are shown." * (count > MOST_STEPS)
    sheet = Sheet(f"A transform in {size}D", _summary(answer, size) + more, options, limits, WIDE)
    backdrop = _backdrop(sheet, moves, size)
    for move, (box, matrix_box) in zip(moves, _layout(sheet, moves), strict=True):
        _draw_move(backdrop.panel(sheet, box, bare=True), backdrop, move, size, is_specimen)
        draw_matrix(sheet, matrix_box, move.matrix)
        if len(moves) == 1 and len(normals) and answer.normal_matrix is not None:
            top = matrix_box.bottom + 56
            sheet.write(matrix_box.center[0], top - 16, "for normals, the inverse transpose:", 14, SLATE, "middle")
            draw_matrix(sheet, matrix_box._replace(top=top), answer.normal_matrix, "normal-matrix")
    what = f": {'a letter F' if size == 2 else 'the unit cube'}" * is_specimen
    about = Key("the axis", _AXIS) if size == 3 else Key("the centre of the turn", Pen(PURPLE), is_dot=True)
    sheet.key(Key(f"before{what}", _BEFORE), Key("after", _AFTER), *[about] * bool(len(moves[0].before.axis)))
    return sheet


def _backdrop(sheet: Sheet, moves: list[Move], size: int) -> Backdrop:
    """Graph paper if all stays in the plane z = 0, unless the user chose a viewpoint for a question in space."""
    start, options = moves[0].before, sheet.options
    points = np.vstack([rows for move in moves for things in (move.before, move.after) for rows in things])
    points = np.vstack([points, np.zeros((int(len(start.vectors) + len(start.normals) > 0), 3))])
    if size == 2 or not (points[:, 2].any() or options.azimuth is not None or options.elevation is not None):
        return Backdrop(points, None)
    axis = list(np.diff(start.axis, axis=0))
    return Backdrop(points, clear_view(sheet, [*axis, *start.vectors[:2], *start.normals[:2]], axis))


def _summary(answer: TransformAnswer, size: int) -> str:
    screw = answer.rotation
    if screw is None:
        return f"It is not a rigid motion. Its determinant is {number(answer.determinant)}."
    if screw.axis is None or screw.about is None:
        return "In all, it moves nothing."
    if not screw.angle:
        return f"In all, it is a move by {coordinates(screw.slide * screw.axis[:size])}."
    if size == 2:
        return f"In all, it is a turn of {number(screw.angle * screw.axis[2])}° about {coordinates(screw.about)}."
    slide = f", and a slide of {number(screw.slide)}" * bool(screw.slide)
    line = f"the line through {coordinates(screw.about)} along {coordinates(screw.axis)}"
    return f"In all, it is a turn of {number(screw.angle)}° about {line}{slide}."


def _layout(sheet: Sheet, moves: list[Move]) -> list[tuple[Box, Box]]:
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


def _draw_move(panel: Panel, backdrop: Backdrop, move: Move, size: int, is_specimen: bool) -> None:
    count, is_roomy = len(move.before.points), panel.box.width > 500
    is_joined, is_labelled = 3 <= count <= _MOST_JOINED, count <= _MOST_LABELLED and not is_specimen
    sides = ((move.before, _BEFORE, SAND, "before"), (move.after, _AFTER, SKY, "after"))
    backdrop.draw_axes(panel)
    for things, _, fill, _ in sides if is_joined and backdrop.axes is None else ():
        panel.fill([things.points], fill)
    if is_labelled:
        for before, after in zip(move.before.points, move.after.points, strict=True):
            panel.path(path_of(before, after, move.turn), _PATH)
    if is_roomy and count and is_labelled and (turn := move.turn) and len(move.after.axis):
        _draw_spokes(panel, move.before.points[0], move.after.points[0], turn)
    if size == 2:
        panel.dots(move.after.axis[:1], PURPLE, 6.5, role="screw")
    elif len(move.after.axis):
        panel.lines([move.before.axis], Pen(GREY, 1.2, _AXIS.dash))
        panel.lines([move.after.axis], _AXIS, "screw")
    for things, pen, _, role in sides:
        points, prime = things.points, "\N{PRIME}" * (role == "after")
        if is_joined:
            panel.lines(points[BOX_EDGES] if is_specimen and size == 3 else edges_of(points), pen, role)
        if count <= 2:
            backdrop.drop_lines(panel, points)
        if not is_specimen:
            panel.dots(points, pen.color, 4.5 if count <= _MOST_JOINED else 2, None if prime else PAPER, role)
        for index, point in enumerate(points if is_labelled else ()):
            text = "ABCDEFGH"[index] + prime + f" {coordinates(point[:size])}" * (is_roomy and count <= 4)
            panel.label(point, text, pen.color, 14, toward=panel.away(point, points.mean(axis=0)), bold=True)
        for letter, rows in (("v", things.vectors), ("n", things.normals)):
            for index, row in enumerate(rows):
                name = f"{letter}{index if len(rows) > 1 else ''}{prime}" + f" {coordinates(row[:size])}" * is_roomy
                panel.arrow(np.zeros(3), row, pen, name, f"{letter}-{role}")
        _mark_right_angles(panel, things, 120 if prime else 56, pen.color)


def _mark_right_angles(panel: Panel, things: Things, radius: float, color: str) -> None:
    """A normal that is square to a vector stays so, which is why normals have a matrix of their own."""
    for vector, normal in product(things.vectors, things.normals):
        if vector.any() and normal.any() and abs(unit(vector) @ unit(normal)) < 1e-9:
            draw_angle(panel, np.zeros(3), unit(vector), unit(normal), "", radius, color)


def _draw_spokes(panel: Panel, before: Floats, after: Floats, turn: Screw) -> None:
    """From the axis to one point, before and after, with the angle between them."""
    assert turn.about is not None
    assert turn.axis is not None
    hub = turn.about + ((before - turn.about) @ turn.axis) * turn.axis
    slid = hub + turn.slide * turn.axis
    if np.linalg.norm(before - hub) > 20 * panel.unit:
        panel.lines([[hub, before], [slid, after]], Pen(PURPLE, 0.9))
        draw_angle(panel, hub, unit(before - hub), unit(after - slid), f"{number(turn.angle)}°")
