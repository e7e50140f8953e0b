"""Directions that belong to a whole triangle: its own normal, for shadows, and the tangents of its normal map."""

import numpy as np

from renderer.base.arrays import Ints, Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, Quad, at_least, convert, gather_from, load, load_places, sqrt, where
from renderer.base.routines import routine
from renderer.geometry.interpolation import corner_channel, corner_values
from renderer.geometry.vectors import cross, dot, scaled, subtract
from renderer.shading.batch import BATCH, BITANGENT, FACE_NORMAL, TANGENT
from renderer.shading.surfaces.materials import NORMAL_MAP, Materials
from renderer.shading.triples import single
from renderer.shading.varyings.attributes import Attributes, surfaces_of
from renderer.shading.varyings.planes import SIDE, put_constants, with_one

_TINY = 1e-300


def normal_map_table(materials: Materials) -> Singles:
    """(surfaces, 5): the 2 x 2 transform of each one's normal map, and its set of coordinates."""
    maps = materials.maps[materials.table["maps"][materials.of_surface, NORMAL_MAP]]
    return np.column_stack([maps["transform"][:, :, :2].reshape(-1, 4), maps["uv_set"]]).astype(np.float32)


@routine(BATCH)
def set_up_face_normals(batch: Record, attributes: Attributes) -> None:
    for at in range(0, batch.triangle_count, LANES):
        to_second, to_third = _edges(attributes, load_places(batch.triangles, at))
        put_constants(batch, FACE_NORMAL, at, _direction(cross(to_second, to_third), load(batch.weights, SIDE, at)))


@routine(BATCH)
def set_up_tangents(batch: Record, attributes: Attributes, maps: Singles) -> None:
    for at in range(0, batch.triangle_count, LANES):
        right, up = triangle_tangents(attributes, maps, load_places(batch.triangles, at), load(batch.weights, SIDE, at))
        put_constants(batch, TANGENT, at, right)
        put_constants(batch, BITANGENT, at, up)


@inline
def triangle_tangents(attributes: Attributes, maps: Singles, triangles: Lanes, side: Lanes) -> tuple[Quad, Quad]:
    """The directions on each triangle in which its normal map's u grows and its v falls."""
    surfaces, (to_second, to_third) = surfaces_of(attributes, triangles), _edges(attributes, triangles)
    uses_second = gather_from(maps, surfaces, 4) > 0.0
    du, dv = _changes(attributes, triangles, uses_second, 0), _changes(attributes, triangles, uses_second, 1)
    (u1, u2), (v1, v2) = _transformed(maps, surfaces, 0, du, dv), _transformed(maps, surfaces, 2, du, dv)
    sign = where(u1 * v2 > u2 * v1, side, 0.0 - side)
    right = _direction(subtract(scaled(to_second, v2), scaled(to_third, v1)), sign)
    return right, _direction(subtract(scaled(to_second, u2), scaled(to_third, u1)), sign)


@inline
def _edges(attributes: Attributes, triangles: Lanes) -> tuple[Vec3, Vec3]:
    first, second, third = corner_values(attributes.positions, attributes.triangles, triangles)
    return subtract(second, first), subtract(third, first)


@inline
def _direction(vector: Vec3, sign: Lanes) -> Quad:
    return with_one(scaled(single(scaled(vector, 1.0 / sqrt(at_least(dot(vector, vector), _TINY)))), sign))


@inline
def _changes(attributes: Attributes, triangles: Lanes, uses_second: Lanes, channel: int) -> tuple[Lanes, Lanes]:
    """Of u or v, from the first corner to the second and to the third."""
    uvs, at = attributes.uvs, attributes.uv_at
    one, two = corner_channel(uvs, at[0], triangles, channel), corner_channel(uvs, at[len(at) - 1], triangles, channel)
    return where(uses_second, two[1] - two[0], one[1] - one[0]), where(uses_second, two[2] - two[0], one[2] - one[0])


@inline
def _transformed(maps: Singles, surfaces: Ints, column: int, du: Lanes, dv: Lanes) -> tuple[Lanes, Lanes]:
    a, b = gather_from(maps, surfaces, column), gather_from(maps, surfaces, column + 1)
    return convert(a * du[0] + b * dv[0], np.float64), convert(a * du[1] + b * dv[1], np.float64)
