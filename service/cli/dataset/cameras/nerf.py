"""NeRF's `transforms.json`: the original, and as Instant NGP and nerfstudio extend it."""

import math
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat

from renderer import RequestError
from service.cli.dataset.cameras.documents import Four, read_json, size_of_first
from service.cli.dataset.shots import FLIP_Y_AND_Z, Sensor, Shot, Size, inverted, rigid

_Angle = Annotated[float, Field(gt=0, lt=math.pi)]
_Side = Annotated[int, Field(gt=0)]
_MODELS = ("OPENCV", "OPENCV_FISHEYE", "PINHOLE", "SIMPLE_PINHOLE", "SIMPLE_RADIAL", "RADIAL")


class _Lens(BaseModel):
    """A frame's own fields replace those of the file."""

    camera_model: str = "OPENCV"
    is_fisheye: bool = False
    camera_angle_x: _Angle | None = None
    camera_angle_y: _Angle | None = None
    fl_x: FiniteFloat | None = None
    fl_y: FiniteFloat | None = None
    cx: FiniteFloat | None = None
    cy: FiniteFloat | None = None
    w: _Side | None = None
    h: _Side | None = None
    k1: FiniteFloat = 0
    k2: FiniteFloat = 0
    k3: FiniteFloat = 0
    k4: FiniteFloat = 0
    p1: FiniteFloat = 0
    p2: FiniteFloat = 0


class _Frame(_Lens):
    transform_matrix: Annotated[list[Four], Field(min_length=3, max_length=4)]
    file_path: str | None = None


class _Transforms(_Lens):
    frames: list[_Frame]


def read_nerf(path: Path, usual: Size) -> list[Shot]:
    """`usual` serves if neither the file nor its first photograph gives a size."""
    file, shots = read_json(path, _Transforms), []
    names = [frame.file_path + suffix for frame in file.frames[:1] if frame.file_path for suffix in ("", ".png")]
    size = size_of_first(path.parent / name for name in names) or usual
    for number, frame in enumerate(file.frames):
        own = {name: getattr(frame, name) for name in frame.model_fields_set & _Lens.model_fields.keys()}
        matrix = np.array(frame.transform_matrix)
        if len(matrix) == 4 and not np.allclose(matrix[3], (0, 0, 0, 1), atol=1e-4):
            raise RequestError("", f"The last row of frame {number}'s transform_matrix must be [0, 0, 0, 1].")
        view = FLIP_Y_AND_Z @ inverted(rigid(matrix[:3, :3], matrix[:3, 3]))
        shots.append(Shot(number, _sensor(file.model_copy(update=own), size), view, frame.file_path))
    return shots


def _sensor(lens: _Lens, size: Size) -> Sensor:
    width, height = lens.w or size[0], lens.h or size[1]
    fx, fy = lens.fl_x or _focal(width, lens.camera_angle_x), lens.fl_y or _focal(height, lens.camera_angle_y)
    if not (fx or fy):
        raise RequestError("", "It gives no fl_x and no camera_angle_x.")
    center = width / 2 if lens.cx is None else lens.cx, height / 2 if lens.cy is None else lens.cy
    sensor = Sensor(width, height, fx or fy, fy or fx, *center)
    if lens.camera_model not in _MODELS:
        raise RequestError(
            "", f"The camera_model {lens.camera_model} cannot be drawn. These can: {', '.join(_MODELS)}."
        )
    if lens.is_fisheye or lens.camera_model == "OPENCV_FISHEYE":
        return sensor.with_lens(True, (lens.k1, lens.k2, lens.k3, lens.k4))
    if lens.k4:
        raise RequestError("", "Only a fisheye may have a k4: tools disagree on what it means for other lenses.")
    return sensor.with_lens(False, (lens.k1, lens.k2, lens.p1, lens.p2, lens.k3))


def _focal(side: int, angle: float | None) -> float:
    return side / 2 / math.tan(angle / 2) if angle else 0.0
