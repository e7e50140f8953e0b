"""The camera stage: a request's pose and projection, fitted to the scene, as matrices."""

import math
from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.geometry.projections import pixel_from_ndc
from renderer.geometry.transforms import Row
from renderer.geometry.vectors import ROUNDING, blend, cross, dot
from renderer.scene.camera import Camera
from renderer.scene.request import ImageOptions
from renderer.stages.framing import Framing, Subject
from renderer.stages.lens import Lens, describe, given_shape
from renderer.stages.pose import Pose, pose_camera
from renderer.stages.world import World

Viewport = tuple[float, float, float, float]

# Beyond this, the products that rasterising takes of clip coordinates could overflow.
_LARGEST_ENTRY = 1e60
_NEARNESS_IN_PERSPECTIVE = np.array([0.0, 0.0, 0.0, 1.0])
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
            return _view(*_fit(world.subject, camera, (width, height), aspect), viewport)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise RequestError(
            "/camera", "The camera's numbers and the scene's differ too much in size to give a projection."
        ) from None


def _fit(subject: Subject, camera: Camera, size: tuple[int, int], aspect: float) -> tuple[Pose, Lens]:
    pose = pose_camera(camera, subject.center)
    lens = describe(camera.projection, size, aspect, pose)
    if lens.is_complete and not pose.needs_distance:
        return pose, lens
    framing = Framing(subject, aspect, camera.margin)
    # What the user aimed at stays in the middle of the picture.
    may_shift = not (camera.target or camera.direction or camera.given_matrix)
    if pose.needs_distance:
        pose = framing.back_off(pose, lens)
        lens = describe(camera.projection, size, aspect, pose)
        if may_shift and camera.projection.type == "perspective":
            pose, lens = framing.close_in(pose, lens)
    return pose, lens if lens.is_complete else framing.complete(pose, lens, may_shift=may_shift)


def _view(pose: Pose, lens: Lens, viewport: Viewport) -> View:
    """In plain numbers, because numpy's solvers take longer over one small matrix than all of this does."""
    camera_from_world, clip_from_camera = pose.camera_from_world, lens.matrix()
    clip_from_world = clip_from_camera.dot(camera_from_world)
    if not math.hypot(*clip_from_world.ravel().tolist()) < _LARGEST_ENTRY:
        raise OverflowError
    depth = -lens.after(camera_from_world)[2]

    # The centre of projection is the one point with no x, y or w in clip space.
    clip_rows = clip_from_camera.tolist()
    (x, y, z, w), winding = _center_of(*clip_rows)
    reach = math.hypot(x, y, z)
    if lens.is_perspective and abs(w) > ROUNDING**2 * reach:
        winding = winding if w > 0 else -winding
        center, nearness = (x / w, y / w, z / w, 1.0), _NEARNESS_IN_PERSPECTIVE.copy()
    else:
        center = x, y, z, _ = x / reach, y / reach, z / reach, 0.0
        # Plain depth, unless the rows of a `matrix` look some other way than down -z.
        nearness = depth * -math.copysign(1, z) if abs(z) > 1e-3 else np.dot(center, camera_from_world)
    eye, handedness = _in_world(camera_from_world, center)
    warnings = [pose.warning] if pose.warning else []
    if lens.rows is not None and (clip_rows[3][2] if center[3] else -z) > 0:
        warnings.append(_LOOKS_BACKWARD)
    matrices, front_winding = (camera_from_world, clip_from_camera, clip_from_world), winding * handedness
    return View(*matrices, viewport, lens.near, lens.far, eye, depth, nearness, front_winding, warnings)


def _center_of(x: Row, y: Row, z: Row, w: Row) -> tuple[Row, float]:
    """The point that a projection's rows take to (0, 0, -1, 0), and the sign of their determinant."""
    (a, b, c, d), (e, f, g, h), (i, j, k, m) = x, y, w
    xy, xz, xw, yz, yw, zw = a * f - b * e, a * g - c * e, a * h - d * e, b * g - c * f, b * h - d * f, c * h - d * g
    minors = j * zw - k * yw + m * yz, k * xw - i * zw - m * xz, i * yw - j * xw + m * xy, j * xz - i * yz - k * xy
    determinant = z[0] * minors[0] + z[1] * minors[1] + z[2] * minors[2] + z[3] * minors[3]
    center = -minors[0] / determinant, -minors[1] / determinant, -minors[2] / determinant, -minors[3] / determinant
    if not 0 < math.hypot(*center) < math.inf:
        raise OverflowError
    return center, math.copysign(1, determinant)


def _in_world(camera_from_world: Floats, point: Row) -> tuple[Floats, float]:
    """A point of camera space, or a unit direction, by Cramer's rule; and the sign of the matrix's determinant."""
    (a, b, c, d), (e, f, g, h), (i, j, k, m), _ = camera_from_world.tolist()
    x, y, z, w = point
    right, up, back = (a, b, c), (e, f, g), (i, j, k)
    across = cross(up, back)
    determinant = dot(right, across)
    x, y, z = blend(across, cross(back, right), cross(right, up), (x - d * w, y - h * w, z - m * w))
    handedness = determinant / abs(determinant)
    size = determinant if w else handedness * math.hypot(x, y, z)
    return np.array((x / size, y / size, z / size, w)), handedness
