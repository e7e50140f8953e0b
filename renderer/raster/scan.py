"""The rasteriser: a draw list, tile by tile, on every core.

One thread draws each tile, in the order of the list, so the result does not depend on how many there are. The tile is
then handed to a routine, which shades it or copies it out while it is still in the processor's cache.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.base import deadline, parallel
from renderer.base.arrays import Array, Flags, Ints, Record, Records
from renderer.base.atomics import is_raised, take_tickets
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, gather, ints_at, load_places, store_flat
from renderer.base.limits import Limits
from renderer.base.routines import Closure, call
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.bins import Bins, list_entries, sort_into_tiles
from renderer.raster.draw import Drawing, draw_solids, solid_stroke
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH, Grid
from renderer.raster.layers import StackMemory, new_stack_memory, peel_layers, stack_memory
from renderer.raster.tile import SPARE, TILE, fill

ALL_SOLID = np.empty(0, np.bool_)
_GRAIN = 8

tile_memory = per_thread(lambda: aligned_zeros((1,), TILE))

User = Callable[["Scanner"], Closure]
"""Gives one thread its routine for drawn tiles. That returns 0, or what `Scanner.peeler`'s routine returned."""


class _Tiles(NamedTuple):
    """What it takes to list a tile's figures."""

    width: int
    height: int
    across: int
    bins: Bins
    sources: Ints
    tested: int


class Raster:
    """A draw list, sorted into tiles."""

    def __init__(
        self, grid: Grid, figures: Figures, draw: DrawList, limits: Limits, see_through: Flags = ALL_SOLID
    ) -> None:
        self.grid, self.figures, self.limits, self.length = grid, figures, limits, draw.length
        bins = sort_into_tiles(grid, figures, draw)
        self.fates = bins.fates[: len(figures.mesh.triangles)]
        """Of the triangles in the list."""
        self.drawing = Drawing(grid, figures, draw, bins, see_through, deadline.flag())
        self.tiles = _Tiles(grid.width, grid.height, grid.tiles_across, bins, draw.sources, draw.tested)
        self.solids = draw_solids(self.drawing, solid_stroke(grid, figures) if len(figures.strokes) else None)

    def scan(self, user: User) -> bool:
        """Draw every tile. Returns whether any figure shows."""
        tickets, count = np.zeros(1, np.int64), self.grid.tile_count
        return any(
            parallel.run(lambda _: Scanner(self, user).scan(tickets, count), parallel.threads_for(count, _GRAIN))
        )


class Scanner:
    """One thread's share of a raster."""

    def __init__(self, raster: Raster, user: User) -> None:
        self.raster, self._user = raster, user
        self._stacks: StackMemory | None = None
        # Room for the whole list in one tile. Only what is used takes memory.
        self._lists = np.empty((3, 1 + raster.length + SPARE), np.int32)
        self._use = user(self)

    def peeler(self, use_layer: Closure) -> Closure:
        """The routine that finds a drawn tile's layers: see `peel_layers`."""
        order = np.empty((self.raster.length + 1, 2), np.int32)
        return peel_layers(self.raster.drawing, self._stacks or stack_memory(), order, use_layer)

    def scan(self, tickets: Array, end: int) -> bool:
        """Draw the tile of each ticket before `end`. Returns whether any figure shows."""
        raster, tile = self.raster, tile_memory()
        tile["shows"], stop, again = 0, raster.drawing.stop, False
        while lacking := _scan(
            raster.tiles, self._lists, tickets, end, raster.solids.address, self._use.address, tile, again, stop
        ):
            what = f"pieces of see-through faces in one tile of {TILE_WIDTH} x {TILE_HEIGHT} pixels"
            raster.limits.check(
                "max_blended_pieces", lacking // LANES, what, "/scene/objects", "Use fewer layers or samples."
            )
            self._stacks, again = new_stack_memory(2 * lacking), True
            self._use = self._user(self)
        deadline.check()
        return bool(tile["shows"][0])


@kernel
def _scan(
    tiles: _Tiles,
    lists: Ints,
    tickets: Array,
    end: int,
    solids: int,
    use: int,
    memory: Records,
    again: bool,
    stop: Flags,
) -> int:
    """Returns 0; or what `use` returned, and must then be called `again` to repeat that tile."""
    tile = memory[0]
    tile.entries, tile.marks, tile.room = lists[0].ctypes.data, lists[1].ctypes.data, lists.shape[1]
    tile.sources = lists[2].ctypes.data if len(tiles.sources) else lists[0].ctypes.data
    while not is_raised(stop):
        if not again:
            tile.index = take_tickets(tickets, 1)
        if tile.index >= end:
            break
        again = False
        _list_figures(tiles, tile, lists[0])
        if tile.count > 1:
            call(solids, tile)
        lacking = call(use, tile)
        if lacking:
            return lacking
    return 0


@inline
def _list_figures(tiles: _Tiles, tile: Record, entries: Ints) -> None:
    left, top = tile.index % tiles.across * TILE_WIDTH, tile.index // tiles.across * TILE_HEIGHT
    tile.box[0], tile.box[1] = left, top
    tile.box[2], tile.box[3] = min(left + TILE_WIDTH, tiles.width), min(top + TILE_HEIGHT, tiles.height)
    tile.count = tile.tested = count = list_entries(tiles.bins, tile.index, entries, 1)
    if count == 1:
        return
    # Whole lanes are read, so the places before and after the list hold a real entry too.
    entries[0] = entries[1]
    fill(entries, count, count + 2 * LANES, entries[1])
    while tile.tested > 1 and entries[tile.tested - 1] >= tiles.tested:
        tile.tested -= 1
    for at in range(0, count + LANES if len(tiles.sources) else 0, LANES):
        store_flat(ints_at(tile.sources, tile.room), at, gather(tiles.sources, load_places(entries, at)))
