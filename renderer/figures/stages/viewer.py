"""The scene's viewer in a figure, and what a page needs in order to drag it about a BSP plan."""

from contextlib import suppress

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import PAPER, VERMILION
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.sheet import Sheet
from renderer.pipeline import Pipeline

# From the scene's middle, in its sizes. To take in an eye farther off would leave the scene a speck.
_NEARBY = 1.8
# In pixels: the margin, and how far outside its panel a page may drag the eye.
_MARGIN, _SLACK = 22, 130


def steady_panel(sheet: Sheet, box: Box, pipeline: Pipeline, points: Floats, axes: Floats, eye: Floats | None) -> Panel:
    """It holds the points and the camera, and stays still while the eye moves about the sheet."""
    middle, reach = points.mean(axis=0), _NEARBY * np.ptp(points, axis=0).max()

    def is_nearby(place: Floats) -> bool:
        return bool(place[3] and np.abs(place[:3] / place[3] - middle).max() < reach)

    with suppress(RequestError):  # A walk from a viewpoint needs no camera.
        if eye is not None and is_nearby(camera := pipeline.view.eye):
            points = np.vstack([points, camera[:3]])
    panel = Panel(sheet, box, points, axes, _MARGIN)
    if eye is not None and is_nearby(eye) and not box.inset(-_SLACK).holds(*panel.on_page(eye[:3] / eye[3])[:2]):
        return Panel(sheet, box, np.vstack([points, eye[:3] / eye[3]]), axes, _MARGIN)
    return panel


def draw_viewer(panel: Panel, eye: Floats, name: str = "eye", color: str = VERMILION) -> None:
    """A dot; or if it is off the panel, an arrow from its side."""
    if eye[3] and panel.box.holds(*panel.on_page(place := eye[:3] / eye[3])[:2]):
        panel.dots(place, PAPER, 9)
        panel.dots(place, color, 7, role="eye")
        panel.label(place, name, color, bold=True, first=True)
        return
    middle = panel.from_page(panel.box.center)
    toward = (panel.axes[:2] @ (eye[:3] - eye[3] * middle)) * (1, -1)
    if not (share := np.abs(toward / (panel.box.width, panel.box.height)).max()) > 1e-9 * np.abs(eye[:3]).max():
        return  # It looks along the reader's own line of sight.
    start = panel.box.center + 0.47 * toward / share
    tail, tip = panel.from_page([start, start - 40 * toward / np.hypot(*toward)])
    panel.arrow(tail, tip, Pen(color, 2.4), role="sight", on_top=True)
    panel.label((tail + tip) / 2, f"from the {name}", color, toward=(0, -1), bold=True, first=True)


def record_mapping(panel: Panel, up: Floats, level: Floats) -> None:
    """From the sheet to the world, in the level plane through a point."""
    back = panel.axes[2]
    if abs(back @ up) > 0.05 * np.linalg.norm(up):
        points = panel.from_page([(0, 0), (1, 0), (0, 1)])
        origin, right, down = points + np.outer((level - points) @ up / (back @ up), back)
        numbers = np.concatenate([origin, right - origin, down - origin]) + 0.0
        if np.isfinite(numbers).all():
            panel.sheet.data["plan"] = " ".join(f"{each:.12g}" for each in numbers)
