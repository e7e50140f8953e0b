"""Real models, from the folder that `VIEWPIPE_CORPUS` names. `tests/formats/test_corpus.py` describes its manifest."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from renderer import load_model

_MOST_MODELS, _MOST_TRIANGLES = 5, 2_000_000
_RADIUS = 3.5


def real_meshes() -> Iterator[tuple[str, dict[str, Any]]]:
    """The shapes of the largest files, as large as the torus knot and in its form, so that a peer can draw them."""
    if not (folder := os.environ.get("VIEWPIPE_CORPUS")):
        return
    entries = json.loads(Path(folder, "manifest.json").read_text())
    # Files with the same count hold one model in two formats.
    paths = {entry["triangles"]: entry["path"] for entry in entries if 0 < entry["triangles"] <= _MOST_TRIANGLES}
    for triangles in sorted(paths)[-_MOST_MODELS:]:
        mesh = load_model(Path(folder, paths[triangles])).mesh
        yield f"{Path(paths[triangles]).name}, {triangles:,}", _framed(mesh.vertices, mesh.triangles)


def _framed(vertices: Any, faces: Any) -> dict[str, Any]:
    vertices = vertices - (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    vertices *= _RADIUS / np.linalg.norm(vertices, axis=1).max()
    if np.argmin(np.ptp(vertices, axis=0)) != 2:  # Its broad side faces the camera.
        vertices = np.roll(vertices, 2 - np.argmin(np.ptp(vertices, axis=0)), axis=1)
    a, b, c = vertices[faces.T]
    normals = np.zeros_like(vertices)
    np.add.at(normals, faces, np.cross(b - a, c - a)[:, None])
    normals[~normals.any(axis=1)] = 0, 0, 1
    return {"vertices": vertices, "normals": normals / np.linalg.norm(normals, axis=1, keepdims=True), "faces": faces}
