"""Drawing the floor's shadow. Nothing lies under the floor, so the shadow is simply part of the background."""

import numpy as np

from renderer.base.arrays import Floats, Record, Singles
from renderer.base.lanes import LANES, bits, convert, floor, gather_neighbours, load, store, where
from renderer.base.routines import Closure, routine
from renderer.geometry.vectors import scaled
from renderer.raster.grid import TILE_WIDTH
from renderer.raster.tile import TILE, height_of
from renderer.shading.batch import load_triple, store_triple
from renderer.shading.ground.floor import Floor
from renderer.shading.pixels.backdrop import Coat, pixel_from_world, seen_at
from renderer.stages.camera import View, Viewport


def shadow_coat(ground: Floor, view: View) -> Coat | None:
    """None where the floor is seen edge on, or from below."""
    offset = view.eye[:3] - ground.corner * view.eye[3]
    if not offset @ ground.up > 1e-6 * np.abs(offset).max():
        return None
    world_from_map = np.vstack([np.column_stack([*ground.steps, ground.corner]), (0, 0, 1)])
    try:
        map_from_pixel = np.linalg.inv(pixel_from_world(view) @ world_from_map)
    except np.linalg.LinAlgError:
        return None
    map_from_pixel /= np.abs(map_from_pixel).max()

    def bind(behind: Singles) -> Closure:
        return _darken(ground.shadow, map_from_pixel, view.viewport, behind)

    return bind


@routine(TILE)
def _darken(tile: Record, shadow: Singles, map_from_pixel: Floats, viewport: Viewport, behind: Singles) -> int:
    (rows, columns), texels, changed = shadow.shape, shadow.reshape(-1), 0
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        (x, y, w), is_shown = seen_at(tile, at, map_from_pixel, viewport)
        x, y = x / w, y / w
        is_shown = is_shown & (w > 0.0) & (x > 0.0) & (x < columns - 1) & (y > 0.0) & (y < rows - 1)
        if not bits(is_shown):
            continue
        x, y = where(is_shown, x, 0.0), where(is_shown, y, 0.0)
        first, x, y = convert(y, np.int32) * columns + convert(x, np.int32), x - floor(x), y - floor(y)
        (a, b), (c, d) = gather_neighbours(texels, first), gather_neighbours(texels, first + columns)
        above, below = a + (b - a) * x, c + (d - c) * x
        dark = above + (below - above) * y
        changed |= bits(dark > 0.0)
        # Browsers blend in sRGB. The square makes a shadow on a colour look as a transparent one does over it.
        store_triple(behind, 0, at, scaled(load_triple(behind, 0, at), (1.0 - dark) * (1.0 - dark)))
        store(behind, 3, at, load(behind, 3, at) + dark * (1.0 - load(behind, 3, at)))
    return changed
