"""A texture as kernels take it, and its rough colours for those who want one for a whole triangle."""

from typing import Any

import numpy as np

from renderer.base.arrays import Floats, Record, Singles
from renderer.base.lanes import (
    ints_at,
)
from renderer.scene.surface import TextureMap
from renderer.shading.surfaces.mipmaps import decoded, level_sizes, pyramid_of

MOST_LEVELS = 32
MAP = np.dtype(
    [
        ("address", np.uintp),  # of its pyramid
        ("starts", np.int32, MOST_LEVELS + 1),  # of each level, and then the count of all texels
        ("last_level", np.int32),
        ("size", np.int32, 2),  # width and height
        ("wrap", np.int32, 2),
        ("transform", np.float32, (2, 3)),
        ("uv_set", np.int32),
        ("content", np.int32),
        ("nearest", np.bool_),
    ],
    align=True,
)
REPEAT, CLAMP, MIRROR = range(3)


def map_record(given: TextureMap, content: int) -> tuple[Any, ...]:
    """A MAP. It is valid while the bitmap lives."""
    sizes = level_sizes(given.bitmap)
    starts = np.cumsum([0, *(height * width for height, width in sizes)])
    return (
        pyramid_of(given.bitmap, content).ctypes.data,
        np.pad(starts, (0, MOST_LEVELS + 1 - len(starts)), mode="edge"),
        len(sizes) - 1,
        sizes[0][::-1],
        [("repeat", "clamp", "mirror").index(wrap) for wrap in given.wrap],
        np.clip(given.transform, -1e30, 1e30).reshape(2, 3),
        given.uv_set,
        content,
        given.nearest,
    )


def mean_texel(texture: Record) -> Floats:
    """(4,)."""
    return decoded(ints_at(texture["address"], texture["starts"][-1])[-1:], texture["content"]).reshape(4)


def rough_means(texture: Record, uvs: Singles) -> Floats:
    """(N, 4) for (N, 3, 2) triangles: the texel under each one's centre, in a level whose texels are about its size."""
    corners = uvs @ texture["transform"][:, :2].T.astype(np.float64) + texture["transform"][:, 2]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) * texture["size"].prod()
    levels = np.minimum(np.log2(np.maximum(areas, 1)) / 2, texture["last_level"]).astype(np.int32)
    sizes, centers = np.maximum(texture["size"] >> levels[:, None], 1), corners.mean(axis=1)
    centers = np.choose(texture["wrap"], [centers % 1, centers.clip(0, 1), 1 - np.abs(centers % 2 - 1)])
    x, y = np.minimum(centers * sizes, sizes - 1).astype(np.int32).T
    texels = ints_at(texture["address"], texture["starts"][-1])
    return decoded(texels[texture["starts"][levels] + y * sizes[:, 0] + x], texture["content"])
