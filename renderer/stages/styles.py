"""The lines and points that a style draws: the scene's own, then the edges or the vertices of its faces."""

import numpy as np

from renderer.base.arrays import Flags, Ints, Ragged, owners
from renderer.formats.welding import weld
from renderer.geometry.adjacency import flatness_limit, twin_edges
from renderer.scene.fields import Rgba
from renderer.scene.request import PipelineOptions
from renderer.stages.cull import FRONT, CulledTriangles
from renderer.stages.world import PLAIN_COLOR, WHITE, Linework, World

# In place of a surface: the style's own colour.
INK = -1
_DARK_INK, _LIGHT_INK = (0.1, 0.11, 0.13, 1.0), (0.92, 0.93, 0.95, 1.0)


def ink_for(options: PipelineOptions, background: Rgba) -> Rgba:
    if options.shade_points and options.style == "points":  # Shade would not show on black.
        return options.edge_color or PLAIN_COLOR
    red, green, blue, alpha = background
    on_dark = options.style != "edges" and alpha > 0.5 and 0.3 * red + 0.6 * green + 0.1 * blue < 0.4
    return options.edge_color or (_LIGHT_INK if on_dark else _DARK_INK)


def styled_linework(world: World, culled: CulledTriangles, options: PipelineOptions) -> Linework:
    """For any style but "solid"."""
    kept = world.any_of_face(culled.kept)
    if options.style == "points":
        return _vertices(world, kept, options)
    corners = _edges(world, culled, kept, options)
    faces = owners(world.faces.starts)[corners]
    edges = Linework(
        segments=np.stack([world.faces.items[corners], world.faces.items[world.faces.successors()[corners]]], axis=1),
        is_point=np.zeros(len(faces), np.bool_),
        objects=world.face_objects[faces],
        numbers=world.face_numbers[faces],
        surfaces=_inked(world, world.face_surfaces[faces], world.face_objects[faces], options),
    )
    return Linework._make(np.concatenate(pair) for pair in zip(world.linework, edges, strict=True))


def _edges(world: World, culled: CulledTriangles, kept: Flags, options: PipelineOptions) -> Ints:
    """The corners whose edges are drawn."""
    # Files repeat a vertex wherever its normal or texture coordinate changes, and that is no border.
    places, place_of = weld(np.column_stack([world.positions, owners(world.object_vertices)]))
    welded = Ragged(world.faces.starts, place_of[world.faces.items])
    twins, faces = twin_edges(welded, len(places)), owners(world.faces.starts)
    has_twin, neighbours = twins >= 0, faces[twins]
    drawn = kept[faces]
    if options.is_exact or not options.fills_faces:
        # Once is enough. A painter, though, must outline each face before the next covers it.
        drawn &= ~(has_twin & kept[neighbours] & (twins < np.arange(len(twins))))
    if options.edge_angle is not None:
        agree = welded.items != welded.items[twins]  # The two faces are wound the same way.
        front = world.any_of_face(culled.facing == FRONT)
        cosines = np.einsum("ij,ij->i", world.face_normals[faces], world.face_normals[neighbours])
        is_crease = np.where(agree, cosines, -cosines) < flatness_limit(options.edge_angle, inclusive=True)
        drawn &= ~has_twin | is_crease | ((front[faces] != front[neighbours]) == agree)
    return np.flatnonzero(drawn).astype(np.int32)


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
    return Linework(
        np.stack([shown, shown], axis=1), np.ones(len(shown), np.bool_), objects[shown], numbers[shown], surfaces
    )


def _inked(world: World, surfaces: Ints, objects: Ints, options: PipelineOptions) -> Ints:
    """Where strokes stand in for faces they keep a colour that was chosen for those."""
    if options.fills_faces or options.edge_color:
        return np.full_like(surfaces, INK)
    chosen = np.array([*(surface.color not in (PLAIN_COLOR, WHITE) for surface in world.surfaces), False])
    tinted = np.array([mesh.vertex_colors is not None for mesh in world.objects.meshes], np.bool_)
    return np.where(chosen[surfaces] | tinted[world.objects.mesh_numbers[objects]], surfaces, np.int32(INK))
