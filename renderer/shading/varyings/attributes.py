"""What a scene gives each corner of its triangles, and each end of its strokes."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Records, Singles
from renderer.base.color import linear_from_srgb
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, Quad, gather, gather_quad
from renderer.base.lazy import per_owner
from renderer.shading.surfaces.materials import Materials, cover_from
from renderer.stages.styles import INK, Inks
from renderer.stages.world import Linework, World

NO_STROKE_COLORS = np.empty((0, 2, 4), np.float32)


class Attributes(NamedTuple):
    """Corner c of triangle t has `normals[normal_at[t, c]]`, and likewise for the others."""

    positions: Floats
    triangles: Ints
    lit_positions: Floats
    """Where light is worked out: the same positions, or the centres of faces."""
    lit_position_at: Ints
    normals: Singles
    normal_at: Ints
    colors: Singles
    """Empty where every corner is white."""
    color_at: Ints
    triangle_faces: Ints
    face_colors: Singles
    face_surfaces: Ints
    uvs: Singles
    uv_at: Ints
    """(sets, T, 3)."""
    shadowed_colors: Singles = np.empty((0, 4), np.float32)
    """Where `colors` are prelit and lamps cast shadows: the same without those lamps."""


@per_owner
def attributes_for(world: World, *, flat: bool) -> Attributes:
    """With `flat`, every corner has the normal and the centre of its face."""
    smooth = Attributes(
        world.positions,
        world.triangles,
        world.positions,
        world.triangles,
        world.normals,
        world.triangle_normals,
        world.vertex_colors,
        world.triangles,
        world.triangle_faces,
        world.face_colors,
        world.face_surfaces,
        *world.uvs,
    )
    if not flat:
        return smooth
    faces = np.repeat(world.triangle_faces, 3).reshape(-1, 3)
    normals = world.face_normals.astype(np.float32)
    return smooth._replace(lit_positions=world.face_centers, lit_position_at=faces, normals=normals, normal_at=faces)


def stroke_colors(world: World, linework: Linework, strokes: Records, materials: Materials, inks: Inks) -> Singles:
    """(strokes, 2, 4): the colour at each end of each stroke's unclipped segment."""
    # For the millions of rows of a point cloud, `take` is several times as fast as indexing.
    surfaces = linework.surfaces.take(strokes["origin"])
    colors = np.stack([materials.colors] * 2, axis=1).take(surfaces, axis=0)
    if len(world.vertex_colors):
        colors *= world.vertex_colors.take(strokes["vertices"], axis=0)
    colors[..., 3] = cover_from(colors[..., 3], materials, surfaces)
    colors[surfaces == INK] = linear_from_srgb(inks.visible)
    colors[strokes["is_hidden"]] = linear_from_srgb(inks.hidden)
    return colors


@inline
def surfaces_of(attributes: Attributes, triangles: Lanes) -> Lanes:
    return gather(attributes.face_surfaces, gather(attributes.triangle_faces, triangles))


@inline
def face_colors(attributes: Attributes, surface_colors: Singles, triangles: Lanes) -> Quad:
    color = gather_quad(surface_colors, 4, surfaces_of(attributes, triangles), 0)
    if not len(attributes.face_colors):
        return color
    return tinted(attributes.face_colors, gather(attributes.triangle_faces, triangles), color)


@inline
def tinted(colors: Singles, rows: Lanes, tint: Quad) -> Quad:
    red, green, blue, alpha = gather_quad(colors, 4, rows, 0)
    return red * tint[0], green * tint[1], blue * tint[2], alpha * tint[3]
