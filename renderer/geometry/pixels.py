"""The fixed-point grid on which coverage is decided."""

from renderer.base.jit import inline
from renderer.base.lanes import Lanes, whole_part

SUBPIXEL_BITS = 8
SUBPIXELS = 1 << SUBPIXEL_BITS
# Snapped coordinates then have 22 bits, and a product of two is exact in a float64.
MAX_IMAGE_SIDE = 16384


@inline
def snap(pixels: Lanes) -> Lanes:
    """A pixel coordinate in whole sub-pixels."""
    return whole_part(pixels * SUBPIXELS + 0.5)


@inline
def first_sample_from(subpixels: int, offset: int) -> int:
    """The first pixel whose sample, `offset` sub-pixels into it, is at or past a snapped coordinate."""
    return (subpixels - offset + SUBPIXELS - 1) >> SUBPIXEL_BITS
