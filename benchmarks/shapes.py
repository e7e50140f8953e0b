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


def grid(cells: int, corner: Any, across: Any, up: Any) -> dict[str, Any]:
    """A parallelogram of cells x cells x 2 triangles, facing `across` x `up`."""
    u, v = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2)
    vertices = corner + u.reshape(-1, 1) * across + v.reshape(-1, 1) * up
    index = np.arange(u.size).reshape(u.shape)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    normals = np.tile(_unit(np.cross(across, up)), (len(vertices), 1))
    return {"vertices": vertices, "normals": normals, "faces": np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)}


def cube(side: float, cells: int = 1, *, inward: bool = False) -> dict[str, Any]:
    walls = []
    for axis in range(3):
        for sign in (1, -1):
            out, across, up = np.roll(np.eye(3), -axis, axis=0) * side * [[sign], [-sign if inward else sign], [1]]
            walls.append(grid(cells, (out - across - up) / 2, across, up))
    return joined(walls)


def moved(mesh: dict[str, Any], offset: Any) -> dict[str, Any]:
    return mesh | {"vertices": mesh["vertices"] + offset}


def joined(meshes: list[dict[str, Any]]) -> dict[str, Any]:
    firsts = np.cumsum([0, *(len(mesh["vertices"]) for mesh in meshes)])
    return {
        "vertices": np.concatenate([mesh["vertices"] for mesh in meshes]),
        "normals": np.concatenate([mesh["normals"] for mesh in meshes]),
        "faces": np.concatenate([mesh["faces"] + first for mesh, first in zip(meshes, firsts, strict=False)]),
    }


def as_ply(mesh: dict[str, Any]) -> bytes:
    faces = np.empty(len(mesh["faces"]), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, mesh["faces"]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(mesh['vertices'])}"]
    header += [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header\n"]
    vertices = np.hstack([mesh["vertices"], mesh["normals"]]).astype("<f4")
    return "\n".join(header).encode() + vertices.tobytes() + faces.tobytes()
