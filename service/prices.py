"""What work costs in memory, in bytes. `python -m benchmarks.memory` sets these estimates beside measured peaks."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from renderer import Limits
from renderer.base.deadline import StoppedError
from renderer.scene.request import ImageOptions

# The file, its text made plain, and a reader's tables of it.
PER_FILE_BYTE = 4

_PER_UNIT = {
    "max_triangles": 250,
    "max_answer_items": 400,
    "max_unpacked_bytes": 1,
    "max_pieces": 200,
    "max_regions": 100,
}
_PER_PIXEL_OF_COLOR = 16
_PER_PIXEL_OF_BUFFERS = 80


def of_json(text: bytes) -> int:
    """Parsed and validated. A text's size says little: `{},` becomes a thousand bytes."""
    return 2 * len(text) + 60 * text.count(b",") + 100 * text.count(b"[") + 1500 * text.count(b"{")


def per_pixel(image: ImageOptions) -> int:
    is_plain = image.buffer == "color" and image.format != "npz" and not image.palette
    return _PER_PIXEL_OF_COLOR if is_plain else _PER_PIXEL_OF_BUFFERS


@dataclass(frozen=True)
class WeighingLimits(Limits):
    """The renderer checks a limit before each large allocation, so that is where memory is claimed too."""

    weigh: Callable[[str, float], None] = field(kw_only=True, compare=False, repr=False)

    def check(self, limit: str, amount: float, what: str, pointer: str, advice: str = "") -> None:
        super().check(limit, amount, what, pointer, advice)
        self.weigh(limit, amount)


class Estimate:
    """A request's needs so far. Of each kind, the largest counts."""

    def __init__(self, claim: Callable[[int], None]) -> None:
        self.total = 0
        self.per_pixel = _PER_PIXEL_OF_COLOR
        self._claim: Callable[[int], None] | None = claim
        self._needs: dict[str, int] = {}
        self._lock = threading.Lock()

    def need(self, kind: str, size: int) -> None:
        if (claim := self._claim) is None:
            raise StoppedError
        with self._lock:  # The pool's helpers check limits too.
            self._needs[kind] = max(size, self._needs.get(kind, 0))
            self.total = sum(self._needs.values())
        claim(self.total)

    def weigh(self, limit: str, amount: float) -> None:
        price = self.per_pixel if limit == "max_pixels" else _PER_UNIT.get(limit, 0)
        self.need(limit, int(price * amount))

    def close(self) -> None:
        """Lets go of the request, because a cache may keep these limits in a key."""
        self._claim = None
