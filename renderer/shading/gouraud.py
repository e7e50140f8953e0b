"""Lighting at the corners of triangles, for the shader to interpolate as plain colours."""

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Ints, Singles
from renderer.base.jit import inline, kernel
from renderer.geometry.vectors import scaled, subtract, vector_at
from renderer.raster.figures import NOTHING
from renderer.shading.attributes import Attributes, face_alpha, face_color
from renderer.shading.batch import BATCH_SIZE, COLOR, NORMAL, POSITION, batch_memory, store_triple
from renderer.shading.lights import Lighting
from renderer.shading.materials import BASE_MAP, BLEND, GLOW_MAP, METAL_MAP, UNLIT, Materials, cover_from, without_maps
from renderer.shading.reflectance import light_batch
from renderer.shading.textures import rough_means
from renderer.stages.cull import BACK

_GRAIN = 2_000


def light_corners(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> Singles:
    """(T, 3, 4): the light that each corner of the listed triangles returns, and how much it hides.

    A texture gives each triangle one colour. Nothing casts a shadow. The other rows are white.
    """
    lit = _lit_corners(attributes, without_maps(materials), lighting, facing, triangles)
    finishes = materials.finishes[materials.finish_of[attributes.face_surfaces[attributes.triangle_faces[triangles]]]]
    textures = finishes["maps"][:, BASE_MAP]
    for number in np.unique(textures[textures != NOTHING]):
        texture, textured = materials.maps[number], triangles[textures == number]
        lit[textured] *= rough_means(texture, attributes.uvs[attributes.uv_at[texture["uv_set"], textured]])[:, None]
    lit[triangles, :, 3] = cover_from(lit[triangles, :, 3], finishes)
    return lit


def prelit(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> tuple[Attributes, Materials]:
    """The same surfaces, white and unlit, with the light at their corners for colours. Textures stay per pixel."""
    at_corners, finishes = without_maps(materials), materials.finishes.copy()
    at_corners.finishes["emissive"][finishes["has_maps"]] = 0
    finishes["is_lit"], finishes["maps"][:, METAL_MAP:GLOW_MAP] = False, NOTHING
    is_plain = ~finishes["has_maps"] & (finishes["alpha_mode"] == BLEND)
    finish_of = np.where(is_plain[materials.finish_of], UNLIT, materials.finish_of)

    lit = _lit_corners(attributes, at_corners, lighting, facing, triangles).reshape(-1, 4)
    shadowed, unshadowing = lit[:0], lighting.lamps[lighting.lamps["shadow"] < 0]
    if len(unshadowing) < len(lighting.lamps):
        shadowed = _lit_corners(attributes, at_corners, lighting._replace(lamps=unshadowing), facing, triangles)
    return (
        attributes._replace(
            colors=lit,
            shadowed_colors=shadowed.reshape(-1, 4),
            color_at=np.arange(len(lit), dtype=np.int32).reshape(-1, 3),
            face_colors=attributes.face_colors[:0],
        ),
        materials._replace(colors=np.ones_like(materials.colors), finish_of=finish_of, finishes=finishes),
    )


def _lit_corners(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> Singles:
    lit, lighting = np.ones((len(facing), 3, 4), np.float32), lighting._replace(lamps=lighting.lamps.copy())
    lighting.lamps["shadow"] = -1
    parallel.over_ranges(
        lambda first, end: _light(
            attributes, materials, lighting, facing, triangles[first:end], batch_memory().values, lit
        ),
        len(triangles),
        _GRAIN,
    )
    return lit


@inline
def _finish_of(attributes: Attributes, materials: Materials, triangle: int) -> int:
    return materials.finish_of[attributes.face_surfaces[attributes.triangle_faces[triangle]]]  # type: ignore[no-any-return]


@inline
def _put_corner(
    attributes: Attributes,
    materials: Materials,
    lighting: Lighting,
    side: float,
    triangle: int,
    corner: int,
    values: Singles,
    at: int,
) -> None:
    red, green, blue = face_color(attributes, materials, attributes.triangle_faces[triangle])
    if len(attributes.colors):
        tint = vector_at(attributes.colors, attributes.color_at[triangle, corner])
        red, green, blue = red * tint[0], green * tint[1], blue * tint[2]
    position = vector_at(attributes.positions, attributes.position_at[triangle, corner])
    store_triple(values, COLOR, at, (red, green, blue))
    store_triple(
        values, NORMAL, at, scaled(vector_at(attributes.normals, attributes.normal_at[triangle, corner]), side)
    )
    store_triple(values, POSITION, at, scaled(subtract(position, lighting.origin), lighting.scale))


@inline
def _corner_alpha(attributes: Attributes, materials: Materials, triangle: int, corner: int) -> float:
    alpha = face_alpha(attributes, materials, attributes.triangle_faces[triangle])
    return alpha * attributes.colors[attributes.color_at[triangle, corner], 3] if len(attributes.colors) else alpha


@kernel
def _light(
    attributes: Attributes,
    materials: Materials,
    lighting: Lighting,
    facing: Bytes,
    triangles: Ints,
    values: Singles,
    lit: Singles,
) -> None:
    first = end = 0
    while first < len(triangles):
        finish = _finish_of(attributes, materials, triangles[first])
        while end < min(len(triangles), first + BATCH_SIZE // 3):
            triangle = triangles[end]
            if _finish_of(attributes, materials, triangle) != finish:
                break
            side = -1.0 if facing[triangle] == BACK else 1.0
            for corner in range(3):
                _put_corner(attributes, materials, lighting, side, triangle, corner, values, 3 * (end - first) + corner)
                lit[triangle, corner, 3] = _corner_alpha(attributes, materials, triangle, corner)
            end += 1
        if materials.finishes[finish].is_lit:
            light_batch(lighting, materials.finishes[finish], values, 3 * (end - first))
        for at in range(3 * (end - first)):
            for channel in range(3):
                lit[triangles[first + at // 3], at % 3, channel] = min(values[COLOR + channel, at], 1.0)
        first = end
