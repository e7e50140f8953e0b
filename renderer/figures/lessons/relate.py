"""Two points, lines or planes, with the gap between them or what they share."""

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.guides import draw_angle
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import BLUE, INK, PAPER, SAND, SKY, SLATE, VERMILION, rgb
from renderer.figures.drawing.panel import Panel, rectangle
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.drawing.solids import draw_solids
from renderer.figures.lessons.backdrop import Backdrop, clear_view
from renderer.figures.options import FigureOptions
from renderer.geometry.vectors import unit
from renderer.lessons.relate import RelateAnswer, RelateQuestion, SharedLine, SharedPoint, relate

_INKS, _FILLS = (VERMILION, BLUE), (SAND, SKY)
_GAP, _SHARED = Pen(INK, 1.8, (6, 4)), Pen(INK, 3)


def relate_figure(question: RelateQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    answer, kinds = relate(question), (question.a.type, question.b.type)
    title = f"Two {kinds[0]}s" if kinds[0] == kinds[1] else f"A {kinds[0]} and a {kinds[1]}"
    sheet, closest = Sheet(title, _summary(answer), options, limits), answer.closest
    spans, gap = [question.a.span()[1], question.b.span()[1]], closest[1] - closest[0]
    if isinstance(answer.intersection, SharedLine):  # Then a plane's sides run along that line and across it.
        shared = answer.intersection.direction
        spans = [np.array([shared, np.cross(np.cross(*span), shared)]) if len(span) == 2 else span for span in spans]
    reach = max(0.9 * answer.distance, 0.6 * min(float(np.linalg.norm(closest[0])), 4 * answer.distance or np.inf)) or 1
    shapes = [_stand_in(point, span, reach) for point, span in zip(closest, spans, strict=True)]
    lines, planes = [span[0] for span in spans if len(span) == 1], [np.cross(*span) for span in spans if len(span) == 2]
    backdrop = Backdrop(np.vstack(shapes), clear_view(sheet, [gap, *lines], planes))
    panel = backdrop.panel(sheet, sheet.box(520), bare=True)
    if patches := [(shape, rgb(fill)) for shape, fill in zip(shapes, _FILLS, strict=True) if len(shape) == 4]:
        corners, colors = np.vstack([shape for shape, _ in patches]), np.array([color for _, color in patches])
        draw_solids(
            panel, Polygons.in_order(corners, range(0, len(corners) + 1, 4), colors), shaded=False, role="plane"
        )
    backdrop.draw_axes(panel, has_floor=not patches)
    backdrop.drop_lines(panel, closest)
    for name, shape, ink in zip("ab", shapes, _INKS, strict=True):
        if len(shape) == 2:
            panel.lines([shape], Pen(ink, 2.6), name)
        corner = shape[np.argmax(panel.on_page(shape)[:, 0] * (1 if name == "b" else -1))]
        text = f"{name} = {coordinates(corner)}" if len(shape) == 1 else name
        panel.label(corner, text, ink, 17, toward=panel.away(corner, closest.mean(axis=0)), bold=True)
    _draw_relation(panel, answer, spans, reach)
    for shape, ink in zip(shapes, _INKS, strict=True):
        panel.dots(shape[: len(shape) == 1], ink, 5.5, role="point")
    shares_line = isinstance(answer.intersection, SharedLine)
    sheet.key(
        *[Key("the shortest way between them", _GAP)] * bool(answer.distance), *[Key("shared", _SHARED)] * shares_line
    )
    return sheet


def _summary(answer: RelateAnswer) -> str:
    angle = "" if answer.angle is None else f" The angle between them is {number(answer.angle)}°."
    match answer.intersection:
        case None:
            return f"They are {number(answer.distance)} apart.{angle}"
        case SharedPoint(at=at):
            return f"They meet at {coordinates(at)}.{angle}"
        case SharedLine(point=point, direction=direction):
            return f"They share the line through {coordinates(point)} along {coordinates(direction)}.{angle}"
    return "They are the same plane."


def _stand_in(point: Floats, span: Floats, reach: float) -> Floats:
    """The point itself, the ends of a stretch of a line, or the corners of a patch of a plane."""
    steps = [np.zeros((1, 0)), np.array([[-1.3], [1.3]]), rectangle(-1, -1, 1, 1)][len(span)]
    return np.asarray(point + reach * steps @ span)


def _draw_relation(panel: Panel, answer: RelateAnswer, spans: list[Floats], reach: float) -> None:
    closest = answer.closest
    if answer.distance:
        panel.lines([closest], _GAP, "gap")
        panel.label(closest.mean(axis=0), number(answer.distance), bold=True, toward=(1, 0))
        for point, other, span in zip(closest, closest[::-1], spans, strict=True):
            if len(span):
                draw_angle(panel, point, span[0], unit(other - point), "")
                panel.label(point, coordinates(point), size=14, toward=panel.away(point, other))
    if isinstance(answer.intersection, SharedLine):
        panel.lines([closest[0] + np.outer((-reach, reach), answer.intersection.direction)], _SHARED, "shared")
    if answer.angle and answer.angle > 1e-6:
        _draw_angle_between(panel, answer, spans, reach)
    if answer.distance or isinstance(answer.intersection, SharedPoint):
        panel.dots(closest, INK, 4.5, PAPER, "closest")


def _draw_angle_between(panel: Panel, answer: RelateAnswer, spans: list[Floats], reach: float) -> None:
    assert answer.angle
    toward_reader, apex = panel.axes[2], answer.closest[0]
    (*_, first), other = sorted(spans, key=len)
    if len(spans[0]) == len(spans[1]) == 2:  # On the nearer end of the shared line, where nothing hides it.
        apex, second = apex + reach * other[0] * np.sign(other[0] @ toward_reader), other[1]
    else:
        in_other = other.T @ (other @ first)
        second = unit(in_other) if np.linalg.norm(in_other) > 1e-9 else other[0]
    second = second if first @ second >= 0 else -second
    side = np.cross(*other) if len(other) == 2 and len(spans[0]) != len(spans[1]) else first + second
    if (side @ first) * (side @ toward_reader) < 0:
        first, second = -first, -second
    if answer.distance or len(spans[0]) != len(spans[1]):
        panel.lines([[apex, apex + 0.6 * reach * second]], Pen(SLATE, 1.1, (2, 3)))
    draw_angle(panel, apex, first, second, f"{number(answer.angle)}°")
