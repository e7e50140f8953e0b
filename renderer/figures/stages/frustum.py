"""The camera and its view volume, as things in space."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.guides import box_corners
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.palette import BLUE, INK, PALE_BLUE
from renderer.figures.drawing.panel import Panel, rectangle
from renderer.figures.drawing.sheet import Key
from renderer.figures.drawing.slices import clipped_to
from renderer.geometry.transforms import transform_points
from renderer.pipeline import Pipeline

FRUSTUM, OPEN_END, SIGHT_LINE = Pen(BLUE, 1.3), Pen(BLUE, 1.0, (7, 5)), Pen(BLUE, 0.8)
_SQUARE = rectangle(-1, -1, 1, 1)
# A far plane more than this many times as distant as the scene's end would leave the scene a speck.
_FARTHEST = 1.8
_SPECK = 6  # pixels


class Frustum(NamedTuple):
    near: Floats
    """(4, 3), counter-clockwise from the bottom left of the picture."""
    far: Floats
    is_cut_short: bool
    """`far` lies just beyond the scene, and the true far plane much farther."""
    eye: Floats
    """The centre of projection, or where the camera of a parallel view stands."""
    is_perspective: bool

    @property
    def points(self) -> Floats:
        return np.vstack([self.near, self.far, self.eye])

    @property
    def key(self) -> list[Key]:
        beyond = [Key("it goes on beyond here", OPEN_END)] * self.is_cut_short
        return [Key("view volume", FRUSTUM, PALE_BLUE), *beyond]

    def carried(self, matrix: Floats) -> "Frustum":
        points = transform_points(matrix, self.points)
        return self._replace(near=points[:4], far=points[4:8], eye=points[8])


def frustum_of(pipeline: Pipeline) -> Frustum:
    view = pipeline.view
    world_from_clip = np.linalg.pinv(view.camera_from_world, rcond=0) @ np.linalg.pinv(view.clip_from_camera, rcond=0)
    near, middle, far = (
        rows[:, :3] / rows[:, 3:]
        for z in (-1, 0, 1)
        for rows in [np.column_stack([_SQUARE, np.full(4, z), np.ones(4)]) @ world_from_clip.T]
    )
    eye = np.asarray(
        view.eye[:3] if view.eye[3] else np.linalg.pinv(view.camera_from_world, rcond=0)[:3, 3], np.float64
    )
    ahead = (middle - near).mean(axis=0)
    ahead /= np.linalg.norm(ahead)
    start = eye if view.eye[3] else near.mean(axis=0)
    nearest, farthest = (near - start) @ ahead, (far - start) @ ahead
    reach = max(((box_corners(*pipeline.world.bounds) - start) @ ahead).max(), 1.5 * nearest.max())
    if reach <= 0 or ((farthest > nearest) & (farthest <= _FARTHEST * reach)).all():
        return Frustum(near, far, False, eye, bool(view.eye[3]))
    shares = (1.05 * reach - nearest) / ((middle - near) @ ahead)
    return Frustum(near, near + shares[:, None] * (middle - near), True, eye, bool(view.eye[3]))


def tint_frustum(panel: Panel, frustum: Frustum) -> None:
    """Before all else. If it runs off the panel, that gets a frame."""
    if not all(panel.box.holds(x, y) for x, y, _ in panel.on_page(frustum.far)):
        panel.frame()
    near, far = frustum.near, frustum.far
    sides = np.stack([np.roll(near, 1, axis=0), near, far, np.roll(far, 1, axis=0)], axis=1)
    for corners in np.concatenate([[near, far], sides]):
        panel.fill([clipped_to(corners, panel.sides)], PALE_BLUE)


def draw_frustum(panel: Panel, frustum: Frustum) -> None:
    near, far = frustum.near, frustum.far
    panel.outline(near, FRUSTUM._replace(width=1.8), "near")
    panel.outline(far, OPEN_END if frustum.is_cut_short else FRUSTUM, "end" if frustum.is_cut_short else "far")
    panel.lines(np.stack([near, far], axis=1), FRUSTUM, "frustum")
    if frustum.is_perspective:
        panel.lines([(frustum.eye, corner) for corner in near], SIGHT_LINE, "projector")
    for name, corners in [("near", near), ("far", far)][: 2 - frustum.is_cut_short]:
        lowest = corners[np.argmax(panel.on_page(corners)[:, 1])]
        if np.ptp(corners, axis=0).max() > _SPECK * panel.unit:
            panel.label(lowest, name, BLUE, toward=(0, 1))


def draw_eye(panel: Panel, eye: Floats, name: str = "camera") -> None:
    panel.dots(eye, INK, 5, role="eye")
    panel.label(eye, name, toward=(-0.5, 0.8), first=True)
