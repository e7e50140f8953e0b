"""Telling which tool a camera file comes from."""

from pathlib import Path

from renderer import RequestError
from service.cli.dataset.cameras.bop import read_bop
from service.cli.dataset.cameras.colmap import read_colmap
from service.cli.dataset.cameras.nerf import read_nerf
from service.cli.dataset.shots import Sensor, Shot
from service.cli.terminal import say

_SOUGHT = (
    "scene_camera.json",
    "transforms.json",
    *(f"{folder}cameras.{kind}" for folder in ("", "0/", "sparse/", "sparse/0/") for kind in ("bin", "txt")),
)
_KINDS = "a transforms.json, a COLMAP model's folder, or a BOP scene's folder"


def read_cameras(path: Path, width: int | None, height: int | None, obj_id: int | None) -> list[Shot]:
    """From a file, or a folder that holds one. A side that is given rescales the cameras."""
    path.stat()
    found = next((path / name for name in _SOUGHT if (path / name).is_file()), path)
    try:
        shots = _read(found, width, height, obj_id)
        if not shots:
            raise RequestError("", "It has no cameras.")
    except RequestError as error:
        raise RequestError("", f"{path}: {error}") from None
    if (
        width
        and height
        and (other := next((each for each in shots if _is_stretched(each.sensor, width, height)), None))
    ):
        say(
            f"warning: View {other.number} is {other.sensor.width} x {other.sensor.height}, so {width} x {height} "
            "stretches it. Give only --width or --height to keep its shape."
        )
    return [shot._replace(sensor=shot.sensor.resized(width, height)) for shot in shots]


def _is_stretched(sensor: Sensor, width: int, height: int) -> bool:
    """By more than rounding a side to whole pixels would."""
    return abs(sensor.width * height - sensor.height * width) > max(sensor.width, sensor.height)


def _read(path: Path, width: int | None, height: int | None, obj_id: int | None) -> list[Shot]:
    if path.name in ("scene_camera.json", "scene_gt.json"):
        return read_bop(path.parent, (width, height) if width and height else None, obj_id)
    if path.stem in ("cameras", "images", "points3D") and path.suffix in (".bin", ".txt"):
        return read_colmap(path.with_stem("cameras"))
    if path.suffix.lower() == ".json":
        return read_nerf(path, width, height)
    raise RequestError("", f"Give {_KINDS}.")
