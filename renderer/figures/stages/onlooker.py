"""Where a figure of a scene is seen from, unless the user says."""

import math

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.guides import viewpoint
from renderer.figures.drawing.sheet import Sheet
from renderer.pipeline import Pipeline

_TURN, _OVER_WALLS = 58, 56  # degrees


def camera_axes(pipeline: Pipeline) -> Floats:
    """u, v and w, of unit length."""
    rows = pipeline.view.camera_from_world[:3, :3]
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def upward(pipeline: Pipeline) -> Floats:
    """The axis of the world that is nearest the camera's up."""
    camera = pipeline.request.camera
    up = np.array(camera.up) if camera.view_matrix is None else camera_axes(pipeline)[1]
    axis = np.argmax(np.abs(up))
    return np.asarray(np.eye(3)[axis] * np.sign(up[axis]))


def beside_camera(sheet: Sheet, pipeline: Pipeline, turn: float = _TURN, elevation: float = 24) -> Floats:
    """The axes of a viewpoint about so far round from the camera; but along no axis, where boxes look flat."""
    own, chosen = _azimuths(pipeline, turn)
    return viewpoint(sheet, upward(pipeline), own + chosen, _OVER_WALLS if is_indoors(pipeline) else elevation)


def in_camera_space(sheet: Sheet, pipeline: Pipeline) -> Floats:
    """From the same side of the camera as `beside_camera`, so that the two spaces are easy to compare."""
    azimuth = math.copysign(62, _azimuths(pipeline, _TURN)[1])
    return viewpoint(sheet, (0, 1, 0), azimuth, _OVER_WALLS if is_indoors(pipeline) else 20)


def _azimuths(pipeline: Pipeline, turn: float) -> tuple[int, int]:
    """The camera's, and the turn from it."""
    up = upward(pipeline)
    right, back = np.eye(3)[int(up[0] != 0)], camera_axes(pipeline)[2]
    own = round(math.degrees(math.atan2(back @ right, back @ np.cross(right, up))))
    turns = [each for each in range(-120, 121) if 24 <= (own + each) % 90 <= 66]
    # By custom the camera is on the left.
    return own, min(turns, key=lambda each: abs(abs(each) - turn) + 12 * (each < 0))


def is_indoors(pipeline: Pipeline) -> bool:
    (low, high), eye = pipeline.world.bounds, pipeline.view.eye
    return bool(eye[3] and ((low < eye[:3]) & (eye[:3] < high)).all())
