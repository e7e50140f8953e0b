"""What a lesson is drawn against: graph paper, or three axes with z up."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.guides import GRID, draw_compass, draw_graph_paper, ground_lines, orbit_axes, viewpoint
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import SLATE
from renderer.figures.drawing.panel import Y_UP, Panel, in_space
from renderer.figures.drawing.sheet import Sheet
from renderer.geometry.vectors import unit

_UP = (0, 0, 1)
# Azimuths and elevations, the usual first. None lines two axes up.
_VIEWPOINTS = list(product((115, 130, 150, 65, 45, 25, -25, -45, -65, 205, 245), (22, 32, 42)))
_AXIS, _DROP = Pen(SLATE, 1.1), Pen(SLATE, 0.8, (3, 3))


def clear_view(sheet: Sheet, directions: Sequence[Floats] = (), normals: Sequence[Floats] = ()) -> Floats:
    """Axes from which none of these lines is seen end on or along another, and none of these planes edge on."""
    lines = np.array([*np.eye(3), *(unit(each) for each in directions if each.any())])
    pairs = np.cross(lines[:, None], lines).reshape(-1, 3)
    is_apart = np.linalg.norm(pairs, axis=1) > 0.3

    def clarity(place: tuple[int, int]) -> float:
        back = orbit_axes(_UP, *place)[2]
        lengths = np.linalg.norm(np.cross(lines, back), axis=1) - 0.2
        spreads = 2.5 * np.abs(pairs[is_apart] @ back)
        return float(min(0.4, *lengths, *spreads, *(abs(unit(each) @ back) for each in normals if each.any())))

    return viewpoint(sheet, _UP, *max(_VIEWPOINTS, key=clarity))


class Backdrop:
    def __init__(self, points: Floats, axes: Floats | None) -> None:
        """To hold these points: seen along `axes`, or flat if there are none."""
        points = in_space(points).reshape(-1, 3)
        points = points[np.isfinite(points).all(axis=1)]
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(3), np.ones(3))
        size = float((high - low).max() or np.abs(low).max() or 1)
        self.axes, self.tips, self.floor = axes, np.empty((0, 3)), np.empty((0, 2, 3))
        # A distant origin is left out.
        if np.maximum(low, -high).max() <= 3 * size:
            points = np.vstack([points, np.zeros(3)])
            if axes is not None:
                self.tips = np.diag(np.maximum(high, 0.3 * size) + 0.15 * size)
                self.floor = ground_lines(np.minimum(low, 0) * (1, 1, 0), np.maximum(high, 0.3 * size) * (1, 1, 0), 2)[
                    0
                ]
                points = np.vstack([points, self.floor.reshape(-1, 3)])
        self.points = np.vstack([points, self.tips, *([] if (high - low).any() else [low - size / 4, low + size / 4])])

    def panel(self, sheet: Sheet, box: Box, *, bare: bool = False) -> Panel:
        """A `bare` one is left for `draw_axes`."""
        panel = Panel(
            sheet,
            box,
            self.points,
            Y_UP if self.axes is None else self.axes,
            min(44 if self.axes is None else 28, box.height / 9),
        )
        if not bare:
            self.draw_axes(panel)
        return panel

    def draw_axes(self, panel: Panel, *, has_floor: bool = True) -> None:
        if self.axes is None:
            draw_graph_paper(panel)
        elif not len(self.tips):
            draw_compass(panel)
        if has_floor:
            panel.lines(self.floor, GRID, "grid")
        for tip, name in zip(self.tips, "xyz", strict=False):
            panel.arrow(np.zeros(3), tip, _AXIS, name, "axis")

    def drop_lines(self, panel: Panel, points: Floats) -> None:
        """From each point to the plane z = 0 and on to the axes, which shows where it is."""
        for x, y, z in in_space(points).reshape(-1, 3) if len(self.tips) else ():
            panel.lines([[(x, y, 0), end] for end in ((x, y, z), (x, 0, 0), (0, y, 0))], _DROP, on_top=True)
