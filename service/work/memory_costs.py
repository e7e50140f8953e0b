"""What work costs in memory, in bytes. `python -m benchmarks memory` sets these estimates beside measured peaks."""

import threading
from collections.abc import Callable

import numpy as np

from renderer.base import deadline
from renderer.scene.choices import Format
from renderer.scene.request import RenderRequest

# The file, its text made plain, and a reader's tables of it.
PER_FILE_BYTE = 4

# For each unit that the renderer announces, when a solid scene goes through the z-buffer to a PNG.
_PLAIN = {
    "max_triangles": 170,
    "max_pixels": 10,
    "max_answer_items": 500,
    "max_unpacked_bytes": 1,
    "max_pieces": 200,
    "max_regions": 100,
    "max_blended_pieces": 64,
    "max_animation_pixels": 8,
    "tile_entries": 4,
    "occlusion_texels": 64,
}
# Edges and the polygon-sorting algorithms keep tables of their own.
_PER_SORTED_TRIANGLE = 700
_PER_SHADED_POINT = 250
_PER_TRIANGLE_OF_FIGURE = 1000
_PER_PIXEL_THROUGH_PILLOW = 32
_PER_PIXEL_OF_BUFFERS = 64
_PER_PIXEL_OF_POSITIONS = 24
_PER_PIXEL_OF_OPTICS = 80
_PER_MARK = ((",", 60), ("[", 100), ("{", 1500))
_SHORT_TEXT = 1 << 14
_PIECE = 1 << 18


def of_json(text: bytes) -> int:
    """Parsed and validated. A text's size says little: `{},` becomes a thousand bytes."""
    if len(text) < _SHORT_TEXT:
        return 2 * len(text) + sum(price * text.count(ord(mark)) for mark, price in _PER_MARK)
    codes = np.frombuffer(text, np.uint8)
    # `bytes.count` is ten times slower where there is much to count.
    pieces = (codes[first : first + _PIECE] for first in range(0, len(codes), _PIECE))
    marks = sum(price * int(np.count_nonzero(piece == ord(mark))) for piece in pieces for mark, price in _PER_MARK)
    return 2 * len(text) + marks


def of_units(request: RenderRequest, file_format: Format) -> dict[str, int]:
    prices, options, image = dict(_PLAIN), request.pipeline, request.image
    if (
        options.style != "solid"
        or options.has_caps
        or options.visibility not in ("zbuffer", "none")
        or file_format == "svg"
    ):
        prices["max_triangles"] = _PER_SORTED_TRIANGLE
    elif options.shade_points:
        prices["max_triangles"] = _PER_SHADED_POINT
    if image.buffer != "color" or file_format == "npz":
        prices["max_pixels"] = _PER_PIXEL_OF_BUFFERS
    elif image.palette or file_format == "webp":
        prices["max_pixels"] = _PER_PIXEL_THROUGH_PILLOW
    if file_format == "npz":
        prices["max_pixels"] += _PER_PIXEL_OF_POSITIONS * sum("position" in name for name in image.listed_buffers)
    if request.camera.distorts or request.scene.has_background_image:
        prices["max_pixels"] += _PER_PIXEL_OF_OPTICS
    return prices


def of_figure() -> dict[str, int]:
    """A figure keeps the scene's own tables, its faces as clipped outlines, and a second scene made of those."""
    return _PLAIN | {"max_triangles": _PER_TRIANGLE_OF_FIGURE, "max_pixels": _PER_PIXEL_THROUGH_PILLOW}


class Estimate:
    """A request's needs so far. Of each kind, the largest counts."""

    def __init__(self, claim: Callable[[int], None]) -> None:
        self.total = self._claimed = 0
        self.prices = _PLAIN
        self._claim = claim
        self._needs: dict[str, int] = {}
        self._lock = threading.Lock()

    def need(self, kind: str, size: int) -> None:
        deadline.check()
        with self._lock:  # The pool's helpers check limits too.
            if (more := size - self._needs.get(kind, 0)) > 0:
                self._needs[kind] = size
                self.total += more
            total = self.total
        if total > self._claimed:
            self._claim(total)
            self._claimed = total

    def weigh(self, kind: str, amount: float) -> None:
        self.need(kind, int(self.prices.get(kind, 0) * amount))
