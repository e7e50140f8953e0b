"""Facets: the scene as flat, convex polygons. A face that is one stays whole; any other gives its triangles."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, Ragged, owners, ranges, starts_from
from renderer.geometry.polygons import STRAIGHT
from renderer.stages.world import World

_THICKNESS_OVER_RADIUS = 1e-6


class Facets(NamedTuple):
    """In input order. A face or triangle with no area has none."""

    vertices: Ragged
    planes: Floats
    """(N, 4), with unit normals that point to the front."""
    faces: Ints
    first_triangles: Ints
    triangle_counts: Ints
    anchors: Ints
    """Each one's largest triangle, which stands for its plane on the screen."""
    thickness: float
    """A point this near a plane lies on it: the one tolerance of the algorithms that order polygons."""

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (*self.vertices, *self) if isinstance(part, np.ndarray))


def facets_of(world: World) -> Facets:
    low, high = world.bounds
    thickness = _THICKNESS_OVER_RADIUS * math.dist(low, high) / 2 + 8 * float(np.spacing(np.abs(world.bounds).max()))
    a, b, c = world.positions[world.triangles].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    areas = np.linalg.norm(normals, axis=1)
    stays_whole = _is_flat_and_convex(world, thickness)[world.triangle_faces]
    opens_face = np.diff(world.triangle_faces, prepend=-1) != 0
    starts = np.append(np.flatnonzero(opens_face | ~stays_whole), len(areas)).astype(np.int32)
    anchors = np.lexsort((-areas, owners(starts)))[starts[:-1]].astype(np.int32)
    has_area = areas[anchors] > 0
    firsts, counts, anchors = starts[:-1][has_area], np.diff(starts)[has_area], anchors[has_area]
    faces, is_face = world.triangle_faces[firsts], stays_whole[firsts]

    lengths = np.where(is_face, world.faces.lengths[faces], 3)
    places = np.where(is_face, world.faces.starts[faces], len(world.faces.items) + 3 * firsts)
    vertices = np.concatenate([world.faces.items, world.triangles.reshape(-1)])[ranges(places, lengths)]
    normals = np.where(is_face[:, None], world.face_normals[faces], normals[anchors] / areas[anchors, None])
    inside = np.where(is_face[:, None], world.face_centers[faces], a[anchors])
    planes = np.column_stack([normals, -np.einsum("ij,ij->i", normals, inside)]) + 0.0
    return Facets(Ragged(starts_from(lengths), vertices), planes, faces, firsts, counts, anchors, thickness)


def _is_flat_and_convex(world: World, thickness: float) -> Flags:
    """For each face of more than three corners."""
    candidates = (world.faces.lengths > 3) & world.face_normals.any(axis=1)
    polygons = world.faces.take(np.flatnonzero(candidates))
    faces = np.flatnonzero(candidates)[owners(polygons.starts)]
    points, normals, following = world.positions[polygons.items], world.face_normals[faces], polygons.successors()
    edges = points[following] - points
    lengths = np.linalg.norm(edges, axis=1)
    warps = np.abs(np.einsum("ij,ij->i", points - world.face_centers[faces], normals))
    turns = np.einsum("ij,ij->i", np.cross(edges, edges[following]), normals)
    candidates[faces[(warps > thickness / 2) | (turns < -STRAIGHT * lengths * lengths[following])]] = False
    return np.asarray(candidates)
