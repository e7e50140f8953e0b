"""A COLMAP model's cameras and images, in text or binary. Its points are passed over."""

import codecs
import io
import math
import os
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from renderer import RequestError
from renderer.formats.encodings import as_utf8
from service.cli.dataset.shots import Sensor, Shot, rigid

# By their numbers in a binary file: the name, and how many focal lengths and distortion terms it has.
_MODELS = {
    0: ("SIMPLE_PINHOLE", 1, 0),
    1: ("PINHOLE", 2, 0),
    2: ("SIMPLE_RADIAL", 1, 1),
    3: ("RADIAL", 1, 2),
    4: ("OPENCV", 2, 4),
    5: ("OPENCV_FISHEYE", 2, 4),
    6: ("FULL_OPENCV", 2, 8),
    8: ("SIMPLE_RADIAL_FISHEYE", 1, 1),
    9: ("RADIAL_FISHEYE", 1, 2),
    14: ("SIMPLE_FISHEYE", 1, 0),
    15: ("FISHEYE", 2, 0),
}
_NUMBERS = {name: number for number, (name, _, _) in _MODELS.items()}
_BYTES_A_POINT = 24
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class _Image(NamedTuple):
    name: str
    camera: int
    pose: Sequence[float]
    """A quaternion, w first, and a translation: from the world to the camera."""


def read_colmap(cameras: Path) -> list[Shot]:
    """From the path of `cameras.bin` or `cameras.txt`. The views come in the order of the images' names."""
    is_binary, path = cameras.suffix == ".bin", cameras
    try:
        with _opened(path) as file:
            sensors = dict(_binary_cameras(file) if is_binary else _text_cameras(file))
        path = cameras.with_stem("images")
        with _opened(path) as file:
            images = sorted(_binary_images(file) if is_binary else _text_images(file))
    except RequestError:
        raise
    except (ValueError, OverflowError, struct.error):
        raise RequestError("", f"{path.name} is damaged or cut short.") from None
    shots = []
    for number, (name, camera, pose) in enumerate(images):
        if camera not in sensors:
            raise RequestError("", f"The image {name} names camera {camera}, which {cameras.name} does not have.")
        shots.append(Shot(number, sensors[camera], rigid(_rotation(*pose[:4]), pose[4:], name), name))
    return shots


def _opened(path: Path) -> BinaryIO:
    """COLMAP writes UTF-8 with no mark, which is streamed. A script or an editor on Windows may write one."""
    with path.open("rb") as file:
        has_mark = path.suffix == ".txt" and file.read(3).startswith(_MARKS)
    return io.BytesIO(as_utf8(path.read_bytes())) if has_mark else path.open("rb")


def _text_cameras(file: BinaryIO) -> Iterator[tuple[int, Sensor]]:
    for line in filter(_has_data, file):
        number, name, width, height, *values = line.decode().split()
        if name not in _NUMBERS:
            raise _unknown_model(name)
        yield int(number), _sensor(_NUMBERS[name], int(width), int(height), list(map(float, values)))


def _text_images(file: BinaryIO) -> Iterator[_Image]:
    for line in filter(_has_data, file):
        _, w, x, y, z, tx, ty, tz, camera, name = line.decode(errors="replace").strip().split(maxsplit=9)
        yield _Image(name, int(camera), list(map(float, (w, x, y, z, tx, ty, tz))))
        if len(next(file, b"").split()) % 3:  # The line of its points, which may be empty.
            raise RequestError("", f"In images.txt, the line after {name} must list its points, or be empty.")


def _has_data(line: bytes) -> bool:
    return line.lstrip()[:1] not in (b"", b"#")


def _binary_cameras(file: BinaryIO) -> Iterator[tuple[int, Sensor]]:
    for _ in range(*_unpack(file, "Q")):
        number, model, width, height = _unpack(file, "IiQQ")
        if model not in _MODELS:
            raise _unknown_model(f"number {model}")
        yield number, _sensor(model, width, height, _unpack(file, f"{sum(_MODELS[model][1:]) + 2}d"))


def _binary_images(file: BinaryIO) -> Iterator[_Image]:
    for _ in range(*_unpack(file, "Q")):
        _, *pose, camera = _unpack(file, "I7dI")
        name = b"".join(iter(lambda: _unpack(file, "c")[0], b"\0"))
        file.seek(_BYTES_A_POINT * _unpack(file, "Q")[0], os.SEEK_CUR)
        yield _Image(name.decode(errors="replace"), camera, pose)


def _unpack(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(f"<{layout}", file.read(struct.calcsize(f"<{layout}")))


def _sensor(model: int, width: int, height: int, values: Sequence[float]) -> Sensor:
    name, focals, terms = _MODELS[model]
    if len(values) != focals + 2 + terms or min(width, height) < 1:
        raise ValueError
    sensor = Sensor(width, height, values[0], values[focals - 1], values[focals], values[focals + 1])
    return sensor.with_lens("FISHEYE" in name, tuple(values[focals + 2 :]))


def _unknown_model(name: str) -> RequestError:
    return RequestError("", f"The camera model {name} cannot be drawn. These can: {', '.join(_NUMBERS)}.")


def _rotation(*quaternion: float) -> Any:
    size = math.hypot(*quaternion) or math.nan
    w, x, y, z = (part / size for part in quaternion)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * (w * cross + cross @ cross)
