"""Hidden surfaces: polygons numbered in the order of painting, and Warnock's quadtree."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.figures.drawing.lettering import counted
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import GREY, INK, PAPER, SLATE, ramp
from renderer.figures.drawing.panel import Panel, edges_of, rectangle
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.drawing.solids import EDGE, draw_solids, middle_of
from renderer.figures.options import FigureOptions
from renderer.figures.stages.scenery import MOST_LABELS, RAMP_KEY, draw_picture, face_colors, image_row
from renderer.pipeline import Pipeline
from renderer.visibility.choice import order_polygons
from renderer.visibility.warnock import subdivide

_ORDERS = {"painter": "by depth alone", "newell": "by Newell's algorithm", "none": "as they were given"}
_COVERED = Pen(SLATE, 0.9, (4, 4))
_MOST_SHOWN_COVERED = 24
# In pixels of the figure: lines closer than this would run together.
_SMALLEST_REGION = 7
_MOST_CUTS = 3000


def draw_order_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    visibility, image = pipeline.options.visibility, pipeline.request.image
    painting = order_polygons(pipeline.sight, visibility)
    count, starts = len(painting.faces), painting.outlines.starts
    order = _ORDERS.get(visibility, "by the BSP tree")
    summary = f"{counted(count, 'polygon')}, ordered {order}. Each is painted over those before it."
    sheet = Sheet("The order of painting", summary, options, pipeline.limits)
    panel, pixels = image_row(sheet, pipeline), np.nan_to_num(painting.outlines.pixels(pipeline.projector))
    turns = np.arange(count) / max(count - 1, 1)
    is_numbered = count <= MOST_LABELS
    colors = face_colors(pipeline.world)[painting.faces] if is_numbered else ramp(turns)
    # Each lies flat, above the one before, so a wrong order gives the wrong picture here too.
    heights = np.repeat(turns, painting.outlines.lengths) * image.width
    polygons = Polygons.in_order(np.column_stack([pixels, heights]), starts, colors)
    shown = draw_solids(panel, polygons, shaded=False, pen=EDGE._replace(width=1.3), role="polygon")
    panel.surface = None
    if is_numbered:
        _number_polygons(panel, [pixels[first:end] for first, end in pairwise(starts)], shown)
    else:
        sheet.key(RAMP_KEY)
    panel.outline(rectangle(0, 0, image.width, image.height), Pen(SLATE, 1.2), "image")
    return sheet


def _number_polygons(panel: Panel, polygons: list[Floats], shown: Ints) -> None:
    middles = [middle_of(panel, shown == turn) for turn in range(len(polygons))]
    for turn, middle in enumerate(middles):
        if middle is not None:
            panel.badge(middle, str(turn + 1), PAPER, INK)
    for turn, (corners, middle) in enumerate(zip(polygons, middles, strict=True)):
        if len(polygons) <= _MOST_SHOWN_COVERED or middle is None:
            panel.outline(corners, _COVERED, "outline")
        if middle is None:
            # On its own outline, since its inside is another's.
            edges = edges_of(corners).mean(axis=1)
            panel.badge(edges[np.argmin(edges[:, 1])], str(turn + 1), SLATE, PAPER)
    # The key's samples are the first of each kind.
    firsts = {middle is None: str(turn + 1) for turn, middle in reversed(list(enumerate(middles)))}
    looks = {False: ("shows", Pen(PAPER), INK), True: ("wholly painted over", Pen(SLATE), PAPER)}
    samples = [Key(*looks[is_covered], badge=firsts[is_covered]) for is_covered in sorted(firsts)]
    panel.sheet.key(*samples, Key("an edge that is painted over", _COVERED))


def warnock_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    regions = subdivide(pipeline.sight, pipeline.grid(1)).regions
    summary = (
        f"{counted(len(regions), 'region')}. Each is quartered until what shows in it is simple, or it is one pixel."
    )
    sheet = Sheet("Warnock's algorithm", summary, options, pipeline.limits)
    panel = image_row(sheet, pipeline)
    draw_picture(panel, pipeline, Pen(GREY, 0.7), 0.35, is_exact=True)
    parents = regions[regions["child_count"] > 0]
    boxes = parents["box"].astype(np.float64)
    sizes = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) / panel.unit
    # The first child is the top left one, so the cuts meet at its far corner.
    (left, top, right, bottom), (x, y) = boxes.T, regions["box"][parents["first_child"], 2:].T
    cuts = np.array([[[x, top], [x, bottom]], [[left, y], [right, y]]]).transpose(3, 0, 1, 2)
    smallest = max(_SMALLEST_REGION, 1.3 * np.sort(sizes)[-_MOST_CUTS] if len(sizes) > _MOST_CUTS else 0)
    for least, most, width in ((smallest, 24, 0.5), (max(smallest, 24), 150, 0.9), (150, np.inf, 1.5)):
        panel.lines(cuts[(least <= sizes) & (sizes < most)].reshape(-1, 2, 2), Pen(INK, width), "cut")
    too_small = ", down to those too small to draw" * bool((sizes < smallest).any())
    sheet.key(Key("the first cuts", Pen(INK, 1.5)), Key(f"later cuts{too_small}", Pen(INK, 0.5)))
    return sheet
