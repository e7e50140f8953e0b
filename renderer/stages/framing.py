"""Fitting what a request leaves out of its camera, so that the whole scene shows."""

import itertools
import math
from dataclasses import replace

import numpy as np

from renderer.geometry.extents import extent
from renderer.geometry.projections import Window, window_around
from renderer.geometry.vectors import as_vector
from renderer.stages.lens import Lens, field_of_view
from renderer.stages.pose import Pose
from renderer.stages.world import World

# The share of the frame that the scene's limiting side spans.
FILL = 0.9
# Room before and behind the scene, as a share of its radius.
_CLEARANCE = 0.1
_MAX_FAR_OVER_NEAR = 10_000
_MAX_CLOSING_STEPS = 8
_UNIT_CUBE = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
# Rows that give x and y over the distance in front of the eye, then z over it.
_SLOPES = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, -1, 0]])


class Framing:
    """Fits are to the vertices themselves: a bounding box or sphere would leave most shapes small."""

    def __init__(self, world: World, aspect: float) -> None:
        low, high = world.bounds
        self.center = as_vector((low + high) / 2)
        size = math.dist(low, high)
        self.radius = (size or math.sqrt(3)) / 2
        self._points = world.positions if size else _UNIT_CUBE + self.center
        self._aspect = aspect

    def back_off(self, pose: Pose, lens: Lens) -> Pose:
        """Move the camera back until the scene is past the near plane and, in perspective, inside the sides."""
        closest, _ = self._depths(pose, lens)
        distance = max(lens.near or 0, 0) + _CLEARANCE * self.radius - closest
        if lens.is_perspective:
            x, y, _, w = replace(lens, window=lens.window or field_of_view(self._aspect)).matrix()
            for row in (x, y):
                sides = np.array([FILL * w + row, FILL * w - row, w, (0, 0, 0, 1)])
                inside, _ = extent(self._points, sides @ pose.camera_from_world)
                distance = max([distance, *(inside[i] / sides[i, 2] for i in (0, 1) if sides[i, 2] < 0)])
        return pose.backed_off(max(distance, _CLEARANCE * self.radius))

    def close_in(self, pose: Pose, lens: Lens) -> tuple[Pose, Lens]:
        """Centre the window on the scene, and move in to use the room that this frees.

        In perspective the near end of a scene looms, so its picture is not centred where its bounds are.
        """
        assert lens.window is not None
        closest, _ = self._depths(pose, lens)
        limit = (lens.near or 0) + _CLEARANCE * self.radius
        for step in range(_MAX_CLOSING_STEPS + 1):
            seen = self._seen(pose, lens)
            share = max(seen.width / lens.window.width, seen.height / lens.window.height) / FILL
            # The nearest point's image grows fastest, so this step never overshoots.
            advance = closest - max(closest * share, limit)
            if step == _MAX_CLOSING_STEPS or not advance > 0.01 * closest:
                break
            pose, closest = pose.backed_off(-advance), closest - advance
        return pose, replace(lens, window=window_around(*seen.center, lens.window.width, lens.window.height))

    def complete(self, pose: Pose, lens: Lens, *, may_shift: bool) -> Lens:
        """Fit the near and far planes and the window. With `may_shift`, the window may leave the axis."""
        if lens.rows is not None or (lens.window and lens.near is not None and lens.far is not None):
            return lens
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
        return replace(lens, window=window, near=near, far=far)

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
        height = max(seen.height, seen.width / self._aspect) / FILL
        natural = field_of_view(self._aspect).height if lens.is_perspective else 2 * self.radius
        if height < 1e-9 * natural:  # A line seen end on has no size to fit.
            height = natural
        return window_around(*seen.center, height * self._aspect, height)

    def _near_that_shows_all(self, pose: Pose, lens: Lens) -> float:
        assert lens.near_window is not None
        sides = zip(lens.near_window, self._seen(pose, lens), (-1, 1, -1, 1), strict=True)
        reaching = [(side, slope) for side, slope, out in sides if side * out > 0 and slope * out > 0]
        return min((FILL * side / slope for side, slope in reaching), default=math.inf)

    def _seen(self, pose: Pose, lens: Lens) -> Window:
        """The smallest window that holds the scene."""
        matrix = lens.lens_from_camera @ pose.camera_from_world
        low, high = extent(self._points, _SLOPES @ matrix if lens.is_perspective else matrix)
        return Window(low[0], high[0], low[1], high[1])

    def _depths(self, pose: Pose, lens: Lens) -> tuple[float, float]:
        low, high = extent(self._points, lens.lens_from_camera @ pose.camera_from_world)
        return -high[2], -low[2]
