"""OpenCV's two models of a lens, forward and backward.

A ray is given by its slopes: x / z and y / z in OpenCV's camera space. The lens moves those, and the camera matrix
then turns them into pixels.
"""

import math
from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Flags, Floats
from renderer.base.lazy import lazy

# From the axis, in degrees. Depth is measured along the axis, so the view must end short of a right angle.
WIDEST = 88
_TABLE_SIZE = 8192
_MOST_STEPS = 12
_CLOSE_ENOUGH = 1e-11
_NUDGE = 1e-7


@dataclass(frozen=True)
class Distortion:
    is_fisheye: bool
    terms: tuple[float, ...]
    """k1 to k4 for a fisheye; otherwise k1, k2, p1, p2 and k3 to k6."""

    def apply(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        squared = x * x + y * y
        gain = self._gain(squared)
        if self.is_fisheye:
            return x * gain, y * gain
        p1, p2 = self.terms[2:4]
        gain += 2 * (p1 * y + p2 * x)
        return x * gain + p2 * squared, y * gain + p1 * squared

    def jacobian(self, x: Floats, y: Floats) -> Floats:
        """(2, 2, N)."""
        here = np.array(self.apply(x, y))
        return np.stack([self.apply(x + _NUDGE, y) - here, self.apply(x, y + _NUDGE) - here], axis=1) / _NUDGE

    @property
    def reach(self) -> float:
        """The slope of the outermost ray."""
        return float(self._table[0][-1])

    def sees(self, x: Floats, y: Floats) -> Flags:
        """A polynomial may turn round, and would bring what lies farther out back into the image, mirrored."""
        (a, b), (c, d) = self.jacobian(x, y)
        return np.asarray((x * x + y * y <= self.reach**2) & (a * d > b * c))

    def undo(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The rays that land at these places, or NaN. A table undoes the radial part, and Newton's method the rest."""
        slopes, radii = self._table
        with np.errstate(all="ignore"):
            radius = np.hypot(x, y)
            gain = np.where(radius > 0, np.interp(radius, radii, slopes) / radius, 1)
            u, v, unsettled = x * gain, y * gain, np.arange(len(x))
            for _ in range(_MOST_STEPS):
                landed_x, landed_y = self.apply(u[unsettled], v[unsettled])
                off_x, off_y = landed_x - x[unsettled], landed_y - y[unsettled]
                is_off = ~(abs(off_x) + abs(off_y) < _CLOSE_ENOUGH)
                unsettled, off_x, off_y = unsettled[is_off], off_x[is_off], off_y[is_off]
                if not len(unsettled):
                    break
                (a, b), (c, d) = self.jacobian(u[unsettled], v[unsettled])
                u[unsettled] -= (d * off_x - b * off_y) / (a * d - b * c)
                v[unsettled] -= (a * off_y - c * off_x) / (a * d - b * c)
            u[unsettled] = np.nan
            is_seen = self.sees(u, v)
        return np.where(is_seen, u, np.nan), np.where(is_seen, v, np.nan)

    def _gain(self, squared: Floats) -> Floats:
        """The radial part, by the square of the slope."""
        if self.is_fisheye:
            slope = np.sqrt(np.maximum(squared, 1e-30))
            angle = np.arctan(slope)
            return np.asarray(angle * _series(self.terms, angle * angle) / slope)
        k1, k2, _, _, k3, *divisor = self.terms
        gain = _series((k1, k2, k3), squared)
        return gain / _series(tuple(divisor), squared) if any(divisor) else gain

    @lazy
    def _table(self) -> tuple[Floats, Floats]:
        """Slopes and the radii at which they land, for as long as those grow."""
        slopes = np.tan(np.linspace(0, math.radians(WIDEST), _TABLE_SIZE))
        with np.errstate(all="ignore"):
            radii = slopes * self._gain(slopes * slopes)
            count = int(np.append(np.diff(radii) > 0, False).argmin()) + 1
        return slopes[:count], radii[:count]


def _series(terms: tuple[float, ...], value: Floats) -> Floats:
    """1 + terms[0] value + terms[1] value^2 and so on."""
    total = terms[-1] * value
    for term in terms[-2::-1]:
        total += term
        total *= value
    return total + 1
