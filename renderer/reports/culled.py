"""Which faces culling keeps."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, FaceName, Vector3
from renderer.reports.sizes import check_counts
from renderer.reports.summary import face_fates, spared_from_culling, warnings_for
from renderer.stages.cull import BACK, FRONT, KEPT, SURVIVES

Facing = Literal["front", "back", "edge_on"]


@dataclass
class FacingFace(FaceName):
    normal: Vector3
    """In world space."""
    facing: Facing
    """The side that the centre of projection sees. A warped face that shows both counts as the one that is kept."""


@dataclass
class Culled(Answer):
    """Faces of which clipping left nothing are in neither list."""

    kept: list[FacingFace]
    culled: list[FacingFace]


def culling_warnings(pipeline: Pipeline) -> list[str]:
    # A request that sets `cull` is told of two-sided faces by every route.
    return warnings_for(pipeline) + ([] if pipeline.options.cull else spared_from_culling(pipeline))


def culled(pipeline: Pipeline) -> Culled:
    check_counts(pipeline, lambda mesh: mesh.faces)
    world = pipeline.world
    fates, _ = face_fates(pipeline)
    sides: list[tuple[int, Facing]] = [(FRONT, "front"), (BACK, "back")]
    if pipeline.options.culling == "front":
        sides.reverse()
    answer = Culled(culling_warnings(pipeline), [], [])
    for face in np.flatnonzero(fates & SURVIVES):
        facing: Facing = next((name for side, name in sides if fates[face] & side), "edge_on")
        item = FacingFace(*world.name_of(face), world.face_normals[face] + 0.0, facing)
        (answer.kept if fates[face] & KEPT else answer.culled).append(item)
    return answer
