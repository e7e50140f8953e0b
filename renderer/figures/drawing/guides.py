"""What helps to read a panel: its viewpoint, axes, a ground grid, graph paper and matrices."""

import math

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Floats
from renderer.figures.drawing.lettering import number, numbers, width_of
from renderer.figures.drawing.marks import Box, Lines, Pen, Plate, Text
from renderer.figures.drawing.palette import AXES, GREY, INK, PAPER, RULE, SLATE
from renderer.figures.drawing.panel import Panel, in_space
from renderer.figures.drawing.sheet import Sheet
from renderer.geometry.vectors import as_vector
from renderer.scene.camera import Camera, Orbit
from renderer.stages.pose import pose_camera

GRID = Pen(RULE, 0.8)
MATRIX_ROW = 20


def orbit_axes(up: ArrayLike, azimuth: float, elevation: float) -> Floats:
    """Right, up and back, as a request's `orbit` has them."""
    camera = Camera.model_construct(orbit=Orbit.model_construct(azimuth=azimuth, elevation=elevation), up=as_vector(up))
    return pose_camera(camera, (0, 0, 0)).camera_from_world[:3, :3]


def viewpoint(sheet: Sheet, up: ArrayLike, azimuth: float, elevation: float) -> Floats:
    """The axes of the viewpoint that the user chose, or else of this one."""
    options = sheet.options
    azimuth = (azimuth + 180) % 360 - 180 if options.azimuth is None else options.azimuth
    elevation = elevation if options.elevation is None else options.elevation
    sheet.data |= {"azimuth": f"{azimuth:g}", "elevation": f"{elevation:g}"}
    return orbit_axes(up, azimuth, elevation)


def round_step(extent: float, count: int) -> float:
    """1, 2 or 5 times a power of ten, of which at most `count` make up the extent."""
    least = max(extent / count, 1e-300) if 0 < extent < math.inf else 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def multiples(low: float, high: float, step: float) -> Floats:
    first = np.ceil(low / step - 1e-9)
    count = np.clip(np.nan_to_num(np.floor(high / step + 1e-9) - first + 1), 0, 200)
    return np.asarray((first + np.arange(int(count))) * step)


def box_corners(low: ArrayLike, high: ArrayLike) -> Floats:
    """(8, 3): bit 0 of the index picks x, bit 1 y and bit 2 z."""
    return np.where(np.arange(8)[:, None] >> np.arange(3) & 1, np.asarray(high), np.asarray(low)).astype(np.float64)


BOX_EDGES = np.array([(corner, corner | bit) for bit in (1, 2, 4) for corner in range(8) if not corner & bit])


def ground_lines(low: Floats, high: Floats, upright: int) -> tuple[Floats, float]:
    """The segments of a grid under a box, and its spacing."""
    step = round_step(float((high - low).max()), 8)
    start, end = np.floor(low / step) * step, np.ceil(high / step) * step
    start[upright] = end[upright] = low[upright]
    segments = []
    for axis in {0, 1, 2} - {upright}:
        for place in multiples(start[axis], end[axis], step):
            segments.append(np.array([start, end]))
            segments[-1][:, axis] = place
    return np.reshape(segments, (-1, 2, 3)), step


def draw_axes(panel: Panel, origin: ArrayLike, tips: Floats, names: ArrayLike = ("x", "y", "z")) -> None:
    for tip, name, color in zip(tips, np.asarray(names).tolist(), AXES, strict=False):
        panel.arrow(origin, tip, Pen(color, 1.8), name, "axis")


def draw_compass(panel: Panel) -> None:
    """The axes' directions, in a corner of the panel."""
    origin = panel.from_page((panel.box.left + 50, panel.box.bottom - 50, 1e5))
    draw_axes(panel, origin, origin + 32 * panel.unit * np.eye(3))


def draw_graph_paper(panel: Panel) -> None:
    """For a panel of two dimensions: a grid, the axes, and numbers along its border."""
    box = panel.box
    (left, bottom, _), (right, top, _) = panel.from_page([(box.left, box.bottom), (box.right, box.top)])
    step = round_step(box.width * panel.unit, max(int(box.width / 42), 2))
    across, up = multiples(left, right, step), multiples(bottom, top, step)
    panel.lines([[(x, bottom), (x, top)] for x in across] + [[(left, y), (right, y)] for y in up], GRID, "grid")
    panel.lines([[(0, bottom), (0, top)], [(left, 0), (right, 0)]], Pen(GREY, 0.95), "axis")
    panel.frame()
    every = 1 + int(max((width_of(text, 11) for text in numbers(across, 6)), default=0) // (step / panel.unit - 6))
    for x in across[::every]:
        page, text = panel.on_page((x, 0))[0], number(x, 6)
        if box.left + 26 < page - width_of(text, 11) / 2 and page + width_of(text, 11) / 2 < box.right:
            _write_tick(panel.sheet, page, box.bottom - 9, text)
    for y in up:
        if box.top + 8 < (page := panel.on_page((0, y))[1]) < box.bottom - 22:
            _write_tick(panel.sheet, box.left + 4 + width_of(number(y, 6), 11) / 2, page, number(y, 6))


def _write_tick(sheet: Sheet, x: float, y: float, text: str) -> None:
    """On paper, so that its own line of the grid does not strike it out."""
    written = Text(x, y, text, 11, SLATE, role="tick")
    sheet.marks.append(Plate(written.box.inset(-0.5), 1, PAPER, None, written))


def draw_angle(
    panel: Panel, apex: Floats, first: Floats, second: Floats, text: str, radius: float = 44, color: str = INK
) -> None:
    """An arc between two unit directions, of a radius in pixels; or the mark of a right angle, a quarter as large."""
    apex, first, second = in_space(apex), in_space(first), in_space(second)
    cosine = float(first @ second)
    across = second - cosine * first
    if (sine := float(np.linalg.norm(across))) < 1e-9:
        return
    if abs(cosine) < 1e-9:
        arc = apex + radius / 4 * panel.unit * np.array([first, first + second, second])
    else:
        turns = np.linspace(0, math.atan2(sine, cosine), 25)[:, None]
        arc = apex + radius * panel.unit * (np.cos(turns) * first + np.sin(turns) * across / sine)
    panel.path(arc, Pen(color, 1.1), "angle")
    panel.label(arc[len(arc) // 2], text, toward=panel.away(arc[len(arc) // 2], apex))


def draw_matrix(sheet: Sheet, box: Box, matrix: Floats, role: str = "matrix", *, is_centred: bool = True) -> None:
    """In brackets, at the top of the box."""
    texts = np.reshape(numbers(matrix.ravel().tolist()), matrix.shape).tolist()
    widths = np.array([[width_of(text, 1) + 1.1 for text in row] for row in texts]).max(axis=0)
    size = min(15, math.floor((box.width - 8) / widths.sum() * 10) / 10)
    left = box.center[0] - size * widths.sum() / 2 if is_centred else box.left
    rights, bottom = left + size * np.cumsum(widths), box.top + MATRIX_ROW * len(matrix) + 4
    for line, row in enumerate(texts):
        for right, text in zip(rights, row, strict=True):
            sheet.write(
                right - 0.55 * size, box.top + 2 + MATRIX_ROW * (line + 0.5), text, size, align="end", role=role
            )
    for x, inward in ((left, 5), (rights[-1], -5)):
        bracket = np.array([(x + inward, box.top), (x, box.top), (x, bottom), (x + inward, bottom)])
        sheet.marks.append(Lines(np.stack([bracket[:-1], bracket[1:]], axis=1), Pen(INK, 1.2)))
