"""Each buffer as an array, and as a picture to look at."""

import numpy as np

from renderer.base.arrays import Array, Bytes, Flags, Floats, Ints, Singles
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.scene.choices import Buffer

_GOLDEN_RATIO = (1 + 5**0.5) / 2


def buffer_array(pipeline: Pipeline, buffer: Buffer) -> Array:
    match buffer:
        case "color":
            return pipeline.color
        case "depth":
            return pipeline.depth
        case "normal":
            return pipeline.normal
        case "object_id":
            return _by_source(pipeline, pipeline.world.face_objects, pipeline.linework.objects)
        case "face_id":
            return _by_source(pipeline, pipeline.world.face_numbers, pipeline.linework.numbers)


def buffer_picture(pipeline: Pipeline, buffer: Buffer) -> Bytes:
    """(H, W, 4). A data buffer is opaque, and black where nothing was drawn."""
    values = buffer_array(pipeline, buffer)
    if buffer == "color":
        return values
    drawn: Flags = pipeline.sources != NOTHING
    picture = np.zeros((*drawn.shape, 4), np.uint8)
    picture[..., 3] = 255
    if drawn.any():
        shades = {"depth": _greys, "normal": _directions}.get(buffer, _hues)(values[drawn])
        picture[drawn, :3] = shades * 255 + 0.5
    return picture


def _by_source(pipeline: Pipeline, of_faces: Ints, of_linework: Ints) -> Ints:
    # NOTHING is -1, and so finds the last item.
    parts = [of_faces[pipeline.world.triangle_faces], of_linework[pipeline.strokes["origin"]], np.array([-1], np.int32)]
    return np.concatenate(parts)[pipeline.sources]


def _greys(depths: Singles) -> Array:
    """From white at the nearest to dark grey at the farthest."""
    nearest, span = float(depths.min()), float(depths.max()) - float(depths.min())
    return (1 - 0.8 * (depths - nearest) / (span or 1))[:, None]


def _directions(normals: Singles) -> Array:
    return normals / 2 + 0.5


def _hues(ids: Ints) -> Floats:
    """Steps of the golden angle keep near numbers far apart in colour."""
    turns = (ids * _GOLDEN_RATIO % 1)[:, None] - np.arange(3) / 3
    return (0.6 + 0.38 * np.cos(2 * np.pi * turns)) * (1 - 0.17 * (ids % 3))[:, None]
