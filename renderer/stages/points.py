"""What a scene's points have besides their places: normals, and a size that closes the gaps between them."""

import math

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Singles
from renderer.base.jit import kernel
from renderer.base.lazy import per_owner
from renderer.stages.camera import View
from renderer.stages.world import World

# The spacing is judged at so many points, each by its distance to the farthest of so many neighbours.
_PROBES, _NEIGHBOURS = 64, 8
# On a surface that is sampled at random, squares of this many such distances cover over 99% of it.
_OVERLAP = 1.4
_USUAL_SIZE, _LEAST_SIZE = 3.0, 2.0
# Of the picture's shorter side. Larger squares would be a mosaic, and a cloud that needs twice this is not dense.
_LARGEST_SHARE = 1 / 40
# Points too sparse to close grow until they cover this share of the picture, so that a thumbnail of them is not blank.
_SPARSE_COVER = 0.01


def pixel_sizes(view: View, places: Floats) -> Floats:
    """The length in the world that one pixel spans, at each of (N, 3) places."""
    _, up, _, w = view.clip_from_world
    up = up[:3] - w[:3] * (up[:3] @ w[:3] / ((w[:3] @ w[:3]) or 1))  # A window off the axis changes no size.
    sizes: Floats = np.abs(places @ w[:3] + w[3]) * (2 / (view.viewport[3] * math.hypot(*up)))
    return sizes


def closing_size(world: World, view: View) -> float:
    """In pixels. It is judged at the scene's centre, so it stays the same all round a turntable."""
    spacing, (low, high) = _spacing(world), world.bounds
    pixel = float(pixel_sizes(view, (low + high)[None] / 2)[0])
    largest = min(max(min(view.viewport[2:]) * _LARGEST_SHARE, _USUAL_SIZE), 256)
    if not 0 < _OVERLAP * spacing < 2 * largest * pixel:
        count = 0 if len(world.triangles) else int(world.linework.is_point.sum())
        size = math.sqrt(_SPARSE_COVER * view.viewport[2] * view.viewport[3] / count) if count else 0
        return round(min(max(size, _USUAL_SIZE), largest), 2)
    return round(min(max(_OVERLAP * spacing / pixel, _LEAST_SIZE), largest), 2)


@per_owner
def _spacing(world: World) -> float:
    """That of the sparser parts, though not of strays. 0 if there are too few points to tell."""
    points = world.positions.take(world.linework.segments[:, 0][world.linework.is_point], axis=0)
    if len(points) < _PROBES:
        return 0.0
    # Steps of the golden ratio never fall in with the rows of a scan.
    probes = points[(np.arange(_PROBES) * (math.sqrt(5) - 1) / 2 % 1 * len(points)).astype(np.intp)]
    nearest = np.full((_PROBES, _NEIGHBOURS), np.inf)
    parallel.over_ranges(
        lambda first, end: _find_nearest(points, probes[first:end], nearest[first:end]), _PROBES, _PROBES // 4
    )
    return math.sqrt(np.sort(nearest[:, -1])[_PROBES * 3 // 4])


@kernel
def _find_nearest(points: Floats, probes: Floats, nearest: Floats) -> None:
    """For each probe, the least squared distances to points at other places, in order."""
    last = nearest.shape[1] - 1
    for point in range(len(points)):
        x, y, z = points[point, 0], points[point, 1], points[point, 2]
        for probe in range(len(probes)):
            squared = (x - probes[probe, 0]) ** 2 + (y - probes[probe, 1]) ** 2 + (z - probes[probe, 2]) ** 2
            if 0.0 < squared < nearest[probe, last]:
                rank = last
                while rank > 0 and nearest[probe, rank - 1] > squared:
                    nearest[probe, rank] = nearest[probe, rank - 1]
                    rank -= 1
                nearest[probe, rank] = squared


@per_owner
def vertex_normals(world: World) -> Singles:
    """(V, 3), zero where there is none. A face's vertex has that of one of its corners."""
    if world.draft:
        return world.from_source(vertex_normals(world.draft.source))
    normals, copies = np.zeros((len(world.positions), 3), np.float32), world.instances
    normals[world.triangles] = world.normals[world.triangle_normals]
    firsts = copies.starts(lambda mesh: len(mesh.shading_normals.values))
    has_own = np.array([len(mesh.points) > 0 and mesh.has_vertex_normals for mesh in copies.meshes])
    for number in np.flatnonzero(has_own[copies.numbers]).tolist():
        first, end = world.object_vertices[number : number + 2]
        normals[first:end] = world.normals[firsts[number] : firsts[number] + end - first]
    return normals
