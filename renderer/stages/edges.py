"""Which edges of the faces a style draws, and whether each is a silhouette or a crease."""

import math

import numpy as np

from renderer.base.arrays import Bytes, Flags, Floats, Ints, Ragged, owners
from renderer.base.lazy import per_owner
from renderer.formats.welding import weld
from renderer.geometry.adjacency import flatness_limit
from renderer.geometry.drafting.neighbours import Neighbours, neighbours_of
from renderer.scene.request import PipelineOptions
from renderer.stages.cull import BACK, FRONT, CulledTriangles
from renderer.stages.world import CREASE, SILHOUETTE, World

# The cosine under which a face counts as edge on. Rounding decides which way its triangles face, and a silhouette
# between those would lie behind the face before them.
_GRAZING = 1e-4
# The widest crack that rounding to single precision opens, over the size of the scene.
_CRACK = 1e-6


def drawn_edges(world: World, culled: CulledTriangles, eye: Floats, options: PipelineOptions) -> tuple[Ints, Bytes]:
    """The corners whose edges are drawn, and their kinds. A cap has none: the outline of the cut stands for them."""
    source = world.draft.source if world.draft else world
    own = np.flatnonzero(~world.draft.is_cap) if world.draft else np.arange(world.faces.rows)
    across, is_twin, agree = _neighbours(source)
    faces, kept = owners(source.faces.starts), world.any_of_face(culled.kept)[own]
    beside = np.where(across >= 0, faces[across], faces)
    drawn = kept[faces]
    if options.is_exact or not options.fills_faces:
        # Once is enough. A painter, though, must outline each face before the next covers it.
        drawn &= ~(is_twin & kept[beside] & (across < np.arange(len(across))))
    if world.draft and world.draft.is_cap.any():
        from renderer.stages.drafting.cuts import lie_along_cuts

        drawn &= ~lie_along_cuts(source, world.draft.planes, beside)
    is_front, is_back = (world.any_of_face(culled.facing == facing)[own] for facing in (FRONT, BACK))
    sides = np.where(is_front, np.int8(1), -is_back.view(np.int8))
    sides[_is_edge_on(source, eye)] = 0
    is_silhouette = (across < 0) | (sides[faces] != np.where(agree, sides[beside], -sides[beside]))
    if options.edge_angle is not None:
        drawn &= is_silhouette | (
            _true_creases(source)
            if options.edge_angle == "auto"
            else _cosines(source) < flatness_limit(options.edge_angle, inclusive=True)
        )
    corners = np.flatnonzero(drawn)
    corners += (world.faces.starts[own] - source.faces.starts[:-1])[faces[corners]]
    return corners.astype(np.int32), np.where(is_silhouette[drawn], SILHOUETTE, CREASE).astype(np.uint8)


def _is_edge_on(world: World, eye: Floats) -> Flags:
    rays = eye[None, :3]
    if eye[3]:
        rays = rays - eye[3] * world.positions[world.faces.items[world.faces.starts[:-1]]]
    heights, squares = np.einsum("ij,ij->i", world.face_normals, rays), np.einsum("ij,ij->i", rays, rays)
    return np.asarray(np.abs(heights) < _GRAZING * np.sqrt(squares))


def _welded(world: World) -> tuple[Floats, Floats, Ragged]:
    """Places, the object of each, and the faces on them. A file repeats a vertex wherever its normal changes."""
    places, place_of = weld(np.column_stack([world.positions, owners(world.object_vertices)]))
    return places[:, :3].copy(), places[:, 3], Ragged(world.faces.starts, place_of[world.faces.items])


@per_owner
def _neighbours(world: World) -> Neighbours:
    return neighbours_of(*_welded(world), _CRACK * math.dist(*world.bounds))


def _cosines(world: World) -> Floats:
    """Of the angle by which the surface turns at each edge."""
    (across, _, agree), faces = _neighbours(world), owners(world.faces.starts)
    cosines = np.einsum("ij,ij->i", world.face_normals[faces], world.face_normals[faces[across]])
    return np.where(faces[across] == faces, 1, np.where(agree, cosines, -cosines))


@per_owner
def _true_creases(world: World) -> Flags:
    from renderer.geometry.drafting.creases import creases_of

    points, _, faces = _welded(world)
    return creases_of(points, faces, world.face_normals, _neighbours(world), _cosines(world))
