"""`transforms.json`, as nerfstudio and Instant NGP read it."""

import math
from collections.abc import Iterator

import numpy as np

from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from service.cli.dataset.layouts.layout import Files, Index, Layout, Record, Records, json_of
from service.cli.dataset.scenery import Scenery
from service.cli.dataset.shots import FLIP_Y_AND_Z, Instance, Sensor, Shot, inverted


class Nerf(Layout):
    @staticmethod
    def describable(sensor: Sensor) -> Sensor:
        """It has no skew, and no terms to divide by."""
        terms = () if any(sensor.distortion[5:]) else sensor.distortion
        return sensor._replace(skew=0.0, distortion=terms)

    @staticmethod
    def warnings(request: RenderRequest, shots: list[Shot]) -> Iterator[str]:
        if moved := next((shot for shot in shots if not _are_alike(shot.instances, shots[0].instances)), None):
            yield (
                f"A reconstruction needs a scene that stands still, and the objects of view {moved.number} are not "
                f"where those of view {shots[0].number} are. Draw one object alone, with --obj-id."
            )
        if len({shot.sensor.is_fisheye for shot in shots}) > 1:
            yield "Some of the cameras are fisheyes and some are not, and nerfstudio takes all for one kind."

    def view(self, scenery: Scenery, shot: Shot, pipeline: Pipeline) -> tuple[Files, Record]:
        return self.pictures(shot, pipeline), {}

    def index(self, scenery: Scenery, shots: list[Shot], records: Records) -> Index:
        first = shots[0].sensor
        is_shared = all(shot.sensor == first for shot in shots)
        frames = (self._frame(shot) | ({} if is_shared else _lens(shot.sensor)) for shot in shots)
        # nerfstudio takes a field of the whole file in place of the frames' own.
        shared = _lens(first) if is_shared else {}
        if all(shot.sensor.is_fisheye == first.is_fisheye for shot in shots):
            shared["camera_model"] = _lens(first)["camera_model"]
        yield "transforms.json", json_of((shared | {"integer_depth_scale": self.depth_unit, "frames": frames}).items())

    def _frame(self, shot: Shot) -> Record:
        return {
            "file_path": self.color_name(shot),
            "depth_file_path": self.depth_name(shot),
            "transform_matrix": inverted(FLIP_Y_AND_Z @ shot.camera_from_world).tolist(),
        } | ({"source": shot.source} if shot.source else {})


def _are_alike(these: tuple[Instance, ...], those: tuple[Instance, ...]) -> bool:
    """But for the rounding in a BOP scene's files, which are in millimetres."""
    return len(these) == len(those) and all(
        one.obj_id == other.obj_id
        and (np.abs(one.world_from_object - other.world_from_object) < (0.01, 0.01, 0.01, 1)).all()
        for one, other in zip(these, those, strict=True)
    )


def _lens(sensor: Sensor) -> Record:
    names = ("k1", "k2", "k3", "k4") if sensor.is_fisheye else ("k1", "k2", "p1", "p2", "k3")
    return {
        "camera_model": "OPENCV_FISHEYE" if sensor.is_fisheye else "OPENCV",
        "is_fisheye": sensor.is_fisheye,
        "camera_angle_x": 2 * math.atan(sensor.width / 2 / sensor.fx),
        "fl_x": sensor.fx,
        "fl_y": sensor.fy,
        "cx": sensor.cx,
        "cy": sensor.cy,
        "w": sensor.width,
        "h": sensor.height,
    } | dict(zip(names, sensor.distortion, strict=False))
