"""The rasteriser and the shader, joined: a draw list to a picture, or to the nearest figure that shows."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Ints, Records, Singles
from renderer.base.limits import Limits
from renderer.raster.figures import NOTHING, DrawList, Figures
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH, Box, Grid, grid_for
from renderer.raster.layers import Blender
from renderer.raster.runs import RUN
from renderer.raster.scan import rasterise
from renderer.shading.blending import canvas_memory, finish_canvas, repeated
from renderer.shading.setup import Shader
from renderer.shading.shader import shade

_NO_IMAGE = np.empty((0, 0), np.int32)
_ANY_COVER = repeated(np.ones((1, 1), np.float32))
# Bayer's pattern. The shadow filter is as wide as it, and so turns it back into an even shade.
_DITHER = repeated((np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], np.float32) + 0.5) / 16)


def paint(
    grid: Grid, figures: Figures, draw: DrawList, shader: Shader, image: Ints, limits: Limits, *, faces_show: bool
) -> bool:
    """Fill an (H, W) image of packed RGBA, and tell whether any figure shows. Faces that do not show still hide."""

    def shown(runs: Records) -> Records:
        if not faces_show:
            runs["source"][runs["source"] < len(figures.triangles)] = NOTHING
        return runs

    def write(runs: Records) -> None:
        shade(grid, figures, shader, shown(runs), canvas_memory(), image)

    def add(runs: Records, passing: Singles) -> None:
        shade(grid, figures, shader, shown(runs), canvas_memory()._replace(passing=passing), image)

    def close(box: Box, passing: Singles) -> None:
        finish_canvas(grid, shader.background, box, passing, canvas_memory().sums, image)

    blender = Blender(shader.see_through, lambda: canvas_memory().sums.fill(0), add, close, limits)
    return rasterise(grid, figures, draw, write, blender if len(shader.see_through) else None)


def nearest_runs(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    shader: Shader | None,
    use: Callable[[Records], None],
    limits: Limits,
    *,
    dithered: bool = False,
) -> bool:
    """`rasterise` at one sample, passing over figures where they are masked out or wholly transparent.

    Dithered, a translucent figure is passed over at as many pixels as it lets light through.
    """
    if shader is None:
        return rasterise(grid, figures, draw, use)

    def add(runs: Records, passing: Singles) -> None:
        canvas = canvas_memory()._replace(passing=passing, thresholds=_DITHER if dithered else _ANY_COVER)
        shade(grid, figures, shader, runs, canvas, _NO_IMAGE)

    def close(box: Box, _: Singles) -> None:
        left, top, right, bottom = box
        runs = np.empty((bottom - top, right - left), RUN)
        runs["source"] = canvas_memory().picks[: bottom - top, : right - left]
        runs["x"], runs["y"] = np.arange(left, right), np.arange(top, bottom)[:, None]
        runs["mask"] = runs["length"] = runs["closes"] = 1
        use(runs.reshape(-1))

    blender = Blender(shader.see_through, lambda: canvas_memory().picks.fill(NOTHING), add, close, limits)
    return rasterise(grid, figures, draw, use, blender)


def cover_at(figures: Figures, shader: Shader | None, source: int, x: int, y: int) -> float:
    """A figure's alpha at a pixel's centre, after its texture and its mask: from 0, a hole, to 1, solid."""
    if shader is None or not shader.see_through[source]:
        return 1.0
    canvas = canvas_memory()
    canvas = canvas._replace(passing=np.ones(canvas.picks.shape, np.float32))
    grid, runs = grid_for(x + 1, y + 1, 1, (0, 0, x + 1, y + 1)), np.array([(source, x, y, 1, 1, True)], RUN)
    shade(grid, figures, shader, runs, canvas, _NO_IMAGE)
    return 1.0 - float(canvas.passing[y % TILE_HEIGHT, x % TILE_WIDTH])
