"""The meshes that are measured."""

from typing import Any

import numpy as np


def torus_knot(triangles: int) -> dict[str, Any]:
    """A (2, 3) knot of about that many triangles, with normals, that fits a sphere of radius 3.5."""
    around = round((triangles / 20) ** 0.5)
    along = triangles // (2 * around)
    turn = np.linspace(0, 2 * np.pi, along, endpoint=False)
    reach = 2 + np.cos(3 * turn)
    spine = np.stack([reach * np.cos(2 * turn), reach * np.sin(2 * turn), np.sin(3 * turn)], axis=1)
    ahead = _unit(np.roll(spine, -1, axis=0) - np.roll(spine, 1, axis=0))
    side = _unit(np.cross(ahead, (0, 0, 1)))
    angle = np.linspace(0, 2 * np.pi, around, endpoint=False)[:, None]
    normals = np.cos(angle) * side[:, None] + np.sin(angle) * np.cross(ahead, side)[:, None]
    a = np.arange(along * around).reshape(along, around)
    b, d = np.roll(a, -1, axis=1), np.roll(a, -1, axis=0)
    c = np.roll(b, -1, axis=0)
    return {
        "vertices": (spine[:, None] + 0.5 * normals).reshape(-1, 3),
        "normals": normals.reshape(-1, 3),
        "faces": np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3),
    }


def _unit(vectors: Any) -> Any:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
