"""Sets of pixels, kept as lists so that a small one costs little in a large image."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Bytes

Box = tuple[int, int, int, int]

_BITS_A_LETTER = 5
_FIRST_LETTER, _MORE_FOLLOW = ord("0"), 32
_MOST_LETTERS = 7


class Mask(NamedTuple):
    pixels: Array
    """Counted column by column, as COCO counts them, and in order."""
    width: int
    height: int

    @property
    def area(self) -> int:
        return len(self.pixels)

    @property
    def box(self) -> Box | None:
        """x, y, width and height."""
        if not self.area:
            return None
        rows = self.pixels % self.height
        left, right = int(self.pixels[0]) // self.height, int(self.pixels[-1]) // self.height
        top, bottom = int(rows.min()), int(rows.max())
        return left, top, right + 1 - left, bottom + 1 - top

    def picture(self) -> Bytes:
        """(H, W): 255 inside and 0 outside."""
        image = np.zeros((self.width, self.height), np.uint8)
        image.reshape(-1)[self.pixels] = 255
        return image.T

    def run_lengths(self) -> Array:
        """Outside and inside by turns, starting outside."""
        pixels, total = self.pixels, self.width * self.height
        if not self.area:
            return np.array([total])
        breaks = np.flatnonzero(np.diff(pixels) != 1)
        edges = np.column_stack([pixels[np.append(0, breaks + 1)], pixels[np.append(breaks, -1)] + 1]).ravel()
        counts = np.diff(edges, prepend=0, append=total)
        return counts if counts[-1] else counts[:-1]

    def coco_counts(self) -> str:
        """The run lengths as COCO's text.

        From the fourth on, each is replaced by its difference from the one two places back. A number is then written
        five bits to a letter, the lowest first, until only its sign is left.
        """
        counts = self.run_lengths().astype(np.int64)
        counts[3:] -= counts[1:-2].copy()
        left = counts[:, None] >> _BITS_A_LETTER * np.arange(_MOST_LETTERS)
        needs_more = (left < -16) | (left >= 16)
        is_written = np.column_stack([np.ones(len(left), np.bool_), needs_more[:, :-1]])
        letters = (left & 31) + _MORE_FOLLOW * needs_more + _FIRST_LETTER
        return str(letters[is_written].astype(np.uint8).tobytes(), "ascii")
