"""Fitting what a request leaves out of its camera, so that the whole scene shows."""

import itertools
import math

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.lazy import lazy
from renderer.geometry.cloud import Cloud
from renderer.geometry.projections import Window, window_around
from renderer.geometry.vectors import as_vector
from renderer.stages.lens import Lens, field_of_view
from renderer.stages.pose import Pose

# Room before and behind the scene, as a share of its radius.
_CLEARANCE = 0.1
_MAX_FAR_OVER_NEAR = 10_000
_MAX_CLOSING_STEPS = 8
_UNIT_CUBE = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))

# Rows for `Cloud.least`, whose last divides the others. In lens space: the depth and its negative; ±x and ±y; and
# those over the distance in front of the eye.
_DEPTHS = np.array([[0.0, 0, -1, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
_SIDES = np.array([[1.0, 0, 0, 0], [-1, 0, 0, 0], [0, 1, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
_SLOPES = np.array([*_SIDES[:4], [0, 0, -1, 0]])


class Subject:
    """What a camera is fitted to: the vertices, since a bounding box or sphere would leave most shapes small."""

    def __init__(self, points: Floats, low: Floats, high: Floats) -> None:
        self.center = as_vector((low + high) / 2)
        size = math.dist(low, high)
        self.radius = (size or math.sqrt(3)) / 2
        self._bounded = (points, low, high) if size else (_UNIT_CUBE + self.center, low - 0.5, high + 0.5)

    @lazy
    def cloud(self) -> Cloud:
        return Cloud(*self._bounded)


class Framing:
    """One camera's fit. The camera may only move along its own axis meanwhile."""

    def __init__(self, subject: Subject, aspect: float, margin: float) -> None:
        self._subject, self._aspect, self.radius = subject, aspect, subject.radius
        self._fill = 1 - 2 * margin
        """The share of the frame that the scene's limiting side spans."""
        self._measured: tuple[float, float, float] | None = None

    def back_off(self, pose: Pose, lens: Lens) -> Pose:
        """Move the camera back until the scene is past the near plane and, in perspective, inside the sides."""
        closest, _ = self._depths(pose, lens)
        distance = max(lens.near or 0, 0) + _CLEARANCE * self.radius - closest
        if lens.is_perspective:
            seeing = lens if lens.window else lens._replace(window=field_of_view(self._aspect))
            # In clip space: how far inside each side of the filled part of the frame a point lies.
            sides = _SIDES.copy()
            sides[:4, 3] = self._fill
            sides = sides.dot(seeing.matrix())
            sides[4] = _SIDES[4]
            margins = self._subject.cloud.least(sides.dot(pose.camera_from_world))
            for margin, rate in zip(margins, sides[:4, 2].tolist(), strict=True):
                distance = max(distance, margin / rate) if rate < 0 else distance
        return pose.backed_off(max(distance, _CLEARANCE * self.radius))

    def close_in(self, pose: Pose, lens: Lens) -> tuple[Pose, Lens]:
        """Centre the window on the scene, and move in to use the room that this frees.

        In perspective the near end of a scene looms, so its picture is not centred where its bounds are.
        """
        assert lens.window is not None
        closest, _ = self._depths(pose, lens)
        limit = (lens.near or 0) + _CLEARANCE * self.radius
        width, height = lens.window.width, lens.window.height
        for step in range(_MAX_CLOSING_STEPS + 1):
            seen = self._seen(pose, lens)
            share = max(seen.width / width, seen.height / height) / self._fill
            # The nearest point's image grows fastest, so this step never overshoots.
            advance = closest - max(closest * share, limit)
            if step == _MAX_CLOSING_STEPS or not advance > 0.01 * closest:
                break
            pose, closest = pose.backed_off(-advance), closest - advance
        return pose, lens.fitted(window_around(*seen.center, width, height), lens.near, lens.far)

    def complete(self, pose: Pose, lens: Lens, *, may_shift: bool) -> Lens:
        """Fit the near and far planes and the window. With `may_shift`, the window may leave the axis."""
        closest, farthest = self._depths(pose, lens)
        near, far = self._depth_range(lens, closest, farthest)
        window = lens.window
        if lens.near_window:
            if closest > 0:
                near = max(min(near, self._near_that_shows_all(pose, lens)), far / _MAX_FAR_OVER_NEAR)
            window = lens.near_window.scaled(1 / near)
        elif window is None and lens.is_perspective and closest <= 0:
            window = field_of_view(self._aspect)
        elif window is None:
            window = self._window_holding(self._seen(pose, lens), lens, may_shift=may_shift)
        return lens.fitted(window, near, far)

    def _depth_range(self, lens: Lens, closest: float, farthest: float) -> tuple[float, float]:
        room = _CLEARANCE * self.radius + 1e-6 * max(abs(closest), abs(farthest), abs(lens.near or lens.far or 0))
        far = lens.far
        if far is None:
            floor = lens.near if lens.near is not None else 0 if lens.is_perspective else farthest
            far = max(farthest, floor) + room
        if lens.near is not None:
            return lens.near, far
        if lens.is_perspective:
            return min(max(closest - room, closest / 2, far / _MAX_FAR_OVER_NEAR), far - min(room, far / 2)), far
        return min(closest, far) - room, far

    def _window_holding(self, seen: Window, lens: Lens, *, may_shift: bool) -> Window:
        if not may_shift:
            seen = window_around(0, 0, 2 * max(-seen.left, seen.right), 2 * max(-seen.bottom, seen.top))
        height = max(seen.height, seen.width / self._aspect) / self._fill
        natural = field_of_view(self._aspect).height if lens.is_perspective else 2 * self.radius
        if height < 1e-9 * natural:  # A line seen end on has no size to fit.
            height = natural
        return window_around(*seen.center, height * self._aspect, height)

    def _near_that_shows_all(self, pose: Pose, lens: Lens) -> float:
        assert lens.near_window is not None
        sides = zip(lens.near_window, self._seen(pose, lens), (-1, 1, -1, 1), strict=True)
        reaching = [(side, slope) for side, slope, out in sides if side * out > 0 and slope * out > 0]
        return min((self._fill * side / slope for side, slope in reaching), default=math.inf)

    def _seen(self, pose: Pose, lens: Lens) -> Window:
        """The smallest window that holds the scene."""
        rows = (_SLOPES if lens.is_perspective else _SIDES).dot(lens.after(pose.camera_from_world))
        left, right, bottom, top = self._subject.cloud.least(rows)
        return Window(left, 0.0 - right, bottom, 0.0 - top)

    def _depths(self, pose: Pose, lens: Lens) -> tuple[float, float]:
        """The closest and the farthest. They are measured once: backing off only adds to both."""
        place = pose.camera_from_world.item(2, 3)
        if self._measured is None:
            closest, farthest = self._subject.cloud.least(_DEPTHS.dot(lens.after(pose.camera_from_world)))
            self._measured = closest, -farthest, place
        closest, farthest, measured_at = self._measured
        return closest + (measured_at - place), farthest + (measured_at - place)
