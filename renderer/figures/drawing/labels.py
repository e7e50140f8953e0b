"""Placing labels: each takes the best free place near its anchor, or is left out if there is none."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from renderer.base import deadline
from renderer.base.arrays import Array, Ints
from renderer.figures.drawing.marks import Box, Dots, Fill, Lines, Mark, Pen, Plate, Text
from renderer.figures.drawing.palette import PAPER, SLATE

# What it costs to cover one pixel of each, beside moving a label one pixel away.
_AREA, _FAINT_LINE, _LINE, _DOT = 1, 8, 60, 250
_COST_OF_INK = 0.02
# For lying wholly on things that it does not name.
_COST_OF_MISLEADING = 400
_GAPS = (5, 10, 18, 30, 46, 66)
_LONGEST_WITHOUT_LEADER = 12
_TURNS = [each * math.pi / 8 for each in range(16)]
_OFFSETS = sorted((gap + 6 * (1 - math.cos(turn)), gap, turn) for gap in _GAPS for turn in _TURNS)


class Subject(NamedTuple):
    """What a label names, among other things that it could be taken to name."""

    number: int
    shown: Ints
    """The thing at each pixel of a panel, or -1."""
    corner: tuple[float, float]
    """The panel's top left."""

    def shares(self, box: Box) -> tuple[float, float]:
        """How much of the box lies on it, and how much on the others."""
        under = _under(self.shown, Box(*np.subtract(box, self.corner * 2).clip(0)))
        own, area = np.count_nonzero(under == self.number), box.width * box.height
        return float(own / area), float((np.count_nonzero(under >= 0) - own) / area)


class Label(NamedTuple):
    text: Text
    """At its anchor."""
    within: Box
    toward: tuple[float, float] = (0.7, -0.7)
    """The side that it would rather be on; (0, 0) for on the anchor itself."""
    badge: str | None = None
    """The colour of a disc to write it on."""
    subject: Subject | None = None


def placed(labels: list[Label], marks: list[Mark], size: tuple[int, int]) -> list[Mark]:
    """Earlier labels choose first."""
    if not labels:
        return []
    ink, taken = _ink(marks, size), np.zeros(size[::-1], np.bool_)
    for mark in marks:
        if isinstance(mark, Text | Plate):
            _under(taken, mark.box)[:] = True
    leaders: list[Mark] = []
    written: list[Mark] = []
    for label in labels:
        deadline.check()
        if (best := _best_place(label, ink, taken)) is None:
            continue
        gap, box = best
        _under(taken, box.inset(-1))[:] = True
        text = label.text._replace(x=box.center[0], y=box.center[1])
        leaders += _leader(label, gap, box)
        if label.badge:
            written.append(Plate(box, box.height / 2, label.badge, text.color, text))
        else:
            is_crossed = _under(ink, box.inset(2)).max(initial=0) >= _LINE
            written.append(Plate(box, 3, PAPER, None, text) if is_crossed else _drawn_in(text, box, label.text.x))
    return leaders + written


def _leader(label: Label, gap: float, box: Box) -> list[Mark]:
    """A line from the anchor to the box, unless it is plain what the label belongs to."""
    is_plain = label.subject.shares(box)[0] > 0.6 if label.subject else gap <= _LONGEST_WITHOUT_LEADER
    if not gap or (is_plain and not label.badge):
        return []
    anchor = np.array(label.text[:2])
    line = Lines(np.array([[anchor, np.clip(anchor, box[:2], box[2:])]]), Pen(SLATE, 0.8), "leader")
    return [line, Dots(anchor[None], 1.6, SLATE)] if label.subject else [line]


def _best_place(label: Label, ink: Array, taken: Array) -> tuple[float, Box] | None:
    least, best = math.inf, None
    for cost, gap, box in _candidates(label):
        if cost >= least:
            break
        if label.within.holds(*box[:2]) and label.within.holds(*box[2:]) and not _under(taken, box).any():
            cost += _COST_OF_INK * int(_under(ink, box).sum()) * (0.1 if label.badge else 1)
            cost += _COST_OF_MISLEADING * label.subject.shares(box)[1] if label.subject else 0
            if cost < least:
                least, best = cost, (gap, box)
    return best


def _drawn_in(text: Text, box: Box, anchor: float) -> Text:
    """Set against the side that its anchor is on, since most fonts leave some of the box empty."""
    if anchor <= box.left:
        return text._replace(x=box.left + 2, align="start")
    return text._replace(x=box.right - 2, align="end") if anchor >= box.right else text


def _candidates(label: Label) -> Iterator[tuple[float, float, Box]]:
    """Cheapest first, each with its cost and its distance from the anchor."""
    x, y, own = label.text.x, label.text.y, label.text.box
    height = own.height + (6 if label.badge else 0)
    width = max(own.width + 5, height) if label.badge else own.width + 4
    if not any(label.toward):
        yield -25, 0, Box.around(x, y, width, height)
    wanted = math.atan2(label.toward[1], label.toward[0])
    for cost, gap, turn in _OFFSETS:
        across, down = math.cos(wanted + turn), math.sin(wanted + turn)
        # Along this direction, from the box's middle to its border, and on by the gap.
        reach = 1 / max(2 * abs(across) / width, 2 * abs(down) / height) + gap
        yield cost, gap, Box.around(x + across * reach, y + down * reach, width, height)


def _ink(marks: list[Mark], size: tuple[int, int]) -> Array:
    image = Image.new("L", size)
    pen = ImageDraw.Draw(image)
    for mark in marks:
        deadline.check()
        if isinstance(mark, Fill):
            for polygon in mark.polygons:
                pen.polygon(polygon.ravel().tolist(), _DOT if mark.role == "arrowhead" else _AREA)
        elif isinstance(mark, Lines):
            for segment in mark.segments.reshape(-1, 4).tolist():
                pen.line(
                    segment,
                    _LINE if mark.pen.width >= 1 or mark.role in ("edge", "projector") else _FAINT_LINE,
                    max(round(mark.pen.width), 1),
                )
        elif isinstance(mark, Dots) and mark.radius > 2:
            for center in mark.centers.tolist():
                pen.circle(center, mark.radius, _DOT)
    return np.asarray(image)


def _under(table: Array, box: Box) -> Array:
    return table[max(int(box.top), 0) : math.ceil(box.bottom), max(int(box.left), 0) : math.ceil(box.right)]
