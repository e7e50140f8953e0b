"""Copying a tile's pixels into an image of 32-bit words.

The image may be just a band of whole tiles, which is then used again and again: row y is kept at y modulo its height.
"""

import numpy as np

from renderer.base.arrays import Ints, Record
from renderer.base.jit import inline
from renderer.base.lanes import LANES, load_flat, permute, ramp, store, where
from renderer.raster.grid import TILE_WIDTH
from renderer.raster.tile import box_of


@inline
def write_pixels(tile: Record, image: Ints) -> None:
    """From `tile.pixels`, in which two blocks side by side are eight pixels of two rows."""
    (left, top, right, bottom), pixels = box_of(tile), tile.pixels
    first_row, whole, is_left = top % len(image), right - left & -LANES, ramp(np.int32) < 4
    for y in range(bottom - top):
        first = (y >> 1) * 2 * TILE_WIDTH
        for x in range(0, whole, LANES):
            one, two = load_flat(pixels, first + 2 * x), load_flat(pixels, first + 2 * x + LANES)
            if y & 1:
                store(image, first_row + y, left + x, where(is_left, permute(one, ramp(np.int32) ^ 4), two))
            else:
                store(image, first_row + y, left + x, where(is_left, one, permute(two, ramp(np.int32) ^ 4)))
        for x in range(whole, right - left):
            image[first_row + y, left + x] = pixels[first + (x >> 2) * LANES + (y & 1) * 4 + (x & 3)]


@inline
def fill_box(tile: Record, pixel: int, image: Ints) -> None:
    left, top, right, bottom = box_of(tile)
    first_row, whole = top % len(image), left + (right - left & -LANES)
    for y in range(first_row, first_row + bottom - top):
        for x in range(left, whole, LANES):
            store(image, y, x, pixel)
        for x in range(whole, right):
            image[y, x] = pixel
