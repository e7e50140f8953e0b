"""Setting up the triangles that show in a band: each varying over w, as a plane in the tile.

A fragment's value is then two multiply-adds and a division. Coverage's own corners, the snapped ones, are used wherever
there are any, so that no sample lies outside its triangle's values.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Bytes, Floats, Ints, Record, Singles, Vec3
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    Quad,
    at_least,
    bits,
    convert,
    flags,
    float_from_bits,
    gather,
    gather_pair,
    gather_triple,
    load,
    load_places,
    store,
    store_quads,
    where,
)
from renderer.base.routines import routine
from renderer.geometry.interpolation import Corners, corner_values, extremes, value_at, weight_functions
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS
from renderer.geometry.vectors import add, scaled, subtract
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH
from renderer.raster.setup import LARGEST_SMALL
from renderer.shading.batch import BATCH, COLOR, NORMAL, PLANE, UV, store_triple
from renderer.shading.triples import single
from renderer.shading.varyings.attributes import Attributes, face_colors, tinted
from renderer.stages.cull import BACK
from renderer.stages.screen import ScreenMesh, exact_corners, projected_corners

# The rows of `batch.weights`. Three planes, three rows each: 1/w, and the second and third corners' weights over w.
# Then 1 for a triangle seen from the front, and -1 for one seen from behind.
_TOTAL, _SECOND, _THIRD, SIDE = 0, 3, 6, 9
# What a projected vertex tells of its w.
W_IS_CONSTANT, NEARNESS_IS_OVER_W, W_IS_UNKNOWN = range(3)


def w_kind_of(mesh: ScreenMesh) -> int:
    w, nearness = mesh.projector.rows[3:, :3].tolist()
    return W_IS_CONSTANT if not any(w) else W_IS_UNKNOWN if any(nearness) else NEARNESS_IS_OVER_W


@routine(BATCH)
def set_up_weights(batch: Record, mesh: ScreenMesh, w_kind: int, fates: Bytes) -> None:
    for at in range(0, batch.triangle_count, LANES):
        triangles = load_places(batch.triangles, at)
        x, y, nearness, _ = projected_corners(mesh, triangles)
        second = third = convert(1.0, np.float32)
        if w_kind == NEARNESS_IS_OVER_W:
            unit = 1.0 / float_from_bits(nearness[0])
            second, third = float_from_bits(nearness[1]) * unit, float_from_bits(nearness[2]) * unit
        b, c = _screen_weights(x, y, batch.left << SUBPIXEL_BITS, batch.top << SUBPIXEL_BITS)
        across, down, total = add(scaled(b, second - 1.0), scaled(c, third - 1.0))
        store_triple(batch.weights, _TOTAL, at, (across, down, total + 1.0))
        store_triple(batch.weights, _SECOND, at, scaled(b, second))
        store_triple(batch.weights, _THIRD, at, scaled(c, third))
        store(batch.weights, SIDE, at, where(convert(gather(fates, triangles), np.int32) & BACK != 0, -1.0, 1.0))

        (least_x, most_x), (least_y, most_y) = extremes(x), extremes(y)
        is_large = (at_least(most_x - least_x, most_y - least_y) > LARGEST_SMALL) | (least_x < 0)
        is_large = is_large | ~(abs(second - 1.0) + abs(third - 1.0) < (16.0 if w_kind != W_IS_UNKNOWN else 0.0))
        if bits(is_large):
            _set_up_exactly(batch, mesh, at, bits(is_large))


@inline
def _screen_weights(x: Any, y: Any, left: int, top: int) -> tuple[Vec3, Vec3]:
    """Of the second and third corners, without perspective."""
    x1, y1, x2, y2 = x[1] - x[0], y[1] - y[0], x[2] - x[0], y[2] - y[0]
    unit = SUBPIXELS / convert(x1 * y2 - y1 * x2, np.float32)
    across, down = (
        convert(left - x[0], np.float32) * (1.0 / SUBPIXELS),
        convert(top - y[0], np.float32) * (1.0 / SUBPIXELS),
    )
    a, b = convert(y2, np.float32) * unit, convert(0 - x2, np.float32) * unit
    c, d = convert(0 - y1, np.float32) * unit, convert(x1, np.float32) * unit
    return (a, b, a * across + b * down), (c, d, c * across + d * down)


@subkernel
def _set_up_exactly(batch: Record, mesh: ScreenMesh, at: int, lanes: int) -> None:
    """In float64, for large and cut triangles, whose corners may lie far from the tile."""
    triangles = load_places(batch.triangles, at)
    (a, b, c), (x, y, _, _) = exact_corners(mesh, triangles), projected_corners(mesh, triangles)
    total, second, third, winding = weight_functions(
        (_as_drawn(a, x[0], y[0]), _as_drawn(b, x[1], y[1]), _as_drawn(c, x[2], y[2]))
    )
    # Any factor that they share will do. This one brings them into float32's range.
    size = abs(total[0]) * TILE_WIDTH + abs(total[1]) * TILE_HEIGHT + abs(value_at(total, batch.left, batch.top))
    unit = where(winding > 0.0, 1.0 / size, -1.0 / size)
    for index, function in enumerate((total, second, third)):
        plane = single(scaled((function[0], function[1], value_at(function, batch.left, batch.top)), unit))
        for term, values in enumerate(plane):
            row = 3 * index + term
            store(batch.weights, row, at, where(flags(lanes), values, load(batch.weights, row, at)))


@inline
def _as_drawn(corner: Vec3, x: Lanes, y: Lanes) -> Vec3:
    w = corner[2] * (1.0 / SUBPIXELS)
    return (
        where(x < 0, corner[0], convert(x, np.float64) * w),
        where(x < 0, corner[1], convert(y, np.float64) * w),
        corner[2],
    )


@inline
def put_planes(batch: Record, row: int, at: int, a: Quad, b: Quad, c: Quad) -> None:
    """For the varying of a row, from its values at the three corners."""
    to_b, to_c = (
        (b[0] - a[0], b[1] - a[1], b[2] - a[2], b[3] - a[3]),
        (c[0] - a[0], c[1] - a[1], c[2] - a[2], c[3] - a[3]),
    )
    for term in range(3):
        total, second = load(batch.weights, _TOTAL + term, at), load(batch.weights, _SECOND + term, at)
        third = load(batch.weights, _THIRD + term, at)
        quad = (
            a[0] * total + (to_b[0] * second + to_c[0] * third),
            a[1] * total + (to_b[1] * second + to_c[1] * third),
            a[2] * total + (to_b[2] * second + to_c[2] * third),
            a[3] * total + (to_b[3] * second + to_c[3] * third),
        )
        store_quads(batch.planes[row >> 2], PLANE, batch.first_slot + at, 4 * term, quad)


@inline
def put_constants(batch: Record, row: int, at: int, quad: Quad) -> None:
    """For a varying that is the same all over each triangle."""
    store_quads(batch.planes[row >> 2], PLANE, batch.first_slot + at, 0, quad)


@inline
def with_one(a: Vec3) -> Quad:
    return a[0], a[1], a[2], convert(1.0, np.float32)


@routine(BATCH)
def set_up_normals(batch: Record, normals: Singles, normal_at: Ints) -> None:
    for at in range(0, batch.triangle_count, LANES):
        (a, b, c), side = (
            corner_values(normals, normal_at, load_places(batch.triangles, at)),
            load(batch.weights, SIDE, at),
        )
        put_planes(batch, NORMAL, at, with_one(scaled(a, side)), with_one(scaled(b, side)), with_one(scaled(c, side)))


@routine(BATCH)
def set_up_positions(batch: Record, row: int, positions: Floats, position_at: Ints, origin: Vec3, scale: float) -> None:
    for at in range(0, batch.triangle_count, LANES):
        a, b, c = near_origin(corner_values(positions, position_at, load_places(batch.triangles, at)), origin, scale)
        put_planes(batch, row, at, with_one(single(a)), with_one(single(b)), with_one(single(c)))


@routine(BATCH)
def set_up_face_colors(batch: Record, attributes: Attributes, surface_colors: Singles) -> None:
    for at in range(0, batch.triangle_count, LANES):
        put_constants(batch, COLOR, at, face_colors(attributes, surface_colors, load_places(batch.triangles, at)))


@routine(BATCH)
def set_up_corner_colors(
    batch: Record, row: int, attributes: Attributes, colors: Singles, surface_colors: Singles
) -> None:
    for at in range(0, batch.triangle_count, LANES):
        triangles = load_places(batch.triangles, at)
        tint, (a, b, c) = (
            face_colors(attributes, surface_colors, triangles),
            gather_triple(attributes.color_at, triangles),
        )
        put_planes(batch, row, at, tinted(colors, a, tint), tinted(colors, b, tint), tinted(colors, c, tint))


@routine(BATCH)
def set_up_uvs(batch: Record, uvs: Singles, uv_at: Ints) -> None:
    for at in range(0, batch.triangle_count, LANES):
        triangles = load_places(batch.triangles, at)
        first, last = gather_triple(uv_at[0], triangles), gather_triple(uv_at[len(uv_at) - 1], triangles)
        put_planes(
            batch, UV, at, _both(uvs, first[0], last[0]), _both(uvs, first[1], last[1]), _both(uvs, first[2], last[2])
        )


@inline
def near_origin(corners: Corners, origin: Vec3, scale: float) -> Corners:
    a, b, c = corners
    return scaled(subtract(a, origin), scale), scaled(subtract(b, origin), scale), scaled(subtract(c, origin), scale)


@inline
def _both(uvs: Singles, first: Lanes, second: Lanes) -> Quad:
    return gather_pair(uvs, first, 0) + gather_pair(uvs, second, 0)
