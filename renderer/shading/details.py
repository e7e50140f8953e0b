"""What only some fragments need interpolated: alpha, fog, tangents, and their place among the shadows.

This is a second pass over a batch's runs, so that a picture which needs none of it pays nothing.
"""

from renderer.base.arrays import Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, store
from renderer.geometry.interpolation import corner_channel, corner_values
from renderer.geometry.vectors import cross, normalized, scaled, subtract
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.attributes import Attributes, face_alpha
from renderer.shading.batch import (
    BITANGENT,
    COLOR,
    COVER,
    FACE_NORMAL,
    FOG,
    PLACE,
    SHADOWED,
    SIDE,
    TANGENT,
    Batch,
    store_triple,
)
from renderer.shading.fragments import Weights, along_edges, weights_along
from renderer.shading.materials import NORMAL_MAP
from renderer.shading.run_table import near_origin
from renderer.shading.setup import Shader

_NOWHERE = (0.0, 0.0, 0.0)


@inline
def put_triangle_details(
    figures: Figures, shader: Shader, finish: Record, run: Record, column: int, batch: Batch, first: int
) -> None:
    """`column` is the run's in the batch's table."""
    attributes, triangle, table, values = shader.attributes, run.source, batch.table, batch.values
    side, corner, edges = table[SIDE, column], _NOWHERE, (_NOWHERE, _NOWHERE)
    if len(shader.shadows.maps) or finish.maps[NORMAL_MAP] != NOTHING:
        corner, b, c = near_origin(corner_values(attributes.vertices, figures.triangles, triangle), shader.lighting)
        edges = subtract(b, corner), subtract(c, corner)
    alpha = face_alpha(attributes, shader.materials, attributes.triangle_faces[triangle])
    for step in range(0, run.length, LANES):
        at = first + step
        weights, _ = weights_along(table, column, step)
        store(values, COVER, at, alpha)
        if len(attributes.colors):
            tint = corner_channel(attributes.colors, attributes.color_at, triangle, 3)
            store(values, COVER, at, alpha * _mixed(tint, weights))
        if len(shader.haze.shares):
            shares, vertices = shader.haze.shares, figures.triangles
            at_corners = shares[vertices[triangle, 0]], shares[vertices[triangle, 1]], shares[vertices[triangle, 2]]
            store(values, FOG, at, _mixed(at_corners, weights))
        if len(shader.shadows.maps):
            store_triple(values, PLACE, at, along_edges(corner, edges[0], edges[1], weights))
            store_triple(values, FACE_NORMAL, at, scaled(normalized(cross(edges[0], edges[1])), side))
        if len(attributes.shadowed_colors):
            one, two, three = corner_values(attributes.shadowed_colors, attributes.color_at, triangle)
            store_triple(values, SHADOWED, at, along_edges(one, subtract(two, one), subtract(three, one), weights))
        if finish.maps[NORMAL_MAP] != NOTHING:
            right, up = _tangents(attributes, shader.materials.maps[finish.maps[NORMAL_MAP]], triangle, edges)
            store_triple(values, TANGENT, at, scaled(right, side))
            store_triple(values, BITANGENT, at, scaled(up, side))


@inline
def put_stroke_details(stroke: Record, colors: Singles, fog: Singles, run: Record, values: Singles, at: int) -> None:
    for step in range(run.length):
        share = share_in_space(stroke, share_along(stroke, run.x + step + 0.5, run.y + 0.5))
        values[COVER, at + step] = colors[0, 3] + share * (colors[1, 3] - colors[0, 3])
        if len(fog):
            values[FOG, at + step] = (1.0 - share) * fog[stroke.vertices[0]] + share * fog[stroke.vertices[1]]
        for channel in range(3):
            values[SHADOWED + channel, at + step] = values[COLOR + channel, at + step]


@inline
def _mixed(corners: Vec3, weights: Weights) -> Lanes:
    return corners[0] + (corners[1] - corners[0]) * weights[0] + (corners[2] - corners[0]) * weights[1]


@inline
def _tangents(attributes: Attributes, texture: Record, triangle: int, edges: tuple[Vec3, Vec3]) -> tuple[Vec3, Vec3]:
    """The directions on a triangle in which a texture's u grows and its v falls."""
    places, matrix = attributes.uv_at[texture.uv_set], texture.transform
    u, v = corner_channel(attributes.uvs, places, triangle, 0), corner_channel(attributes.uvs, places, triangle, 1)
    du, dv = (u[1] - u[0] + 0.0, u[2] - u[0] + 0.0), (v[1] - v[0] + 0.0, v[2] - v[0] + 0.0)
    u1, u2 = matrix[0, 0] * du[0] + matrix[0, 1] * dv[0], matrix[0, 0] * du[1] + matrix[0, 1] * dv[1]
    v1, v2 = matrix[1, 0] * du[0] + matrix[1, 1] * dv[0], matrix[1, 0] * du[1] + matrix[1, 1] * dv[1]
    sign = 1.0 if u1 * v2 > u2 * v1 else -1.0
    right = subtract(scaled(edges[0], v2 * sign), scaled(edges[1], v1 * sign))
    return normalized(right), normalized(subtract(scaled(edges[0], u2 * sign), scaled(edges[1], u1 * sign)))
