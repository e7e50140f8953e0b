"""What became of the faces, and why a picture is empty."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Bytes, Ints
from renderer.base.jit import kernel
from renderer.base.lazy import per_owner
from renderer.pipeline import Pipeline
from renderer.reports.idle import idle_fields
from renderer.scene.choices import Buffer, Format
from renderer.scene.lights import Lamp
from renderer.stages.cull import BACK, FRONT, KEPT, SURVIVES, TOUCHED
from renderer.stages.parts import part_warnings
from renderer.stages.screen import FRUSTUM_NAMES
from renderer.stages.world import World


class Stats(NamedTuple):
    """Counts of faces. Those in are discarded, culled or drawn; those clipped are among the last two."""

    polygons_in: int
    clipped: int
    discarded: int
    culled: int
    drawn: int


def face_fates(pipeline: Pipeline) -> tuple[Bytes, Stats]:
    """For each face: whether clipping TOUCHED it, whether any of it SURVIVES that, and whether any is KEPT."""
    world, fates = pipeline.world, pipeline.culled.fates
    if not _is_all_triangles(world):
        fates = np.empty(world.faces.rows, np.uint8)
        _join_fates(world.face_triangles, pipeline.culled.fates, fates)
    cut, left, kept = _count_fates(fates)
    return fates, Stats(len(fates), cut, len(fates) - left, left - kept, kept)


def scene_warnings(pipeline: Pipeline) -> list[str]:
    """For an answer that needs no camera."""
    return list(pipeline.world.warnings)


def warnings_for(pipeline: Pipeline, file_format: Format | None = None, *, by_part: bool = False) -> list[str]:
    image = pipeline.request.image
    warnings = [*scene_warnings(pipeline), *pipeline.view.warnings, *idle_fields(pipeline.request, file_format)]
    if pipeline.options.cull:
        warnings += spared_from_culling(pipeline)
    if file_format == "svg" and (lost := _lost_in_vectors(pipeline)):
        warnings.append(f"An SVG gives each polygon one colour, so it loses the scene's {lost}. Use png to keep all.")
    warnings += preview_warnings(image.buffer, file_format)
    if by_part or "part_id" in (image.buffer, *(image.buffers or ())):
        warnings += part_warnings(pipeline.request.scene, pipeline.world)
    if pipeline.is_blank:
        warnings.append(f"The picture is empty: {_why_blank(pipeline)}")
    return warnings


def preview_warnings(buffer: Buffer, file_format: Format | None) -> list[str]:
    if buffer == "depth" and file_format in ("png", "jpeg", "webp"):
        return ["Depth in 8 bits is only a preview, scaled for each picture. Use png16 or npy for true values."]
    return []


def spared_from_culling(pipeline: Pipeline) -> list[str]:
    """Two-sided faces are a surprise if a model file made them so, or if they leave `cull` nothing to do."""
    world, options = pipeline.world, pipeline.options
    spared, faces = int(np.count_nonzero(world.double_sided)), world.faces.rows
    if not spared or options.culling == "none":
        return []
    has_model = any(spec is not None and spec.type == "model" for spec in pipeline.request.scene.flat.specs)
    if not has_model and not (options.cull and spared == faces):
        return []
    lead = f"Culling spares {spared:,} of the {faces:,} faces: they are"
    if spared == faces:
        lead = "pipeline.cull has no effect: every face is" if options.cull else "Nothing is culled: every face is"
    reason = ", as those of STL, OBJ, PLY and OFF files are by default" if has_model else ""
    return [f"{lead} two-sided{reason}. Set material.double_sided to false to cull them."]


def _lost_in_vectors(pipeline: Pipeline) -> str:
    scene, options = pipeline.request.scene, pipeline.options
    shows_faces = options.style in ("solid", "edges")
    casts = options.shading != "unlit" and any(
        isinstance(light, Lamp) and light.shadows for light in scene.lights or ()
    )
    effects = {
        "textures": shows_faces and any(any(surface.maps) for surface in pipeline.world.surfaces),
        "shadows": shows_faces and (casts or scene.ground_shadow),
        "the visible environment": bool(scene.environment and scene.environment.visible),
        "fog": scene.fog is not None,
    }
    return " and ".join(name for name, is_used in effects.items() if is_used)


def _why_blank(pipeline: Pipeline) -> str:
    world, culled = pipeline.world, pipeline.culled
    used = np.concatenate([world.triangles.reshape(-1), pipeline.linework.segments.reshape(-1)])
    if not len(used):
        return "the scene has no faces, lines or points."
    if len(culled.drawn) or len(pipeline.strokes):
        return "what is in view is too small to cover a sample. Move closer, or narrow the view."
    if culled.facing.any():
        return _why_culled(pipeline)
    beyond_all = int(np.bitwise_and.reduce(pipeline.screen.outcodes[used]))
    depth = pipeline.view.depth_from_world
    if beyond_all & 1 and (world.positions[used] @ depth[:3] + depth[3] <= 0).all():
        return "everything is behind the camera."
    if beyond_all & 1:
        return "everything is closer than near."
    if beyond_all & 2:
        return "everything is beyond far."
    if beyond_all >> len(FRUSTUM_NAMES):
        return "clip_planes cut everything away. A plane keeps the side that its normal points to."
    return "everything is outside the view volume."


def _why_culled(pipeline: Pipeline) -> str:
    from_behind = pipeline.options.culling == "back"
    if not (pipeline.culled.facing & (BACK if from_behind else FRONT)).any():
        return "every face in view is seen edge on, or has no area."
    return (
        f"every face in view is {'back' if from_behind else 'front'}-facing, and was culled. "
        'Reverse the order of their corners, or set pipeline.cull to "none".'
    )


@per_owner
def _is_all_triangles(world: World) -> bool:
    return bool((world.faces.lengths == 3).all())


@kernel
def _join_fates(face_triangles: Ints, of_triangles: Bytes, of_faces: Bytes) -> None:
    for face in range(len(of_faces)):
        fate = 0
        for triangle in range(face_triangles[face], face_triangles[face + 1]):
            fate |= of_triangles[np.uintp(triangle)]
        of_faces[face] = fate


@kernel
def _count_fates(fates: Bytes) -> tuple[int, int, int]:
    """How many faces are cut, how many survive, and how many are kept."""
    cut = left = kept = 0
    # Counts that fit a byte are kept 32 to a register.
    for first in range(0, len(fates), 128):
        cut_here = left_here = kept_here = np.uint8(0)
        for fate in fates[first : first + 128]:
            cut_here = np.uint8(cut_here + (fate & (TOUCHED | SURVIVES) == TOUCHED | SURVIVES))
            left_here = np.uint8(left_here + (fate & SURVIVES != 0))
            kept_here = np.uint8(kept_here + (fate & KEPT != 0))
        cut, left, kept = cut + int(cut_here), left + int(left_here), kept + int(kept_here)
    return cut, left, kept
