"""One step of clipping: the plane, the outline that it met, and the outline that it left."""

import numpy as np

from renderer.base.arrays import Flags, Floats
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.palette import BLUE, INK, PAPER, SAND, SKY, VERMILION
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.sheet import Key

KEPT, CUT = SKY, SAND
KEPT_PEN, CUT_PEN, BOUNDARY = Pen(INK, 1.6), Pen(VERMILION, 1.3, (5, 4)), Pen(BLUE, 1.8)
STEP_KEY = (
    Key("kept", KEPT_PEN, KEPT),
    Key("cut away", CUT_PEN, CUT),
    Key("the plane, hatched on its outside", BOUNDARY),
    Key("corner", is_dot=True),
    Key("new corner", Pen(INK), PAPER, is_dot=True),
)
_MOST_DOTS = 200
# In pixels.
_HATCH, _HATCH_SPACING = 8, 10


def draw_cut(panel: Panel, before: Floats, after: Floats, is_new: Flags) -> None:
    if not np.array_equal(before, after):
        panel.fill([before], CUT, "before")
        panel.outline(before, CUT_PEN)
    if len(after):
        panel.fill([after], KEPT, "after")
        panel.outline(after, KEPT_PEN)
    if len(after) <= _MOST_DOTS:
        panel.dots(after[~is_new], radius=3.2)
        panel.dots(after[is_new], radius=4.5, fill=PAPER, role="new")


def draw_boundary(panel: Panel, plane: Floats, anchor: Floats) -> None:
    """Where a plane crosses the one through `anchor` that the panel shows square on."""
    back = panel.axes[2]
    inward = plane[:3] - (plane[:3] @ back) * back
    if not len(anchor) or not (size := np.linalg.norm(inward)) > 1e-9 * np.linalg.norm(plane[:3]):
        return
    middle = panel.from_page(panel.box.center)
    middle += ((anchor - middle) @ back) * back
    foot = middle - (plane[:3] @ middle + plane[3]) / size * inward / size
    inward, along = inward / size * panel.unit, np.cross(back, inward) / size * panel.unit
    reach = np.hypot(panel.box.width, panel.box.height) / 2
    stops = foot + np.arange(-reach, reach + _HATCH_SPACING, _HATCH_SPACING)[:, None] * along
    panel.lines(np.stack([stops, stops + _HATCH * (0.7 * along - inward)], axis=1), Pen(BLUE, 0.7))
    panel.lines([stops[[0, -1]]], BOUNDARY, "plane")
