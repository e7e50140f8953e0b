"""Two vectors, with the angle between them, the projection of one on the other, and their cross product."""

import numpy as np

from renderer.base.limits import Limits
from renderer.figures.drawing.guides import draw_angle
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.palette import BLUE, GREEN, INK, ORANGE, PALE_BLUE, PAPER, SLATE, VERMILION
from renderer.figures.drawing.panel import in_space
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.lessons.backdrop import Backdrop, clear_view
from renderer.figures.options import FigureOptions
from renderer.geometry.vectors import unit
from renderer.lessons.vectors import VectorsQuestion, vectors

_TIMES, _DOT, _MINUS = "\N{MULTIPLICATION SIGN}", "\N{MIDDLE DOT}", "\N{MINUS SIGN}"
_PROJECTION, _HELPER, _BETWEEN = Pen(ORANGE, 7), Pen(SLATE, 1.1, (5, 4)), Pen(SLATE, 1.1, (1, 4))


def vectors_figure(question: VectorsQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    answer, a, b, origin = vectors(question), in_space(question.a), in_space(question.b), np.zeros(3)
    facts = [
        *(f"|{name}| = {number(length)}" for name, length in zip("ab", answer.lengths, strict=True)),
        f"a {_DOT} b = {number(answer.dot)}",
        f"a {_TIMES} b = {coordinates(answer.cross)}",
    ]
    sheet, is_flat = Sheet("Two vectors", ";  ".join(facts), options, limits), len(question.a) == 2
    # An area is no length, so the cross product is drawn no longer than the vectors.
    longest, area = max(answer.lengths), float(np.linalg.norm(answer.cross))
    normal = origin if is_flat or not area else answer.cross * min(1, longest / area)
    extras = [in_space(each) for each in (answer.projection, answer.at) if each is not None]
    axes = None if is_flat else clear_view(sheet, [a, b, normal], [normal])
    backdrop = Backdrop(np.array([origin, a, b, a + b, normal, *extras]), axes)
    panel, keys = backdrop.panel(sheet, sheet.box(500), bare=True), []
    if area:
        panel.fill([[origin, a, a + b, b]], PALE_BLUE, "area")
        keys.append(Key(f"area |a {_TIMES} b| = {number(area)}", fill=PALE_BLUE))
    backdrop.draw_axes(panel)
    backdrop.drop_lines(panel, np.array([a, b]))
    if answer.projection is not None:
        foot = in_space(answer.projection)
        panel.lines([[origin, foot]], _PROJECTION, "projection")
        panel.lines([[a, foot]], _HELPER)
        if area and foot.any():
            draw_angle(panel, foot, unit(a - foot), unit(-foot), "")
        keys.append(Key(f"projection of a on b, {coordinates(answer.projection)}", _PROJECTION))
    for name, vector, given, color in (("a", a, question.a, VERMILION), ("b", b, question.b, BLUE)):
        panel.arrow(origin, vector, Pen(color, 2.6), f"{name} = {coordinates(given)}", name)
    if normal.any():
        panel.arrow(origin, normal, Pen(GREEN, 2.6), f"a {_TIMES} b" + ", shortened" * (area > longest), "cross")
    if answer.angle is not None:
        draw_angle(panel, origin, unit(a), unit(b), f"{number(answer.angle)}°")
    if answer.at is not None and question.t is not None:
        panel.lines(
            [[a, b], [a if question.t < 0 else b, in_space(answer.at)]][: 1 + (not 0 <= question.t <= 1)], _BETWEEN
        )
        panel.dots(answer.at, INK, 5, PAPER, "at")
        panel.label(answer.at, f"t = {number(question.t)}")
        keys.append(Key(f"(1 {_MINUS} t) a + t b = {coordinates(answer.at)}", Pen(INK), PAPER, is_dot=True))
    sheet.key(*keys)
    return sheet
