"""Lighting at the corners of triangles, for the shader to interpolate as plain colours."""

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Ints, Records, Singles
from renderer.base.jit import inline, kernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_most,
    convert,
    gather,
    gather_from,
    gather_triple,
    load,
    places_from,
    scatter_to,
    where,
)
from renderer.base.routines import call
from renderer.geometry.vectors import scaled, subtract
from renderer.raster.figures import NOTHING
from renderer.shading.batch import BATCH_SIZE, COLOR, NORMAL, POSITION, batch_memory, store_quad, store_triple
from renderer.shading.light.lights import Lighting
from renderer.shading.light.reflectance import light_step
from renderer.shading.surfaces.materials import (
    BASE_MAP,
    BLEND,
    GLOW_MAP,
    METAL_MAP,
    UNLIT,
    Materials,
    cover_from,
    materials_with,
    without_maps,
)
from renderer.shading.surfaces.textures import rough_means
from renderer.shading.triples import single
from renderer.shading.varyings.attributes import Attributes, face_colors, surfaces_of, tinted
from renderer.stages.cull import BACK

_GRAIN = 2_000
# Where there is only a colour and an alpha, as in an SVG, clear glass is this translucent.
_THROUGH_GLASS = 0.7


def light_corners(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> Singles:
    """(T, 3, 4): the light that each corner of the listed triangles returns, and how much it hides.

    A texture gives each triangle one colour. Nothing casts a shadow. The other rows are white.
    """
    lit = _lit_corners(attributes, without_maps(materials), lighting, facing, triangles)
    surfaces = attributes.face_surfaces[attributes.triangle_faces[triangles]]
    used = materials.table[materials.of_surface[surfaces]]
    textures = used["maps"][:, BASE_MAP]
    for number in np.unique(textures[textures != NOTHING]):
        texture, textured = materials.maps[number], triangles[textures == number]
        lit[textured] *= rough_means(texture, attributes.uvs[attributes.uv_at[texture["uv_set"], textured]])[:, None]
    lit[triangles, :, 3] = cover_from(lit[triangles, :, 3], materials, surfaces)
    lit[triangles, :, 3] *= (1 - _THROUGH_GLASS * used["transmission"] * (1 - used["metallic"]))[:, None]
    return lit


def prelit(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> tuple[Attributes, Materials]:
    """The same surfaces, white and unlit, with the light at their corners for colours. Textures stay per pixel."""
    at_corners, table = without_maps(materials), materials.table.copy()
    at_corners.table["emissive"][table["has_maps"]] = 0
    table["is_lit"], table["maps"][:, METAL_MAP:GLOW_MAP] = False, NOTHING
    is_plain = ~table["has_maps"] & (table["alpha_mode"] == BLEND) & (table["transmission"] == 0)
    of_surface = np.where(is_plain[materials.of_surface], UNLIT, materials.of_surface)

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
        materials_with(np.ones_like(materials.colors), of_surface, table, materials.maps),
    )


def _lit_corners(
    attributes: Attributes, materials: Materials, lighting: Lighting, facing: Bytes, triangles: Ints
) -> Singles:
    lit, lighting = np.ones((len(facing), 3, 4), np.float32), lighting._replace(lamps=lighting.lamps.copy())
    lighting.lamps["shadow"] = -1
    light = light_step(lighting, materials.table, POSITION, is_occluded=False)

    def light_some(first: int, end: int) -> None:
        _light(
            attributes,
            materials,
            lighting,
            light.address,
            facing,
            triangles[first:end],
            batch_memory(),
            lit.reshape(-1, 12),
        )

    parallel.over_ranges(light_some, len(triangles), _GRAIN)
    return lit


@kernel
def _light(
    attributes: Attributes,
    materials: Materials,
    lighting: Lighting,
    light: int,
    facing: Bytes,
    triangles: Ints,
    memory: Records,
    lit: Singles,
) -> None:
    """One corner at a time, of a batch of triangles that have the same material."""
    batch, first, end = memory[0], 0, 0
    while first < len(triangles):
        batch.material = materials.of_surface[surfaces_of(attributes, triangles[first])]
        while end < min(len(triangles), first + BATCH_SIZE):
            if materials.of_surface[surfaces_of(attributes, triangles[end])] != batch.material:
                break
            end += 1
        batch.size = end - first
        for corner in range(3):
            for at in range(0, batch.size, LANES):
                chosen = gather(triangles, places_from(first + at, end))
                _put_corners(attributes, materials, lighting, facing, chosen, corner, batch.values, at)
            call(light, batch)
            for at in range(0, batch.size, LANES):
                for channel in range(4):
                    value = at_most(load(batch.values, COLOR + channel, at), 1.0)
                    scatter_to(lit, gather(triangles, places_from(first + at, end)), 4 * corner + channel, value)
        first = end


@inline
def _put_corners(
    attributes: Attributes,
    materials: Materials,
    lighting: Lighting,
    facing: Bytes,
    triangles: Lanes,
    corner: int,
    values: Singles,
    at: int,
) -> None:
    color = face_colors(attributes, materials.colors, triangles)
    if len(attributes.colors):
        color = tinted(attributes.colors, gather_from(attributes.color_at, triangles, corner), color)
    side = where(convert(gather(facing, triangles), np.int32) == BACK, -1.0, 1.0)
    normal = gather_triple(attributes.normals, gather_from(attributes.normal_at, triangles, corner))
    position = gather_triple(attributes.lit_positions, gather_from(attributes.lit_position_at, triangles, corner))
    store_quad(values, COLOR, at, color)
    store_triple(values, NORMAL, at, scaled(normal, side))
    store_triple(values, POSITION, at, single(scaled(subtract(position, lighting.origin), lighting.scale)))
