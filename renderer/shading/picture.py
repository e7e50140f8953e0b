"""The rasteriser and the shader, joined: a draw list to a picture, whole or strip by strip."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Ints, Records
from renderer.base.jit import kernel
from renderer.base.lanes import LANES
from renderer.base.routines import Closure, call
from renderer.raster.grid import TILE_HEIGHT
from renderer.raster.scan import Raster, Scanner, User
from renderer.raster.tile import EMPTY, SPARE, fill
from renderer.shading.batch import COLOR, COVER, batch_memory
from renderer.shading.pixels.backdrop import Coat, behind_memory, paint_backdrop
from renderer.shading.pixels.blending import canvas_memory, finish_layers, lay_under, paint_layers
from renderer.shading.pixels.resolve import paint_solids
from renderer.shading.pixels.srgb import Background
from renderer.shading.pixels.tinting import finish_tinted, lay_tinted
from renderer.shading.shader import Shader

T = TypeVar("T")

# A thread that draws alone mostly has other requests beside it. After each call of a kernel it must wait for their
# Python to give up the GIL, so it draws many strips in one call.
_PIXELS_AT_ONCE = 1 << 19


class Painter:
    def __init__(self, raster: Raster, shader: Shader, background: Background, coats: list[Coat]) -> None:
        self._raster, self._background, self._has_alpha = raster, background, shader.has_alpha
        self._shade = shader.bound(raster, layered=False)
        self._shade_layer = shader.bound(raster, layered=True) if len(shader.see_through) else None
        self._coats, self._has_glass = coats, shader.surfaces.materials.has_glass
        self.shows = False
        """Whether any figure has shown."""

    def whole(self) -> Bytes:
        """(H, W, 4)."""
        image = np.empty((self._raster.grid.height, self._raster.grid.width), np.int32)
        self.shows = self._raster.scan(self._into(image))
        return _as_bytes(image)

    def in_strips(self, height: int, use: Callable[[int, Bytes], T]) -> list[T]:
        """Call `use` with the number and the pixels of each strip, on the thread that drew it. It may not keep them.

        The height is a multiple of a tile's.
        """
        grid, results = self._raster.grid, dict[int, T]()
        count, tiles = -(-grid.height // height), height // TILE_HEIGHT * grid.tiles_across
        threads = parallel.threads_for(count, 1)
        at_once = 1 if threads > 1 else min(count, -(-_PIXELS_AT_ONCE // (height * grid.width)))
        waiting = iter(range(0, count, at_once))

        def work(_: int) -> None:
            image = np.empty((at_once * height, grid.width), np.int32)
            scanner, pixels = Scanner(self._raster, self._into(image)), _as_bytes(image)
            for first in waiting:
                if scanner.scan(np.array([first * tiles]), min((first + at_once) * tiles, grid.tile_count)):
                    self.shows = True
                drawn = pixels[: grid.height - first * height]
                for strip, top in enumerate(range(0, len(drawn), height), first):
                    results[strip] = use(strip, drawn[top : top + height])

        parallel.run(work, threads)
        return [results[strip] for strip in range(count)]

    def _into(self, image: Ints) -> User:
        def user(scanner: Scanner) -> Closure:
            grid, batch, background = self._raster.grid, batch_memory(), self._background
            behind, backdrop = behind_memory(), None
            if self._coats or self._shade_layer:
                backdrop = paint_backdrop(background, [coat(behind) for coat in self._coats], behind)
            varied = backdrop if self._coats else None
            solids = paint_solids(grid, batch, self._shade, background, varied, behind, self._has_alpha, image)
            if self._shade_layer is None:
                return solids
            canvas, colors = canvas_memory(), 3 if self._has_glass else 1
            lay_some, finish_some = (lay_tinted, finish_tinted) if self._has_glass else (lay_under, finish_layers)
            lay = lay_some(grid, canvas, batch, self._shade_layer, self._has_alpha)
            last_steps = [backdrop, finish_some(grid, canvas, behind)]
            return paint_layers(grid, canvas, colors, solids, scanner.peeler(lay), lay, last_steps, image)

        return user


def _as_bytes(image: Ints) -> Bytes:
    return image.view(np.uint8).reshape(*image.shape, 4)


def cover_at(cover: Closure, source: int, x: int, y: int) -> float:
    """A figure's alpha at a pixel's centre, after its texture and its mask: from 0, a hole, to 1, solid."""
    return _cover_at(cover.address, batch_memory(), np.full((2, 2 + SPARE), source, np.int32), x, y)


@kernel
def _cover_at(cover: int, memory: Records, lists: Ints, x: int, y: int) -> float:
    """Shades a band of one sample, in a tile that lists one figure."""
    batch = memory[0]
    batch.left, batch.top, batch.first_row, batch.groups = x, y, 0, 1
    batch.place_count, batch.room = 2, lists.shape[1]
    batch.sources, batch.marks = lists[0].ctypes.data, lists[1].ctypes.data
    fill(batch.samples, 0, LANES, EMPTY)
    batch.samples[0] = 1
    call(cover, batch)
    return float(batch.shaded[COVER - COLOR, 0])
