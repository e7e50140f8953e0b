"""What each run of a triangle starts from, worked out for sixteen runs at a time.

In a fine mesh a run is a pixel or two long, so this, and not lighting, is most of the cost of shading.
"""

import numpy as np

from renderer.base.arrays import Records, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, bits, convert, gather, gather_from, places_from, store, where
from renderer.geometry.interpolation import Corners, corner_channel, corner_values, value_at, weight_functions
from renderer.geometry.vectors import scaled, subtract
from renderer.raster.figures import Figures
from renderer.raster.grid import Grid, row_height, row_offset
from renderer.shading.attributes import face_color
from renderer.shading.batch import COLORS, NORMALS, POSITIONS, SECOND, SIDE, THIRD, TOTAL, UVS, Batch, store_triple
from renderer.shading.lights import Lighting
from renderer.shading.setup import Shader
from renderer.shading.triples import Triple, filled, times


@inline
def fill_table(grid: Grid, figures: Figures, shader: Shader, runs: Records, batch: Batch) -> None:
    attributes, materials, table = shader.attributes, shader.materials, batch.table
    for at in range(0, len(runs), LANES):
        places = places_from(at, len(runs))
        sources = gather(runs["source"], places)
        is_triangle = (sources >= 0) & (sources < len(figures.triangles))
        if not bits(is_triangle):
            continue
        triangles = where(is_triangle, sources, 0)
        total, second, third, winding = weight_functions(figures.homogeneous, figures.triangles, triangles)
        x, y = _shading_points(grid, runs, places)
        # Dividing by the total at the run's start brings every term into float32's range.
        unit = 1.0 / value_at(total, x, y)
        for row, function in ((SECOND, second), (THIRD, third), (TOTAL, total)):
            store_triple(table, row, at, _single(scaled((function[0], function[1], value_at(function, x, y)), unit)))
        side = where(winding * attributes.front_winding > 0.0, 1.0, -1.0)
        store(table, SIDE, at, side)

        finish, color = convert(materials.finish_of[0], np.int32), filled(materials.colors[0])
        if len(materials.colors) > 1 or len(attributes.face_colors):
            faces = gather(attributes.triangle_faces, triangles)
            finish = gather(materials.finish_of, gather(attributes.face_surfaces, faces))
            color = face_color(attributes, materials, faces)
        store(batch.finishes, 0, at, finish)
        if len(attributes.colors):
            a, b, c = corner_values(attributes.colors, attributes.color_at, triangles)
            _put_corners(table, COLORS, at, (times(a, color), times(b, color), times(c, color)))
        else:
            store_triple(table, COLORS, at, color)
        if shader.needs.normals:
            a, b, c = corner_values(attributes.normals, attributes.normal_at, triangles)
            _put_corners(table, NORMALS, at, (scaled(a, side), scaled(b, side), scaled(c, side)))
        if shader.needs.positions:
            near = near_origin(corner_values(attributes.positions, attributes.position_at, triangles), shader.lighting)
            _put_corners(table, POSITIONS, at, (_single(near[0]), _single(near[1]), _single(near[2])))
        for channel in range(2 * len(attributes.uv_at)):
            u0, u1, u2 = corner_channel(attributes.uvs, attributes.uv_at[channel >> 1], triangles, channel & 1)
            store_triple(table, UVS + 3 * channel, at, (u0, u1 - u0, u2 - u0))


@inline
def three_of(table: Singles, row: int, run: int) -> Vec3:
    return gather_from(table, row, run), gather_from(table, row + 1, run), gather_from(table, row + 2, run)


@inline
def near_origin(corners: Corners, lighting: Lighting) -> Corners:
    first, second, third = corners
    origin, scale = lighting.origin, lighting.scale
    return (
        scaled(subtract(first, origin), scale),
        scaled(subtract(second, origin), scale),
        scaled(subtract(third, origin), scale),
    )


@inline
def _shading_points(grid: Grid, runs: Records, places: Lanes) -> tuple[Lanes, Lanes]:
    """The middle of the samples that each run's first pixel shows: unlike the pixel's, it is inside the figure."""
    left, top = convert(gather(runs["x"], places), np.float64), convert(gather(runs["y"], places), np.float64)
    if grid.samples == 1:
        return left + 0.5, top + 0.5
    masks = convert(gather(runs["mask"], places), np.int32)
    x = y = count = convert(0.0, np.float32)
    for sample in range(grid.samples):
        shown = convert(masks >> sample & 1, np.float32)
        x, y, count = x + shown * row_offset(grid, sample), y + shown * row_height(grid, sample), count + shown
    return left + convert(x / count, np.float64), top + convert(y / count, np.float64)


@inline
def _put_corners(table: Singles, row: int, at: int, corners: Corners) -> None:
    store_triple(table, row, at, corners[0])
    store_triple(table, row + 3, at, subtract(corners[1], corners[0]))
    store_triple(table, row + 6, at, subtract(corners[2], corners[0]))


@inline
def _single(a: Triple) -> Triple:
    return convert(a[0], np.float32), convert(a[1], np.float32), convert(a[2], np.float32)
