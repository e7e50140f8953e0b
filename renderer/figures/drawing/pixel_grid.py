"""Pixels, magnified: their borders, their centres and the numbers of their rows and columns."""

import numpy as np

from renderer.base.arrays import Array
from renderer.figures.drawing.guides import multiples, round_step
from renderer.figures.drawing.lettering import number
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import GREY, INK, SLATE
from renderer.figures.drawing.panel import Y_DOWN, Panel, rectangle
from renderer.figures.drawing.sheet import Sheet

MOST_COLUMNS, MOST_ROWS = 64, 48
TRUE_EDGE = Pen(INK, 2.0)
# In the sheet's pixels.
_LARGEST_CELL, _HEIGHT, _RULER = 60, 560, 30


def grid_panel(sheet: Sheet, window: Box, spare: int = 0) -> Panel:
    """Its space is pixels, and its box is just the window. It leaves `spare` room on its right."""
    cell = min(_LARGEST_CELL, _HEIGHT // window.height, (sheet.width - 3 * _RULER - spare) // window.width)
    (row,) = sheet.row(int(cell * window.height) + _RULER // 2)
    left = int(row.center[0] + (_RULER - spare - cell * window.width) / 2)
    box = Box(left, row.top + _RULER // 2, left + cell * window.width, row.bottom)
    return Panel(sheet, box, rectangle(*window), Y_DOWN, 0)


def within(window: Box, pixels: Array) -> Array:
    return np.asarray(((pixels >= window[:2]) & (pixels < window[2:])).all(axis=1))


def pixels_of(spans: Array, window: Box) -> Array:
    """Those in the window, from rows of y, first x and last x."""
    spans = spans[(spans[:, 0] >= window.top) & (spans[:, 0] < window.bottom)]
    columns = np.arange(window.left, window.right)
    rows, places = np.nonzero((spans[:, 1:2] <= columns) & (columns <= spans[:, 2:]))
    return np.column_stack([columns[places], spans[rows, 0]])


def fill_pixels(panel: Panel, pixels: Array, color: str, role: str = "covered") -> None:
    panel.fill(pixels[:, None] + rectangle(0, 0, 1, 1), color, role)


def draw_grid(panel: Panel, window: Box, covered: Array) -> None:
    """Over the filled pixels. The centres of those that are `covered` are drawn larger."""
    left, top, right, bottom = window
    columns, rows, cell = np.arange(left, right + 1), np.arange(top, bottom + 1), 1 / panel.unit
    borders = [[(x, top), (x, bottom)] for x in columns] + [[(left, y), (right, y)] for y in rows]
    panel.lines(borders, Pen(GREY, 0.6), "grid", on_top=True)
    centers = np.stack(np.meshgrid(columns[:-1], rows[:-1]), axis=-1).reshape(-1, 2) + 0.5
    panel.dots(centers, GREY, min(0.07 * cell, 1.8))
    panel.dots(covered + 0.5, INK, min(0.11 * cell, 2.8), role="centre")
    step = max(round_step((7 * max(len(str(int(each))) for each in window) + 8) / cell, 1), 1)
    for x in multiples(left, right - 1, step):
        place = panel.on_page((x + 0.5, top))
        panel.sheet.write(place[0], place[1] - 10, number(x, 6), 12, SLATE, "middle", role="column")
    for y in multiples(top, bottom - 1, step):
        place = panel.on_page((left, y + 0.5))
        panel.sheet.write(place[0] - 6, place[1], number(y, 6), 12, SLATE, "end", role="row")


def window_around(x: float, y: float, bounds: Box, columns: int = 26, rows: int = 18) -> Box:
    width, height = min(columns, bounds.width), min(rows, bounds.height)
    left = int(np.clip(x - width // 2, bounds.left, bounds.right - width))
    top = int(np.clip(y - height // 2, bounds.top, bounds.bottom - height))
    return Box(left, top, left + width, top + height)


def fits(window: Box) -> bool:
    return window.width <= MOST_COLUMNS and window.height <= MOST_ROWS
