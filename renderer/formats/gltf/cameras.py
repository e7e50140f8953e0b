"""A glTF file's cameras, as a request would give them. A damaged one is listed, but cannot be chosen."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from pydantic import ValidationError

from renderer.base.arrays import Floats
from renderer.formats.gltf.schema import Camera, Root
from renderer.formats.model import FileCamera


def cameras_in(root: Root, world: Floats, shown: Iterable[int]) -> tuple[FileCamera, ...]:
    """Each stands where its first node does, preferring those of the default scene."""
    if not root.cameras or not isinstance(root.cameras, list):
        return ()
    nodes: dict[int, int] = {}
    for index in (*shown, *range(len(root.nodes))):
        if isinstance(number := root.nodes[index].camera, int):
            nodes.setdefault(number, index)
    cameras = []
    for number, given in enumerate(root.cameras):
        node = nodes.get(number)
        names = given.get("name") if isinstance(given, dict) else None, None if node is None else root.nodes[node].name
        pose, projection = None if node is None else _pose(world[node]), _projection(given)
        fields = {"pose": pose, "projection": projection} if pose and projection else None
        cameras.append(FileCamera(tuple(dict.fromkeys(str(name) for name in names if name)), fields))
    return tuple(cameras)


def _pose(matrix: Floats) -> list[list[float]] | None:
    """Without the node's scale, which glTF says to ignore."""
    back, right = matrix[:3, 2], np.cross(matrix[:3, 1], matrix[:3, 2])
    axes = np.column_stack([right, np.cross(back, right), back])
    rows = np.column_stack([axes / np.linalg.norm(axes, axis=0), matrix[:3, 3]])
    return rows.tolist() if np.isfinite(rows).all() else None


def _projection(given: Any) -> dict[str, Any] | None:
    """The picture's shape decides the width of the view, so that nothing is stretched."""
    try:
        camera = Camera.model_validate(given)
    except ValidationError:
        return None
    lens = camera.perspective if camera.type == "perspective" else camera.orthographic
    # Exporters write a huge number for "no far plane". One that is left out is fitted to the scene.
    far = lens.zfar if lens.zfar and max(lens.znear, 0) < lens.zfar < 1e9 * (abs(lens.znear) or 1) else None
    if camera.type == "perspective":
        near = lens.znear if lens.znear > 0 else None
        return {"type": camera.type, "fov_y": math.degrees(lens.yfov), "near": near, "far": far} if lens.yfov else None
    return {"type": camera.type, "height": 2 * abs(lens.ymag), "near": lens.znear, "far": far} if lens.ymag else None
