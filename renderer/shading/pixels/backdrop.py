"""A background that differs from pixel to pixel: the scene's colour, with coats such as a sky and a shadow over it."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Floats, Record, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, convert, load, ramp, store, store_flat, where
from renderer.base.routines import Closure, Steps, call, routine
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.grid import TILE_WIDTH
from renderer.raster.tile import TILE, TILE_PIXELS, height_of
from renderer.shading.batch import load_triple
from renderer.shading.pixels.fragments import GROUPS_ACROSS
from renderer.shading.pixels.srgb import Background, packed_with_alpha
from renderer.shading.triples import Triple
from renderer.stages.camera import View, Viewport

Coat = Callable[[Singles], Closure]
"""Given a thread's `behind_memory`, a routine that paints a tile's part of it. That returns whether it changed any."""

behind_memory = per_thread(lambda: aligned_zeros((4, TILE_PIXELS + 2 * LANES), np.float32))
"""Premultiplied RGBA in linear light, laid out as `tile.pixels` is."""


@routine(TILE)
def paint_backdrop(tile: Record, background: Background, coats: Steps, behind: Singles) -> int:
    """Fill `behind`, and `tile.pixels` with the same. Returns whether any pixel differs from the plain background."""
    size, changed = height_of(tile) * TILE_WIDTH, 0
    for channel, value in enumerate(background.premultiplied):
        for at in range(0, size, LANES):
            store(behind, channel, at, value)
    for coat in coats:
        changed |= call(coat, tile)
    for at in range(0, size, LANES):
        pixels = convert(background.pixel, np.int32)
        if changed:
            light, alpha, plain = load_triple(behind, 0, at), load(behind, 3, at), background.premultiplied
            is_plain = (light[0] == plain[0]) & (light[1] == plain[1]) & (light[2] == plain[2]) & (alpha == plain[3])
            pixels = where(is_plain, pixels, packed_with_alpha(light, alpha))
        store_flat(tile.pixels, at, pixels)
    return changed


def pixel_from_world(view: View) -> Floats:
    """(3, 4): to a pixel's x and y, each times w, and w."""
    (x, y, _, w), (left, top, width, height) = view.clip_from_world, view.viewport
    return np.array([left * w + (w + x) * (width / 2), top * w + (w - y) * (height / 2), w])


@inline
def seen_at(tile: Record, at: int, rows: Floats, viewport: Viewport) -> tuple[Triple, Lanes]:
    """A (3, 3) matrix times (x, y, 1) at the centres of a group of pixels; and which of those are in the viewport."""
    group, (left, top, width, height) = at // LANES, viewport
    column, row = tile.box[0] + group % GROUPS_ACROSS * 4 + 0.5, tile.box[1] + group // GROUPS_ACROSS * 2 + 0.5
    x, y = convert(ramp(np.int32) & 3, np.float32), convert(ramp(np.int32) >> 2, np.float32)
    seen = (
        x * rows[0, 0] + y * rows[0, 1] + (rows[0, 0] * column + rows[0, 1] * row + rows[0, 2]),
        x * rows[1, 0] + y * rows[1, 1] + (rows[1, 0] * column + rows[1, 1] * row + rows[1, 2]),
        x * rows[2, 0] + y * rows[2, 1] + (rows[2, 0] * column + rows[2, 1] * row + rows[2, 2]),
    )
    x, y = x + (column - left), y + (row - top)
    return seen, (x >= 0.0) & (x < width) & (y >= 0.0) & (y < height)
