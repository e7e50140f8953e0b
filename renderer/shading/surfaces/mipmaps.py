"""A bitmap at every scale: each level has half the width and height of the one before, down to one texel.

Colours are averaged as light, not as bytes, so a fine pattern keeps its brightness in the distance.

A texel is one word. It has a byte for each channel, as in the bitmap; but for COLORS it has ten bits for the square
root of each channel's light, which a lookup can undo with one multiplication.
"""

from functools import cache, partial
from itertools import pairwise

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Floats, Ints
from renderer.base.color import linear_from_srgb, srgb_from_linear
from renderer.base.jit import kernel
from renderer.scene.surface import Bitmap

# What a bitmap holds: plain numbers; sRGB colours; or colours that count for only as much as their alpha.
NUMBERS, COLORS, COLORS_WITH_ALPHA = 0, 1, 2
# The weight of a wholly transparent texel, so that a patch of them still has a colour.
LEAST_WEIGHT = 1e-6
ROOT_BITS = 10
ROOT_STEPS = (1 << ROOT_BITS) - 1
_STEPS = 65535
_GRAIN = 20_000


def level_sizes(bitmap: Bitmap) -> list[tuple[int, int]]:
    """Height and width."""
    height, width = bitmap.texels.shape[:2]
    return [(max(height >> level, 1), max(width >> level, 1)) for level in range(max(height, width).bit_length())]


def pyramid_of(bitmap: Bitmap, content: int) -> Ints:
    """The packed texels of every level, end to end. The bitmap keeps them, at one address, as long as it lives."""
    if content not in bitmap.pyramids:
        sizes = level_sizes(bitmap)
        ends = np.cumsum([height * width for height, width in sizes])
        texels = np.empty((ends[-1], 4), np.uint8)
        levels = [part.reshape(*size, 4) for part, size in zip(np.split(texels, ends[:-1]), sizes, strict=True)]
        levels[0][:] = bitmap.texels
        for large, small in pairwise(levels):
            halve = partial(_halve, large, small, *_tables(content != NUMBERS), content == COLORS_WITH_ALPHA)
            parallel.over_ranges(halve, len(small), _GRAIN // small.shape[1] + 1)
        words = texels.view(np.int32).reshape(-1)
        if content == COLORS:
            roots = (np.sqrt(_tables(True)[0]) * ROOT_STEPS + 0.5).astype(np.int32)
            parallel.over_ranges(lambda first, end: _take_roots(words[first:end], roots), len(words), 10 * _GRAIN)
        bitmap.pyramids.setdefault(content, words)
    return bitmap.pyramids[content]


def decoded(texels: Ints, content: int) -> Floats:
    """(N, 4) in 0..1; colours in linear light."""
    if content == COLORS:
        roots = (texels[:, None] >> ROOT_BITS * np.arange(3) & ROOT_STEPS) / ROOT_STEPS
        return np.column_stack([roots**2, np.ones(len(texels))])
    values = texels.view(np.uint8).reshape(-1, 4) / 255
    return values if content == NUMBERS else linear_from_srgb(values)


@cache
def _tables(is_color: bool) -> tuple[Floats, Bytes]:
    """From a byte to its value, and back from _STEPS times a value."""
    bytes_, values = np.linspace(0, 1, 256), np.linspace(0, 1, _STEPS + 1)
    if is_color:
        bytes_, values = linear_from_srgb(bytes_[:, None]).reshape(-1), srgb_from_linear(values)
    return bytes_, (values * 255 + 0.5).astype(np.uint8)


@kernel
def _take_roots(texels: Ints, roots: Ints) -> None:
    for at in range(len(texels)):
        red, green, blue = roots[texels[at] & 255], roots[texels[at] >> 8 & 255], roots[texels[at] >> 16 & 255]
        texels[at] = red | green << ROOT_BITS | blue << 2 * ROOT_BITS


@kernel
def _halve(large: Bytes, small: Bytes, value_of: Floats, byte_of: Bytes, by_alpha: bool, first: int, end: int) -> None:
    """Each texel is the mean over the area that it covers, which is not whole texels where a side is odd."""
    high, wide = large.shape[0] / small.shape[0], large.shape[1] / small.shape[1]
    for y in range(first, end):
        for x in range(small.shape[1]):
            red = green = blue = alpha = total = 0.0
            for row in range(2 * y, min(2 * y + 2 + large.shape[0] % 2, large.shape[0])):
                tall = min(row + 1.0, (y + 1) * high) - max(row + 0.0, y * high)
                for column in range(2 * x, min(2 * x + 2 + large.shape[1] % 2, large.shape[1])):
                    weight = tall * (min(column + 1.0, (x + 1) * wide) - max(column + 0.0, x * wide))
                    alpha += weight * large[row, column, 3]
                    if by_alpha:
                        weight *= large[row, column, 3] / 255 + LEAST_WEIGHT
                    red += weight * value_of[large[row, column, 0]]
                    green += weight * value_of[large[row, column, 1]]
                    blue += weight * value_of[large[row, column, 2]]
                    total += weight
            scale = _STEPS / total
            small[y, x, 0], small[y, x, 1] = byte_of[int(red * scale + 0.5)], byte_of[int(green * scale + 0.5)]
            small[y, x, 2], small[y, x, 3] = byte_of[int(blue * scale + 0.5)], int(alpha / (high * wide) + 0.5)
