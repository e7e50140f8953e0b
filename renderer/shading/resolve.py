"""From lit fragments to pixels: mixing a pixel's samples in linear light, then encoding as sRGB."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.base.color import linear_color, srgb_from_linear
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most, convert, load, sqrt, store, store_first, where
from renderer.raster.figures import NOTHING
from renderer.raster.grid import Grid
from renderer.raster.runs import every_sample
from renderer.scene.fields import Rgba
from renderer.shading.batch import ALPHA, COLOR, Batch, fragments_in

_LINEAR_UP_TO = 0.0031308
# sRGB's curve as a polynomial in the fourth root of light, within 0.01 of a byte's step: far cheaper than a power.
_CURVE = tuple(
    np.polynomial.Chebyshev.interpolate(lambda root: 255 * srgb_from_linear(root**4), 4, (_LINEAR_UP_TO**0.25, 1))
    .convert(kind=np.polynomial.Polynomial)
    .coef.tolist()
)


class Background(NamedTuple):
    premultiplied: Rgba
    """In linear light."""
    pixel: int


def background_for(color: Rgba) -> Background:
    red, green, blue, alpha = linear_color(color)
    pixel = int.from_bytes(bytes(int(channel * 255 + 0.5) for channel in color), "little", signed=True)
    return Background((red * alpha, green * alpha, blue * alpha, alpha), pixel)


@inline
def resolve(grid: Grid, background: Background, runs: Records, batch: Batch, count: int, image: Ints) -> None:
    """Write the pixels of the runs whose `count` fragments are in the batch."""
    values = batch.values
    if grid.samples > 1:
        _mix(grid, background, runs, batch)
    for at in range(0, count, LANES):
        red, green, blue = load(values, COLOR, at), load(values, COLOR + 1, at), load(values, COLOR + 2, at)
        store(batch.pixels, 0, at, packed(red, green, blue, load(values, ALPHA, at)))
    at = 0
    for run in runs:
        taken = fragments_in(grid, run)
        for step in range(0, run.length if run.closes else 0, LANES):
            pixels = load(batch.pixels, 0, at + step) if taken else convert(background.pixel, np.int32)
            store_first(image, run.y, run.x + step, pixels, run.length - step)
        at += taken


@inline
def _mix(grid: Grid, background: Background, runs: Records, batch: Batch) -> None:
    """Leave the colour of each mixed pixel, with straight alpha, in the place of the fragment that closes it."""
    values, mixture, at = batch.values, batch.mixture, 0
    for run in runs:
        if run.mask != every_sample(grid):
            share = _count_bits(run.mask) / grid.samples
            if run.source != NOTHING:
                share *= values[ALPHA, at]
            for channel in range(3):
                light = background.premultiplied[channel] if run.source == NOTHING else values[COLOR + channel, at]
                mixture[channel] += share * (min(1.0, light))
            mixture[3] += share * (background.premultiplied[3] if run.source == NOTHING else 1.0)
            if run.closes:
                for channel in range(3):
                    values[COLOR + channel, at], mixture[channel] = mixture[channel] / mixture[3], 0.0
                values[ALPHA, at], mixture[3] = mixture[3], 0.0
        at += fragments_in(grid, run)


@inline
def _count_bits(mask: int) -> int:
    count, rest = 0, mask + 0
    while rest:
        count, rest = count + 1, rest & (rest - 1)
    return count


@inline
def packed(red: Lanes, green: Lanes, blue: Lanes, alpha: Lanes) -> Lanes:
    """Linear light and straight alpha as the four bytes of a pixel."""
    return _srgb(red) | _srgb(green) << 8 | _srgb(blue) << 16 | convert(alpha * 255.0 + 0.5, np.int32) << 24


@inline
def _srgb(light: Lanes) -> Lanes:
    light = at_most(at_least(light, 0.0), 1.0)
    root = sqrt(sqrt(light))
    curve = (((root * _CURVE[4] + _CURVE[3]) * root + _CURVE[2]) * root + _CURVE[1]) * root + _CURVE[0]
    return convert(where(light > _LINEAR_UP_TO, curve, light * (12.92 * 255)) + 0.5, np.int32)
