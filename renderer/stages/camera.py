"""The camera stage: a request's pose and projection, fitted to the scene, as matrices."""

import math
from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.geometry.projections import pixel_from_ndc
from renderer.geometry.vectors import ROUNDING
from renderer.scene.camera import Camera
from renderer.scene.projection import Perspective
from renderer.scene.request import ImageOptions
from renderer.stages.framing import Framing
from renderer.stages.lens import Lens, describe, given_shape
from renderer.stages.pose import Pose, pose_camera
from renderer.stages.world import World

Viewport = tuple[float, float, float, float]

# Beyond this, the products that rasterising takes of clip coordinates could overflow.
_LARGEST_ENTRY = 1e60
_LOOKS_BACKWARD = (
    "The projection's rows look along +z, and a camera here looks along -z, so depths are negative and the default "
    "lights shine from behind. For left-handed matrices, negate the rows' third column and view_matrix's third row. "
    "If only the sign of w differs, negate all the rows."
)


@dataclass(frozen=True, eq=False)
class View:
    camera_from_world: Floats
    clip_from_camera: Floats
    clip_from_world: Floats
    viewport: Viewport
    """x, y, width and height in pixels, after `fit`."""
    near: float | None
    far: float | None
    eye: Floats
    """The centre of projection in world space: [x, y, z, 1], or [x, y, z, 0] toward the viewer of a parallel view."""
    depth_from_world: Floats
    """The row that gives a point's reported depth."""
    nearness_from_world: Floats
    """A row which, divided by clip w, grows toward the viewer and is linear in pixels across a plane."""
    front_winding: float
    """The sign of a front face's area in pixel coordinates."""
    warnings: list[str]

    @property
    def pixel_from_ndc(self) -> Floats:
        return pixel_from_ndc(*self.viewport)


def view_of(world: World, camera: Camera, image: ImageOptions) -> View:
    x, y, width, height = image.viewport or (0, 0, image.width, image.height)
    aspect = width * image.pixel_aspect / height
    viewport: Viewport = (float(x), float(y), float(width), float(height))
    try:
        with np.errstate(all="raise", under="ignore"):
            if image.fit == "contain" and (shape := given_shape(camera.projection)):
                wide, high = width * min(1, shape / aspect), height * min(1, aspect / shape)
                viewport = (x + (width - wide) / 2, y + (height - high) / 2, float(wide), float(high))
            return _view(*_fit(world, camera, (width, height), aspect), viewport)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise RequestError(
            "/camera", "The camera's numbers and the scene's differ too much in size to give a projection."
        ) from None


def _fit(world: World, camera: Camera, size: tuple[int, int], aspect: float) -> tuple[Pose, Lens]:
    framing = Framing(world, aspect)
    pose = pose_camera(camera, framing.center)
    lens = describe(camera.projection, size, aspect, pose.target_z)
    # What the user aimed at stays in the middle of the picture.
    may_shift = not camera.given("target", "direction", "view_matrix")
    if pose.needs_distance:
        pose = framing.back_off(pose, lens)
        lens = describe(camera.projection, size, aspect, pose.target_z)
        if may_shift and isinstance(camera.projection, Perspective):
            pose, lens = framing.close_in(pose, lens)
    return pose, framing.complete(pose, lens, may_shift=may_shift)


def _view(pose: Pose, lens: Lens, viewport: Viewport) -> View:
    camera_from_world, clip_from_camera = pose.camera_from_world, lens.matrix()
    clip_from_world = clip_from_camera @ camera_from_world
    if not np.abs(clip_from_world).max() < _LARGEST_ENTRY:
        raise OverflowError
    depth = -(lens.lens_from_camera[2] @ camera_from_world)

    # The centre of projection is the one point with no x, y or w in clip space.
    center = np.linalg.solve(clip_from_camera, (0, 0, -1, 0))
    reach = math.hypot(*center[:3])
    if lens.is_perspective and abs(center[3]) > ROUNDING**2 * reach:
        center, nearness = center / center[3], np.array([0.0, 0.0, 0.0, 1.0])
    else:
        center = np.append(center[:3] / reach, 0)
        # Plain depth, unless the rows of a `matrix` look some other way than down -z.
        nearness = -depth * np.sign(center[2]) if abs(center[2]) > 1e-3 else center @ camera_from_world
    eye = np.linalg.solve(camera_from_world, center)
    if not eye[3]:
        eye /= math.hypot(*eye)
    handedness = np.linalg.slogdet((clip_from_camera, camera_from_world))[0].prod()
    looks_backward = (clip_from_camera[3, 2] if center[3] else -center[2]) > 0 and lens.rows is not None
    return View(
        camera_from_world,
        clip_from_camera,
        clip_from_world,
        viewport,
        lens.near,
        lens.far,
        eye,
        depth,
        nearness,
        front_winding=-float(handedness * np.sign(clip_from_camera[2] @ center)),
        warnings=[each for each in (pose.warning, looks_backward and _LOOKS_BACKWARD) if each],
    )
