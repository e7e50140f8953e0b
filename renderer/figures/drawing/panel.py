"""A part of a sheet that shows some space, of two dimensions or of three in parallel projection."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Flags, Floats, Singles
from renderer.figures.drawing.labels import Label, Subject
from renderer.figures.drawing.marks import Box, Fill, Lines, Pen, Text
from renderer.figures.drawing.palette import INK, RULE
from renderer.figures.drawing.sheet import Sheet, dots

Y_UP, Y_DOWN = np.eye(3), np.diag([1.0, -1.0, 1.0])
HIDDEN_DASH = (2.0, 4.0)
# In pixels: how far behind a surface a point still counts as on it.
_ON_SURFACE = 1.0


def in_space(points: ArrayLike) -> Floats:
    """Points of two numbers gain a z of 0."""
    given = np.asarray(points, np.float64)
    return given[..., :3] if given.shape[-1] > 2 else np.concatenate([given, np.zeros((*given.shape[:-1], 1))], axis=-1)


def edges_of(corners: ArrayLike) -> Floats:
    points = np.asarray(corners, np.float64)
    return np.stack([points, np.roll(points, -1, axis=0)], axis=1)


def rectangle(left: float, top: float, right: float, bottom: float) -> Floats:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float64)


class Panel:
    def __init__(self, sheet: Sheet, box: Box, points: ArrayLike, axes: Floats = Y_UP, margin: float = 28) -> None:
        """Fitted to `points`. The rows of `axes` are the directions that run right, up and toward the reader."""
        self.sheet, self.box, self.axes = sheet, box, axes
        seen = in_space(points).reshape(-1, 3) @ axes.T
        seen = seen[np.isfinite(seen).all(axis=1)]
        low, high = (seen.min(axis=0), seen.max(axis=0)) if len(seen) else (np.zeros(3), np.zeros(3))
        room = box.inset(margin)
        spread = max((high[0] - low[0]) / room.width, (high[1] - low[1]) / room.height)
        # A single point is given surroundings as large as its coordinates.
        self.unit = float(spread if spread > 1e-14 * np.abs([low, high]).max() else (np.abs(low).max() or 1) / 100)
        """The length in space of one pixel."""
        self._middle = (low + high) / 2
        self.surface: Singles | None = None
        """For each pixel of the box, the z behind which things are hidden."""

    def on_page(self, points: ArrayLike) -> Floats:
        """x, y and a z toward the reader, all in the sheet's pixels."""
        seen = (in_space(points) @ self.axes.T - self._middle) / self.unit
        return np.asarray(seen * (1, -1, 1) + (*self.box.center, 0))

    def from_page(self, points: ArrayLike) -> Floats:
        seen = (in_space(points) - (*self.box.center, 0)) * (1, -1, 1) * self.unit + self._middle
        return np.asarray(seen @ np.linalg.inv(self.axes).T)

    def shows(self, points: ArrayLike) -> Flags:
        page = self.on_page(points)
        return self._is_within(page) & self._is_in_front(page)

    @property
    def sides(self) -> Floats:
        """The four planes in space that its border stands for, facing inward."""
        normals = np.vstack([self.axes[:2], -self.axes[:2]])
        low, high = self.from_page([(self.box.left, self.box.bottom), (self.box.right, self.box.top)])
        return np.column_stack([normals, -(normals * [low, low, high, high]).sum(axis=1)])

    def frame(self) -> None:
        self.sheet.marks.append(Lines(edges_of(rectangle(*self.box)), Pen(RULE, 0.9)))

    def lines(self, segments: ArrayLike, pen: Pen, role: str = "", *, on_top: bool = False) -> None:
        """(N, 2) points. They end at the panel's border, and are dotted where a solid hides them."""
        if not np.size(segments) or not len(
            page := _cropped(self.on_page(segments).reshape(-1, 2, 3), self.box.inset(-0.01))
        ):
            return
        seen, hidden = (page, page[:0]) if on_top or self.surface is None else self._parted(page)
        for part, its_pen in ((hidden, Pen(pen.color, min(pen.width * 0.6, 1.4), HIDDEN_DASH)), (seen, pen)):
            if len(part):
                self.sheet.marks.append(Lines(part[..., :2], its_pen, role))

    def outline(self, corners: ArrayLike, pen: Pen, role: str = "", *, on_top: bool = False) -> None:
        self.lines(edges_of(corners), pen, role, on_top=on_top)

    def path(self, points: Floats, pen: Pen, role: str = "") -> None:
        self.lines(edges_of(points)[:-1], pen, role)

    def fill(self, polygons: Iterable[ArrayLike], color: str, role: str = "") -> None:
        pages = [self.on_page(polygon)[:, :2] for polygon in polygons]
        if pages := [page for page in pages if len(page) >= 3 and np.abs(page).max() < 1e6]:
            self.sheet.marks.append(Fill(pages, color, role))

    def dots(
        self, points: ArrayLike, color: str = INK, radius: float = 4, fill: str | None = None, role: str = ""
    ) -> None:
        page = self.on_page(points).reshape(-1, 3) if np.size(points) else np.empty((0, 3))
        if len(page := page[self._is_within(page)]):
            self.sheet.marks += dots(page[:, :2], radius, color, fill, role)

    def arrow(self, start: ArrayLike, end: ArrayLike, pen: Pen, text: str = "", role: str = "", **how: bool) -> None:
        ends = np.array([in_space(start), in_space(end)])
        tail, tip = self.on_page(ends)[:, :2]
        length = float(np.hypot(*(tip - tail)))
        along = (tip - tail) / length if length > 1 else np.array([0.7, -0.7])
        head = min(5 + 2.6 * pen.width, 0.6 * length)
        if 1 < length < np.inf:
            self.lines([[ends[0], ends[1] + (ends[0] - ends[1]) * 0.8 * head / length]], pen, role, **how)
            barb = 0.36 * head * np.array([-along[1], along[0]])
            if self._is_within(tip):
                corners = np.array([tip, tip - head * along + barb, tip - head * along - barb])
                self.sheet.marks.append(Fill([corners], pen.color, "arrowhead"))
        self.label(ends[1], text, pen.color, toward=along, bold=True, first=True)

    def label(
        self,
        point: ArrayLike,
        text: str,
        color: str = INK,
        size: float = 15,
        *,
        toward: Any = (0.7, -0.7),
        bold: bool = False,
        badge: str | None = None,
        role: str = "label",
        first: bool = False,
        subject: Subject | None = None,
    ) -> None:
        """`toward` is a direction on the page, or (0, 0) for on the point itself. A `first` one has first choice."""
        page = self.on_page(point)
        if text and self.sheet.options.labels and self._is_within(page):
            written = Text(float(page[0]), float(page[1]), text, size, color, "middle", bold, role)
            label = Label(written, self.box.inset(-6), (toward[0], toward[1]), badge, subject)
            self.sheet.labels.insert(0 if first else len(self.sheet.labels), label)

    def badge(self, point: ArrayLike, text: str, color: str = INK, fill: str = "#ffffff", role: str = "number") -> None:
        self.label(point, text, color, 13, toward=(0, 0), bold=True, badge=fill, role=role)

    def away(self, point: ArrayLike, center: ArrayLike) -> Floats:
        """The direction on the page that leads from `center` out through `point`."""
        return np.asarray(np.add((self.on_page(point) - self.on_page(center))[:2], (1e-9, -1e-9)))

    def _is_within(self, page: Floats) -> Flags:
        left, top, right, bottom = self.box.inset(-0.5)
        return np.asarray(((page[..., :2] >= (left, top)) & (page[..., :2] <= (right, bottom))).all(axis=-1))

    def _is_in_front(self, page: Floats) -> Flags:
        if self.surface is None:
            return np.ones(page.shape[:-1], np.bool_)
        places = np.clip(np.nan_to_num(page[..., :2]) - self.box[:2], 0, np.array(self.surface.shape[::-1]) - 1)
        columns, rows = np.moveaxis(places.astype(np.int32), -1, 0)
        return np.asarray(page[..., 2] >= self.surface[rows, columns] - _ON_SURFACE)

    def _parted(self, segments: Iterable[Floats]) -> tuple[Floats, Floats]:
        """The stretches that show and those that do not, to the nearest pixel."""
        parts: tuple[list[Floats], list[Floats]] = [], []
        for start, end in segments:
            stops = np.linspace(start, end, int(np.hypot(*(end - start)[:2])) + 2)
            is_hidden = ~self._is_in_front((stops[:-1] + stops[1:]) / 2)
            changes = [0, *(np.flatnonzero(np.diff(is_hidden)) + 1), len(is_hidden)]
            for first, last in pairwise(changes):
                parts[int(is_hidden[first])].append(stops[[first, last]])
        return np.array(parts[0]), np.array(parts[1])


def _cropped(segments: Floats, box: Box) -> Floats:
    """Liang-Barsky, for all at once."""
    segments = segments[np.isfinite(segments).all(axis=(1, 2))]
    starts, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
    rates = np.where(steps[:, :2] == 0, 1e-30, steps[:, :2])
    crossings = (np.reshape(box, (2, 1, 2)) - starts[:, :2]) / rates
    shares = np.column_stack(
        [crossings.min(axis=0).max(axis=1, initial=0), crossings.max(axis=0).min(axis=1, initial=1)]
    )
    left = (starts[:, None] + shares[..., None] * steps[:, None])[shares[:, 0] <= shares[:, 1]]
    left[..., :2] = np.clip(left[..., :2], box[:2], box[2:])  # Rounding, where the ends were very far away.
    return np.asarray(left)
