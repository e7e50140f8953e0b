"""A BOP scene: the cameras in `scene_camera.json`, and the objects' poses in `scene_gt.json`."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel, NonNegativeInt, PositiveInt, RootModel

from renderer import RequestError
from service.cli.dataset.cameras.documents import Nine, Three, read_json, size_of_first
from service.cli.dataset.shots import Instance, Sensor, Shot, Size, inverted, rigid


class _Camera(BaseModel):
    cam_K: Nine  # noqa: N815
    cam_R_w2c: Nine | None = None  # noqa: N815
    cam_t_w2c: Three | None = None


class _Pose(BaseModel):
    obj_id: NonNegativeInt
    cam_R_m2c: Nine  # noqa: N815
    cam_t_m2c: Three


class _DatasetCamera(BaseModel):
    width: PositiveInt
    height: PositiveInt


def read_bop(folder: Path, given: Size | None, obj_id: int | None) -> list[Shot]:
    """Of one object, or else of all. `given` serves if the files give no size."""
    cameras = read_json(folder / "scene_camera.json", RootModel[dict[NonNegativeInt, _Camera]]).root
    truth = read_json(folder / "scene_gt.json", RootModel[dict[NonNegativeInt, list[_Pose]]]).root
    size, shots = _size(folder) or given, []
    if size is None:
        raise RequestError("", "No photograph or camera.json gives the images' size. Give --width and --height.")
    for number, camera in sorted(cameras.items()):
        wanted = [pose for pose in truth.get(number, ()) if obj_id in (None, pose.obj_id)]
        if not wanted:
            continue
        poses = [rigid(pose.cam_R_m2c, pose.cam_t_m2c, f"object {pose.obj_id} in image {number}") for pose in wanted]
        # Where the files have no world, it is the first object's own space.
        has_world = camera.cam_R_w2c and camera.cam_t_w2c
        view = rigid(camera.cam_R_w2c, camera.cam_t_w2c, f"image {number}") if has_world else poses[0]
        places = [np.eye(4) if pose is view else inverted(view) @ pose for pose in poses]
        instances = tuple(Instance(pose.obj_id, place) for pose, place in zip(wanted, places, strict=True))
        fx, skew, cx, _, fy, cy, *_ = camera.cam_K
        shots.append(Shot(number, Sensor(*size, fx, fy, cx + 0.5, cy + 0.5, skew), view, None, instances))
    if not shots and obj_id is not None:
        raise RequestError("", f"No image has a pose of object {obj_id}.")
    return shots


def _size(folder: Path) -> Size | None:
    if size := size_of_first(path for kind in ("rgb", "gray", "depth") for path in folder.glob(f"{kind}/*")):
        return size
    if (path := folder.resolve().parent.parent / "camera.json").is_file():
        camera = read_json(path, _DatasetCamera)
        return camera.width, camera.height
    return None
