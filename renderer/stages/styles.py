"""The lines and points that a style draws: the scene's own, then the edges or the vertices of its faces."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Bytes, Flags, Floats, Ints, owners
from renderer.geometry.adjacency import flatness_limit
from renderer.scene.fields import Rgba
from renderer.scene.request import PipelineOptions
from renderer.stages.cull import CulledTriangles
from renderer.stages.edges import drawn_edges
from renderer.stages.world import CREASE, MARK, OWN, PLAIN_COLOR, WHITE, Linework, World

# In place of a surface: the style's own colour.
INK = -1
_DARK_INK, _LIGHT_INK = (0.1, 0.11, 0.13, 1.0), (0.92, 0.93, 0.95, 1.0)
# The share of ink in a faint line, and what it is mixed with where faces are filled.
_FAINT, _SHADED_FACE = 0.3, (0.5, 0.53, 0.58, 1.0)
# The degrees within which two faces lie against each other. A pin's facets cross those of its hole: that is no joint.
_MATING = 16


class Inks(NamedTuple):
    visible: Rgba
    hidden: Rgba


def inks_for(options: PipelineOptions, background: Rgba) -> Inks:
    if options.shade_points and options.style == "points":  # Shade would not show on black.
        return Inks(options.edge_color or PLAIN_COLOR, PLAIN_COLOR)
    red, green, blue, alpha = background
    on_dark = options.style != "edges" and alpha > 0.5 and 0.3 * red + 0.6 * green + 0.1 * blue < 0.4
    ink = options.edge_color or (_LIGHT_INK if on_dark else _DARK_INK)
    if options.hidden_edges != "faint":
        return Inks(ink, ink)
    # Paler, and not translucent: that would darken wherever two strokes of a curve overlap.
    paper = _SHADED_FACE if options.style == "edges" else background if alpha > 0.5 else WHITE
    red, green, blue = (_FAINT * own + (1 - _FAINT) * under for own, under in zip(ink[:3], paper[:3], strict=True))
    return Inks(ink, (red, green, blue, ink[3]))


def styled_linework(world: World, culled: CulledTriangles, options: PipelineOptions, eye: Floats) -> Linework:
    """For any style but "solid"."""
    kept, draft = world.any_of_face(culled.kept), world.draft
    if options.style == "points":
        return _vertices(world, kept, options)
    corners, kinds = drawn_edges(world, culled, eye, options)
    segments = np.stack([world.faces.items[corners], world.faces.items[world.faces.successors()[corners]]], axis=1)
    parts = [world.linework, _lines_of(world, owners(world.faces.starts)[corners], segments, kinds, options)]
    if draft:
        is_joint_shown = kept[draft.faces].all(axis=1)
        if options.edge_angle is not None:
            # Either way round, since a file may wind a face wrongly.
            cosines = np.einsum("ij,ij->i", *world.face_normals[draft.faces.T])
            flattest = _MATING if options.edge_angle == "auto" else min(options.edge_angle, _MATING)
            is_joint_shown &= (cosines > -flatness_limit(_MATING)) & (cosines < flatness_limit(flattest))
        shown = (draft.kinds != CREASE) | is_joint_shown
        parts.append(_lines_of(world, draft.faces[shown, 0], draft.segments[shown], draft.kinds[shown], options))
    return Linework._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def _lines_of(world: World, faces: Ints, segments: Ints, kinds: Bytes, options: PipelineOptions) -> Linework:
    objects = world.face_objects[faces]
    surfaces = np.where(kinds == MARK, np.int32(INK), _inked(world, world.face_surfaces[faces], objects, options))
    return Linework(segments, np.zeros(len(faces), np.bool_), objects, world.face_numbers[faces], surfaces, kinds)


def _vertices(world: World, kept: Flags, options: PipelineOptions) -> Linework:
    """Each is numbered as the first face, line or point that uses it."""
    objects, own = owners(world.object_vertices), world.linework
    numbers, surfaces = np.full(len(objects), -1, np.int32), np.full(len(objects), INK, np.int32)
    faces = owners(world.faces.starts)
    for vertices, its_numbers, its_surfaces in (
        (own.segments.reshape(-1), own.numbers.repeat(2), own.surfaces.repeat(2)),
        (
            world.faces.items[kept[faces]],
            world.face_numbers[faces[kept[faces]]],
            world.face_surfaces[faces[kept[faces]]],
        ),
    ):
        numbers[vertices[::-1]], surfaces[vertices[::-1]] = its_numbers[::-1], its_surfaces[::-1]
    shown = np.flatnonzero((numbers >= 0) | (options.culling == "none")).astype(np.int32)
    surfaces = _inked(world, surfaces[shown], objects[shown], options)
    is_point, kinds = np.ones(len(shown), np.bool_), np.full(len(shown), OWN, np.uint8)
    return Linework(np.stack([shown, shown], axis=1), is_point, objects[shown], numbers[shown], surfaces, kinds)


def _inked(world: World, surfaces: Ints, objects: Ints, options: PipelineOptions) -> Ints:
    """Where strokes stand in for faces they keep a colour that was chosen for those."""
    if options.fills_faces or options.edge_color:
        return np.full_like(surfaces, INK)
    chosen = np.array([*(surface.color not in (PLAIN_COLOR, WHITE) for surface in world.surfaces), False])
    tinted = np.array([mesh.vertex_colors is not None for mesh in world.objects.meshes], np.bool_)
    return np.where(chosen[surfaces] | tinted[world.objects.mesh_numbers[objects]], surfaces, np.int32(INK))
