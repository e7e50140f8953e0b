"""Hatching: evenly spaced diagonal lines across regions."""

import math

import numpy as np

from renderer.base.arrays import Floats, Ints, ranges
from renderer.base.limits import Limits

# For the regions in turn, largest first, so that neighbours can be told apart: a slope, and a share of the spacing.
_SLOPES, _SPACINGS = np.array([1, -1, 1, -1]), np.array([1, 1, 0.65, 0.65])
# A thin region is hatched more closely, or it might get no line at all; but not under this share of the spacing.
_CLOSEST = 0.45


def hatch(borders: Floats, regions: Ints, spacing: float, limits: Limits) -> tuple[Floats, Ints]:
    """(N, 2, 2) segments, and the region of each. The (B, 2, 2) borders have their region on the left."""
    x, y = borders.transpose(2, 0, 1)
    _, places = np.unique(regions, return_inverse=True)
    areas = np.bincount(places, x[:, 0] * y[:, 1] - x[:, 1] * y[:, 0])
    # Rounded, so that equal parts take their turns in order.
    patterns = np.argsort(np.argsort(-np.round(areas / spacing**2, 6), kind="stable"))[places] % len(_SLOPES)
    # Twice the area over the perimeter is the thickness of a wall.
    thicknesses = areas / np.bincount(places, np.hypot(x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]))
    spacings = np.clip(thicknesses[places] / 2, _CLOSEST * spacing, spacing * _SPACINGS[patterns])
    slopes, steps = _SLOPES[patterns, None], math.sqrt(2) * spacings[:, None]
    # Lines lie at whole values of `across`. The offset keeps them off the corners of a symmetric shape.
    along, across = x + slopes * y, (y - slopes * x) / steps + 0.37
    firsts = np.ceil(across.min(axis=1))
    counts = (np.ceil(across.max(axis=1)) - firsts).astype(np.int64)
    limits.check("max_pieces", int(counts.sum()), "pieces of hatching", "/pipeline/caps", "Send a smaller scene.")
    lines, met = ranges(firsts, counts), np.arange(len(borders)).repeat(counts)
    rises = np.diff(across)[met, 0]
    shares = (lines - across[met, 0]) / rises
    order = np.lexsort((along[met, 0] + shares * np.diff(along)[met, 0], lines, regions[met]))
    points = (borders[met, 0] + shares[:, None] * (borders[met, 1] - borders[met, 0]))[order]
    lines, owners, enters = lines[order], regions[met][order], rises[order] < 0
    starts = np.flatnonzero(enters[:-1] & ~enters[1:] & (lines[:-1] == lines[1:]) & (owners[:-1] == owners[1:]))
    return np.stack([points[starts], points[starts + 1]], axis=1), owners[starts]
