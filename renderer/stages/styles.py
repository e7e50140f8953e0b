"""The lines and points that a style draws: the scene's own, then the edges or the vertices of its faces."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Bytes, Flags, Ints, Ragged, owners
from renderer.formats.welding import weld
from renderer.geometry.adjacency import flatness_limit, twin_edges
from renderer.scene.fields import Rgba
from renderer.scene.request import PipelineOptions
from renderer.stages.cull import FRONT, CulledTriangles
from renderer.stages.world import CREASE, OWN, PLAIN_COLOR, SILHOUETTE, WHITE, Linework, World

# In place of a surface: the style's own colour.
INK = -1
_DARK_INK, _LIGHT_INK = (0.1, 0.11, 0.13, 1.0), (0.92, 0.93, 0.95, 1.0)
# The share of ink in a faint line, and what it is mixed with where faces are filled.
_FAINT, _SHADED_FACE = 0.3, (0.5, 0.53, 0.58, 1.0)
# The cosine below which two faces lie against each other. A pin's facets cross those of its hole, and that is no joint.
_MATING = -0.96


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


def styled_linework(world: World, culled: CulledTriangles, options: PipelineOptions) -> Linework:
    """For any style but "solid"."""
    kept, draft = world.any_of_face(culled.kept), world.draft
    if options.style == "points":
        return _vertices(world, kept, options)
    corners, kinds = _edges(world, culled, kept & ~draft.is_cap if draft else kept, options)
    segments = np.stack([world.faces.items[corners], world.faces.items[world.faces.successors()[corners]]], axis=1)
    parts = [world.linework, _lines_of(world, owners(world.faces.starts)[corners], segments, kinds, options)]
    if draft:
        is_joint_shown = kept[draft.faces].all(axis=1)
        if options.edge_angle is not None:
            is_joint_shown &= np.einsum("ij,ij->i", *world.face_normals[draft.faces.T]) > _MATING
        shown = (draft.kinds != CREASE) | is_joint_shown
        parts.append(_lines_of(world, draft.faces[shown, 0], draft.segments[shown], draft.kinds[shown], options))
    return Linework._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def _lines_of(world: World, faces: Ints, segments: Ints, kinds: Bytes, options: PipelineOptions) -> Linework:
    objects = world.face_objects[faces]
    surfaces = _inked(world, world.face_surfaces[faces], objects, options)
    return Linework(segments, np.zeros(len(faces), np.bool_), objects, world.face_numbers[faces], surfaces, kinds)


def _edges(world: World, culled: CulledTriangles, kept: Flags, options: PipelineOptions) -> tuple[Ints, Bytes]:
    """The corners whose edges are drawn, and their kinds."""
    # Files repeat a vertex wherever its normal or texture coordinate changes, and that is no border.
    objects = owners(world.object_vertices)
    places, place_of = weld(np.column_stack([world.positions[: len(objects)], objects]))
    welded = Ragged(world.faces.starts, place_of[world.faces.items])
    twins, faces = twin_edges(welded, len(places)), owners(world.faces.starts)
    has_twin, neighbours = twins >= 0, faces[twins]
    drawn = kept[faces]
    if options.is_exact or not options.fills_faces:
        # Once is enough. A painter, though, must outline each face before the next covers it.
        drawn &= ~(has_twin & kept[neighbours] & (twins < np.arange(len(twins))))
    if world.draft and world.draft.is_cap.any():
        from renderer.stages.drafting.cuts import lie_along_cuts

        drawn &= ~lie_along_cuts(world, world.draft.planes, np.where(has_twin, neighbours, faces))
    agree = welded.items != welded.items[twins]  # The two faces are wound the same way.
    front = world.any_of_face(culled.facing == FRONT)
    is_silhouette = ~has_twin | ((front[faces] != front[neighbours]) == agree)
    if options.edge_angle is not None:
        cosines = np.einsum("ij,ij->i", world.face_normals[faces], world.face_normals[neighbours])
        is_crease = np.where(agree, cosines, -cosines) < flatness_limit(options.edge_angle, inclusive=True)
        drawn &= is_silhouette | is_crease
    return np.flatnonzero(drawn).astype(np.int32), np.where(is_silhouette[drawn], SILHOUETTE, CREASE).astype(np.uint8)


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
