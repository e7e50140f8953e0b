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
_Degrees = Annotated[float, Field(gt=0, lt=180)]
_Focal = Annotated[FiniteFloat, Field(gt=0)]
_Side = Annotated[int, Field(gt=0)]
_MODELS = ("OPENCV", "OPENCV_FISHEYE", "PINHOLE", "SIMPLE_PINHOLE", "SIMPLE_RADIAL", "RADIAL")
# The original NeRF's pictures are squares of this side.
_USUAL_SIDE = 800


class _Lens(BaseModel):
    """A frame's own fields replace those of the file."""

    camera_model: str = "OPENCV"
    is_fisheye: bool = False
    camera_angle_x: _Angle | None = None
    camera_angle_y: _Angle | None = None
    x_fov: _Degrees | None = None
    y_fov: _Degrees | None = None
    fl_x: _Focal | None = None
    fl_y: _Focal | None = None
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
    distortion_params: Annotated[list[FiniteFloat], Field(min_length=6, max_length=6)] | None = None
    """nerfstudio's way to give the six above at once, in that order."""
    # Instant NGP's other lenses.
    latlong: bool = False
    equirectangular: bool = False
    orthographic: bool = False
    ftheta_p0: FiniteFloat | None = None


class _Frame(_Lens):
    transform_matrix: Annotated[list[Four], Field(min_length=3, max_length=4)]
    file_path: str | None = None


class _Transforms(_Lens):
    frames: list[_Frame]


def read_nerf(path: Path, width: int | None, height: int | None) -> list[Shot]:
    """`width` and `height` serve if neither the file nor its first photograph gives a size."""
    file, shots = read_json(path, _Transforms), []
    names = [frame.file_path + suffix for frame in file.frames[:1] if frame.file_path for suffix in ("", ".png")]
    size = size_of_first(path.parent / name.replace("\\", "/") for name in names)
    size = size or ((width, height) if width and height else None)
    for number, frame in enumerate(file.frames):
        own = {name: getattr(frame, name) for name in frame.model_fields_set & _Lens.model_fields.keys()}
        matrix = np.array(frame.transform_matrix)
        if len(matrix) == 4 and not np.allclose(matrix[3], (0, 0, 0, 1), atol=1e-4):
            raise RequestError("", f"The last row of frame {number}'s transform_matrix must be [0, 0, 0, 1].")
        view = FLIP_Y_AND_Z @ inverted(rigid(matrix[:3, :3], matrix[:3, 3], f"frame {number}"))
        lens = file.model_copy(update=own)
        _check_model(lens)
        sensor = _with_distortion(_pinhole(lens, _size(lens, size, width or height or _USUAL_SIDE)), lens)
        shots.append(Shot(number, sensor, view, frame.file_path))
    return shots


def _check_model(lens: _Lens) -> None:
    if lens.camera_model not in _MODELS:
        raise RequestError(
            "", f"The camera_model {lens.camera_model} cannot be drawn. These can: {', '.join(_MODELS)}."
        )
    others = [name for name in ("latlong", "equirectangular", "orthographic") if getattr(lens, name)]
    if others or lens.ftheta_p0 is not None:
        raise RequestError("", f"Its {(*others, 'ftheta')[0]} lens cannot be drawn. A pinhole or a fisheye can.")


def _size(lens: _Lens, known: Size | None, usual_side: int) -> Size:
    """Angles suit any size, but a length in pixels suits only its own."""
    if lens.w and lens.h:
        return lens.w, lens.h
    if not known and (lens.fl_x or lens.fl_y or lens.cx is not None or lens.cy is not None):
        detail = "It measures in pixels, but has no w and h, and its first photograph was not found."
        raise RequestError("", f"{detail} Give the photographs' --width and --height.")
    width, height = known or (usual_side, usual_side)
    return lens.w or width, lens.h or height


def _pinhole(lens: _Lens, size: Size) -> Sensor:
    width, height = size
    fx = lens.fl_x or _focal(width, lens.camera_angle_x or math.radians(lens.x_fov or 0))
    fy = lens.fl_y or _focal(height, lens.camera_angle_y or math.radians(lens.y_fov or 0))
    if not (fx or fy):
        raise RequestError("", "It gives no fl_x and no camera_angle_x.")
    center = width / 2 if lens.cx is None else lens.cx, height / 2 if lens.cy is None else lens.cy
    return Sensor(width, height, fx or fy, fy or fx, *center)


def _with_distortion(sensor: Sensor, lens: _Lens) -> Sensor:
    k1, k2, k3, k4, p1, p2 = lens.distortion_params or (lens.k1, lens.k2, lens.k3, lens.k4, lens.p1, lens.p2)
    if lens.is_fisheye or lens.camera_model == "OPENCV_FISHEYE":
        return sensor.with_lens(True, (k1, k2, k3, k4))
    if k4:
        raise RequestError("", "Only a fisheye may have a k4: tools disagree on what it means for other lenses.")
    return sensor.with_lens(False, (k1, k2, p1, p2, k3))


def _focal(side: int, angle: float) -> float:
    return side / 2 / math.tan(angle / 2) if angle else 0.0
