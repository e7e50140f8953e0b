"""See-through figures, as layers from front to back.

A tile is peeled: a z-buffer finds the nearest veil at each sample, those samples are struck off, and what is left
makes the next layer. So order is exact at every sample, whatever the order of input, and each layer is ordinary
runs, as quick to shade as any. Peeling stops where nothing more can be seen.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Ints, Records, Singles
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, bits, convert, flags, load, lowest_bit, ramp, store, where
from renderer.base.limits import Limits
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import MOST_SAMPLES, TILE_HEIGHT, TILE_WIDTH, Box, Grid, tile_box
from renderer.raster.runs import MOST_RUNS_IN_A_TILE, RUN, put_tile_runs
from renderer.raster.tile import Tile, bar_for, clear, new_tile
from renderer.raster.veils import VEIL, find_veils

# More at a time spares calls from Python; fewer learns sooner that nothing behind can be seen.
_LAYERS_AT_A_TIME = 4
_USUAL_VEILS = 1 << 15


class Blender(NamedTuple):
    """What takes the layers of a tile. Its calls for one tile all come from one thread."""

    see_through: Flags
    """For each source."""
    begin: Callable[[], None]
    add: Callable[[Records, Singles], None]
    """Takes runs, front to back, and the share of light that still passes at each sample, which it lowers."""
    close: Callable[[Box, Singles], None]
    limits: Limits


class _Memory(NamedTuple):
    layer: Tile
    veils: Records
    runs: Records
    passing: Singles


@per_thread
def _memory() -> _Memory:
    passing = aligned_zeros((TILE_HEIGHT * MOST_SAMPLES, TILE_WIDTH + LANES), np.float32)
    return _Memory(new_tile(), np.empty(_USUAL_VEILS, VEIL), np.empty(2 * MOST_RUNS_IN_A_TILE, RUN), passing)


def blend_tile(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    entries: Ints,
    index: int,
    tile: Tile,
    solid_runs: Records,
    blender: Blender,
) -> bool:
    """Give the blender a tile's layers, and last its solid runs; or return False if no layer is in sight."""
    layer, veils, runs, passing = _memory()
    box = tile_box(grid, index)
    left = find_veils(grid, figures, draw, blender.see_through, entries, box, tile, veils)
    if not left:
        return False
    if left > len(veils):
        what = f"pieces of see-through faces in one tile of {TILE_WIDTH} x {TILE_HEIGHT} pixels"
        blender.limits.check("max_blended_pieces", left, what, "/scene/objects", "Use fewer layers or samples.")
        veils = np.empty(left, VEIL)
        find_veils(grid, figures, draw, blender.see_through, entries, box, tile, veils)
    passing[: TILE_HEIGHT * grid.samples] = 1
    blender.begin()
    while left:
        deadline.check()
        left, count = _peel(grid, figures.depth_noise, box, veils[:left], passing, layer, runs)
        blender.add(runs[:count], passing)
    blender.add(solid_runs, passing)
    blender.close(box, passing)
    return True


@kernel
def _peel(
    grid: Grid, noise: float, box: Box, veils: Records, passing: Singles, layer: Tile, runs: Records
) -> tuple[int, int]:
    """Take some layers off. Returns how many veils are left, at the start of their array, and how many runs."""
    left, count = len(veils), 0
    for _ in range(_LAYERS_AT_A_TIME):
        if not left or count + MOST_RUNS_IN_A_TILE > len(runs):
            break
        clear(layer, (box[3] - box[1]) << grid.sample_bits)
        for veil in veils[:left]:
            for chunk in range(lowest_bit(veil.columns) & -LANES, TILE_WIDTH, LANES):
                if not veil.columns >> chunk:
                    break
                here = convert(ramp(np.int32) + chunk, np.float64) * veil.slope + veil.at_left
                bars, sources = load(layer.bars, veil.line, chunk), load(layer.sources, veil.line, chunk)
                shows = flags(veil.columns >> chunk) & (here >= bars) & (load(passing, veil.line, chunk) > 0.0)
                store(layer.bars, veil.line, chunk, where(shows, bar_for(here, noise), bars))
                store(layer.sources, veil.line, chunk, where(shows, veil.source, sources))
        left = _strike_off(veils[:left], layer.sources)
        count = put_tile_runs(grid, box, layer.sources, runs, count)
    return left, count


@inline
def _strike_off(veils: Records, shown: Ints) -> int:
    """Keep the samples at which some other veil shows."""
    left = 0
    for veil in veils:
        behind = 0
        for chunk in range(0, TILE_WIDTH, LANES):
            sources = load(shown, veil.line, chunk)
            behind |= bits((sources != veil.source) & (sources >= 0)) << chunk
        veil.columns &= behind
        if veil.columns:
            veils[left], left = veil, left + 1
    return left
