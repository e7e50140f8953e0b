"""What the shader interpolates across each triangle and along each stroke."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Records, Singles
from renderer.base.color import linear_from_srgb
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, gather
from renderer.geometry.vectors import vector_at
from renderer.scene.fields import Rgba
from renderer.shading.materials import Materials, cover_from
from renderer.shading.triples import Triple, times
from renderer.stages.styles import INK
from renderer.stages.world import Linework, World


class Attributes(NamedTuple):
    """Corner c of triangle t has `normals[normal_at[t, c]]`, and likewise for the others."""

    positions: Floats
    position_at: Ints
    normals: Singles
    normal_at: Ints
    colors: Singles
    """Empty where every corner is white."""
    color_at: Ints
    triangle_faces: Ints
    face_colors: Singles
    face_surfaces: Ints
    front_winding: float
    vertices: Floats
    """The true positions, also where `positions` are the centres of faces."""
    uvs: Singles
    uv_at: Ints
    """(sets, T, 3)."""
    shadowed_colors: Singles = np.empty((0, 4), np.float32)
    """Where `colors` are prelit and lamps cast shadows: the same without those lamps."""


def attributes_for(world: World, front_winding: float, *, flat: bool) -> Attributes:
    """With `flat`, every corner has the normal and the centre of its face."""
    smooth = Attributes(
        world.positions,
        world.triangles,
        world.normals,
        world.triangle_normals,
        world.vertex_colors,
        world.triangles,
        world.triangle_faces,
        world.face_colors,
        world.face_surfaces,
        front_winding,
        world.positions,
        *world.uvs,
    )
    if not flat:
        return smooth
    faces = np.repeat(world.triangle_faces, 3).reshape(-1, 3)
    normals = world.face_normals.astype(np.float32)
    return smooth._replace(positions=world.face_centers, position_at=faces, normals=normals, normal_at=faces)


def stroke_colors(world: World, linework: Linework, strokes: Records, materials: Materials, ink: Rgba) -> Singles:
    """(strokes, 2, 4): the colour at each end of each stroke's unclipped segment."""
    surfaces = linework.surfaces[strokes["origin"]]
    colors = np.repeat(materials.colors[surfaces, None], 2, axis=1)
    if len(world.vertex_colors):
        colors *= world.vertex_colors[strokes["vertices"]]
    colors[..., 3] = cover_from(colors[..., 3], materials.finishes[materials.finish_of[surfaces]])
    colors[surfaces == INK] = linear_from_srgb(ink)
    return colors


@inline
def face_color(attributes: Attributes, materials: Materials, face: Lanes) -> Triple:
    color = vector_at(materials.colors, gather(attributes.face_surfaces, face))
    return times(color, vector_at(attributes.face_colors, face)) if len(attributes.face_colors) else color


@inline
def face_alpha(attributes: Attributes, materials: Materials, face: int) -> float:
    alpha: float = materials.colors[attributes.face_surfaces[face], 3]
    return alpha * attributes.face_colors[face, 3] if len(attributes.face_colors) else alpha
