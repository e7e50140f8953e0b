"""The pipeline, set up to look straight at a part of the sheet. It hides figures' surfaces, and fills their pixels."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ragged
from renderer.base.color import linear_from_srgb
from renderer.base.limits import Limits
from renderer.figures.drawing.marks import Box
from renderer.pipeline import Pipeline
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.request import RenderRequest
from renderer.scene.stored import StoredModel
from renderer.scene.validation import parse
from renderer.stages.objects import place_objects
from renderer.stages.world import build_world


class Polygons(NamedTuple):
    points: Floats
    """(N, 3)."""
    faces: Ragged
    colors: Floats
    """(F, 3), sRGB."""

    @classmethod
    def in_order(cls, points: Floats, starts: Any, colors: Floats) -> "Polygons":
        """Each has its own run of the points."""
        return cls(points, Ragged(np.asarray(starts, np.int32), np.arange(len(points), dtype=np.int32)), colors)

    def joined(self, other: "Polygons") -> "Polygons":
        starts = np.concatenate([self.faces.starts, other.faces.starts[1:] + self.faces.starts[-1]])
        faces = Ragged(starts, np.concatenate([self.faces.items, other.faces.items + np.int32(len(self.points))]))
        return Polygons(np.vstack([self.points, other.points]), faces, np.vstack([self.colors, other.colors]))


@dataclass(eq=False)
class _Loaded:
    mesh: Mesh
    warnings: list[str]

    def on_plate(self, number: int | None) -> "_Loaded":
        return self


def page_pipeline(
    polygons: Polygons, box: Box, limits: Limits, scale: float = 1, samples: int = 1, **options: Any
) -> Pipeline:
    """For points on the sheet, with z toward the reader. Its camera's z is `eye_height` of them."""
    points, faces, colors = polygons
    mesh = Mesh(
        np.ascontiguousarray(points * (1.0, -1.0, 1.0)),
        faces,
        normals=CornerValues(np.ones((1, 3), np.float32), np.zeros(len(faces.items), np.int32)),  # Nothing is lit.
        face_colors=linear_from_srgb(np.column_stack([colors, np.ones(len(colors))])).astype(np.float32),
    )
    height = eye_height(points)
    window = {"left": box.left, "right": box.right, "bottom": -box.bottom, "top": -box.top}
    projection = {"type": "orthographic", **window, "near": height / 4, "far": 2 * height}
    size = {"width": max(round(box.width * scale), 1), "height": max(round(box.height * scale), 1)}
    request = parse(
        RenderRequest,
        {
            "scene": {"objects": [{"mesh": {"type": "model", "id": "figure"}}], "background": [1, 1, 1, 0]},
            "camera": {"position": [0, 0, height], "direction": [0, 0, -1], "projection": projection},
            "pipeline": {"cull": "none", "shading": "unlit", **options},
            "image": size | {"samples": samples},
        },
    )
    model = request.scene.flat.specs[0]
    assert isinstance(model, StoredModel)
    model.attach(_Loaded(mesh, []))
    limits.check("max_triangles", len(faces.items) - 2 * faces.rows, "triangles in the figure", "")
    # Not through the cache of worlds, where it would push out scenes that are asked for again.
    return Pipeline(request, limits, build_world(place_objects(request.scene.flat, limits)))


def eye_height(points: Floats) -> float:
    return 2 * float(np.abs(points[:, 2]).max(initial=1))
