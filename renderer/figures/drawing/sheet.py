"""A figure's page: a title, rows of panels, and a key."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.labels import Label, placed
from renderer.figures.drawing.lettering import width_of, wrapped
from renderer.figures.drawing.marks import Align, Box, Dots, Fill, Lines, Mark, Pen, Plate, Text
from renderer.figures.drawing.palette import INK, PAPER, SLATE
from renderer.figures.options import FigureOptions

# The width of a sheet with one panel, and with several.
WIDTH, WIDE, MARGIN, GUTTER = 760, 960, 24, 20
_CAPTION, _KEY_ROW, _KEY_TEXT = 26, 24, 14


class Key(NamedTuple):
    """One entry of the key: a line, an area with its outline, or a dot."""

    text: str
    pen: Pen | None = None
    fill: str | None = None
    is_dot: bool = False
    badge: str = ""
    """A number on a disc, in the pen's colour."""
    stripes: Sequence[str] = ()
    """Several fills, side by side."""


class Sheet:
    """It grows downward as rows are added."""

    def __init__(
        self, title: str, summary: str | None, options: FigureOptions, limits: Limits, width: int = WIDTH
    ) -> None:
        """With no summary, it has no heading."""
        self.title, self.options, self.limits = title, options, limits
        self.width, self.height = width, MARGIN
        self.marks: list[Mark] = []
        self.labels: list[Label] = []
        self.data: dict[str, str] = {}
        """For programs: the `data-` attributes of an SVG."""
        if summary is not None:
            self.write(MARGIN, 32, title, 22, bold=True, room=width - 2 * MARGIN)
            lines = wrapped(summary, 15, width - 2 * MARGIN)
            for number, line in enumerate(lines):
                self.write(MARGIN, 58 + 20 * number, line, 15, SLATE, room=width - 2 * MARGIN)
            self.height = 60 + 20 * len(lines)

    def write(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 15,
        color: str = INK,
        align: Align = "start",
        *,
        bold: bool = False,
        room: float = math.inf,
        role: str = "",
    ) -> None:
        """Text that would be wider than its `room` is set smaller."""
        if text:
            size = min(size, math.floor(10 * room / width_of(text, 1, bold)) / 10 if room < math.inf else size)
            self.marks.append(Text(x, y, text, size, color, align, bold, role))

    def row(self, height: int, captions: Sequence[str] = ("",), shares: Sequence[float] = ()) -> list[Box]:
        """Boxes side by side, each under its caption. By default they are equally wide."""
        shares = shares or [1] * len(captions)
        top, left = self.height + _CAPTION * any(captions), MARGIN
        room = self.width - 2 * MARGIN - GUTTER * (len(shares) - 1)
        boxes = []
        for caption, share in zip(captions, shares, strict=False):
            width = int(room * share / sum(shares))
            self.write(left, top - 15, caption, bold=True, room=width, role="caption")
            boxes.append(Box(left, top, left + width, top + height))
            left += width + GUTTER
        self.height = top + height + GUTTER
        return boxes

    def box(self, height: int) -> Box:
        """A row with one panel."""
        return self.row(height)[0]

    def grid(self, captions: Sequence[str], aspect: float = 1.15) -> list[Box]:
        """As many rows as it takes, of boxes about this much wider than high."""
        count = len(captions)
        columns = count if count <= 3 else 2 if count == 4 else 3 if count in (5, 6, 9) else 4
        height = min(int((self.width - 2 * MARGIN) / columns / aspect), 520 if count <= columns else 300)
        rows = (captions[first : first + columns] for first in range(0, count, columns))
        return [box for row in rows for box in self.row(height, row, [1] * columns)]

    def key(self, *entries: Key, least_rows: int = 1) -> None:
        x, y = float(MARGIN), self.height + 2
        least = y + least_rows * _KEY_ROW
        for entry in entries:
            width = 32 + width_of(entry.text, _KEY_TEXT)
            if x + width > self.width - MARGIN:
                x, y = MARGIN, y + _KEY_ROW
            self.marks += _sample(entry, x, y)
            self.write(x + 32, y, entry.text, _KEY_TEXT, SLATE)
            x += width + 12
        self.height = max(y + _KEY_ROW, least) if entries else self.height

    def place_labels(self) -> None:
        """Once all else is drawn."""
        self.marks += placed(self.labels, self.marks, (self.width, self.height))
        self.labels = []


def dots(centers: Floats, radius: float, color: str, fill: str | None = None, role: str = "") -> list[Mark]:
    """Discs, or with a `fill` rings."""
    return [Dots(centers, radius, color, role), *([Dots(centers, radius - 1.5, fill)] if fill else [])]


def _sample(entry: Key, x: float, y: float) -> list[Mark]:
    if entry.badge:
        text = Text(x + 15, y, entry.badge, 13, entry.pen.color if entry.pen else INK, bold=True)
        return [Plate(Box.around(x + 15, y, 20, 20), 10, entry.fill or PAPER, text.color, text)]
    if entry.is_dot:
        return dots(np.array([[x + 18, y]]), 4.5, entry.pen.color if entry.pen else INK, entry.fill)
    if not (fills := [entry.fill] if entry.fill else entry.stripes):
        return [Lines(np.array([[[x, y], [x + 24, y]]]), entry.pen or Pen())]
    corners = np.array([[x, y - 7], [x + 24, y - 7], [x + 24, y + 7], [x, y + 7]])
    border = Lines(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1), entry.pen or Pen(SLATE, 0.8))
    stripe = corners - np.array([[0, 0], [1, 0], [1, 0], [0, 0]]) * (24 - (width := 24 / len(fills)))
    return [*(Fill([np.add(stripe, (place * width, 0))], fill) for place, fill in enumerate(fills)), border]
