"""Cameras that come from no other tool: those of the request, or a number of them round the scene."""

import math
import random

import numpy as np

from renderer import RequestError
from renderer.geometry.distortion import Distortion
from renderer.output.frames import Frames
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera, Orbit
from renderer.stages.calibration import calibration_of
from renderer.stages.camera import view_of
from renderer.stages.pose import pose_camera
from service.cli.dataset.shots import FLIP_Y_AND_Z, Sensor, Shot, inverted, rigid

_GOLDEN_ANGLE = 180 * (3 - math.sqrt(5))


def shots_of(frames: Frames) -> list[Shot]:
    shots = []
    for number, frame in enumerate(frames):
        pose = np.linalg.inv(FLIP_Y_AND_Z @ frame.view.camera_from_world)
        view = inverted(rigid(pose[:3, :3], pose[:3, 3], f"camera {number}"))
        shots.append(Shot(number, _sensor(frame), view).set_like(frame.request.camera))
    return shots


def shots_around(whole: Pipeline, count: int, seed: int, *, hemisphere: bool, distance: float | None) -> list[Shot]:
    """On a Fibonacci spiral, which gives each an equal area. They are shuffled, so any run of them is a fair sample."""
    world, camera, chance = whole.world, whole.request.camera, random.Random(seed)
    x, y, z = camera.target or world.subject.center
    aimed = Camera(target=(x, y, z), up=camera.up, projection=camera.projection)
    sensor = _sensor(whole.seen_by(aimed, view_of(world, aimed, whole.request.image)))
    radius = float(np.linalg.norm(world.positions - (x, y, z), axis=1).max(initial=0)) or world.subject.radius
    distance = (
        distance
        or (camera.orbit and camera.orbit.distance)
        or radius / math.sin(_half_angle(sensor, 1 - 2 * camera.margin))
    )
    turn, offset, shots = 360 * chance.random(), chance.random(), []
    for number, step in enumerate(sorted(range(count), key=lambda _: chance.random())):
        height = 1 - (step + offset) / count * (1 if hemisphere else 2)
        azimuth, elevation = (turn + step * _GOLDEN_ANGLE) % 360, math.degrees(math.asin(height))
        orbit = Orbit(azimuth=azimuth, elevation=elevation, distance=distance)
        pose = pose_camera(aimed.model_copy(update={"orbit": orbit}), (x, y, z))
        shots.append(Shot(number, sensor, FLIP_Y_AND_Z @ pose.camera_from_world + 0.0).set_like(camera))
    return shots


def _sensor(frame: Pipeline) -> Sensor:
    image = frame.request.image
    if frame.request.camera.projection.type == "intrinsics":
        lens, fx, fy, cx, cy, skew, _ = calibration_of(frame.request)
        return Sensor(image.width, image.height, fx, fy, cx, cy, skew).with_lens(lens.is_fisheye, lens.terms)
    if frame.request.camera.projection.type not in ("perspective", "frustum"):
        detail = "A dataset describes its cameras by a matrix K, so it needs perspective, frustum or intrinsics."
        raise RequestError("/camera/projection", detail)
    rows = frame.view.pixel_from_ndc @ frame.view.clip_from_camera @ FLIP_Y_AND_Z
    (fx, _, cx), (_, fy, cy) = rows[:2, :3].round(9).tolist()
    return Sensor(image.width, image.height, fx, fy, cx, cy)


def _half_angle(sensor: Sensor, fill: float) -> float:
    """Of the widest cone about the camera's axis that fills this share of the picture."""
    across, down = min(sensor.cx, sensor.width - sensor.cx), min(sensor.cy, sensor.height - sensor.cy)
    if min(across, down) <= 0:
        raise RequestError("/camera/projection", "The camera's axis lies outside the picture. Give --distance.")
    slope = fill * min(across / sensor.fx, down / sensor.fy)
    if sensor.distortion:
        lens = Distortion(sensor.is_fisheye, sensor.distortion)
        rays = np.hypot(*lens.undo(*slope * np.array([[1.0, -1, 0, 0], [0, 0, 1, -1]])))
        slope = float(np.nan_to_num(rays, nan=fill * lens.reach).min())
    return math.atan(max(slope, 1e-6))
