"""The scene's surfaces as tables. A material is all of a surface but its colour."""

from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Array, Ints, Records, Singles
from renderer.base.color import linear_from_srgb
from renderer.base.lazy import per_owner
from renderer.raster.figures import NOTHING
from renderer.scene.surface import Surface, TextureMap
from renderer.shading.surfaces.mipmaps import COLORS, COLORS_WITH_ALPHA, NUMBERS
from renderer.shading.surfaces.textures import MAP, map_record, mean_texel
from renderer.stages.world import World

# In the order of `Surface.maps`.
BASE_MAP, METAL_MAP, NORMAL_MAP, OCCLUSION_MAP, GLOW_MAP, TRANSMISSION_MAP = range(6)
BLEND, MASK, OPAQUE = range(3)
MATERIAL = np.dtype(
    [
        ("is_lit", np.bool_),
        ("is_glossy", np.bool_),  # its look depends on where it is seen from
        ("has_maps", np.bool_),
        ("metallic", np.float32),
        ("roughness", np.float32),
        ("emissive", np.float32, 3),
        ("maps", np.int32, 6),  # places in `Materials.maps`, or NOTHING
        ("normal_scale", np.float32),
        ("occlusion_strength", np.float32),
        ("alpha_mode", np.int32),
        ("alpha_cutoff", np.float32),
        ("fade", np.float32),
        ("transmission", np.float32),
    ],
    align=True,
)
UNLIT = 0

_LARGEST = 1e15
_PLAIN = Surface(unlit=True)
_unlit_material = attrgetter("texture", "alpha_mode", "alpha_cutoff", "fade")
_lit_material = attrgetter(*(name for name in vars(_PLAIN) if name not in ("color", "opacity", "double_sided")))


class Materials(NamedTuple):
    colors: Singles
    """(surfaces, 4), linear. Alpha includes the opacity."""
    of_surface: Ints
    table: Records
    """The first is UNLIT. Surfaces that share a material are shaded together."""
    maps: Records
    """They point into the surfaces' bitmaps, which must outlive them."""
    is_lit: bool
    is_glossy: bool
    has_normal_maps: bool
    has_glass: bool
    """These four tell whether that holds for any of them."""


def materials_with(colors: Singles, of_surface: Ints, table: Records, maps: Records) -> Materials:
    is_lit, has_normal_maps = table["is_lit"], table["maps"][:, NORMAL_MAP] != NOTHING
    return Materials(
        colors,
        of_surface,
        table,
        maps,
        *(bool(each.any()) for each in (is_lit, is_lit & table["is_glossy"], has_normal_maps, table["transmission"])),
    )


@per_owner
def materials_for(world: World, *, lit: bool) -> Materials:
    surfaces = world.surfaces
    numbers, of_surface = {_unlit_material(_PLAIN): UNLIT}, []
    maps: dict[tuple[TextureMap, int], int] = {}
    table = [_material(_PLAIN, maps, lit=False)]
    for surface in surfaces:
        is_lit = lit and not surface.unlit
        key = _lit_material(surface) if is_lit or surface.transmission else _unlit_material(surface)
        number = numbers.setdefault(key, len(numbers))
        if number == len(table):
            table.append(_material(surface, maps, lit=is_lit))
        of_surface.append(number)
    colors = linear_from_srgb(np.array([each.color for each in surfaces]).reshape(-1, 4))
    colors[:, 3] *= [each.opacity for each in surfaces]
    records = np.array([map_record(*each) for each in maps], MAP)
    return materials_with(colors.astype(np.float32), np.array(of_surface, np.int32), np.array(table, MATERIAL), records)


def _material(surface: Surface, maps: dict[tuple[TextureMap, int], int], *, lit: bool) -> tuple[Any, ...]:
    has_alpha = surface.texture and surface.alpha_mode != "opaque" and surface.texture.bitmap.least_alpha < 1
    contents = (COLORS_WITH_ALPHA if has_alpha else COLORS, NUMBERS, NUMBERS, NUMBERS, COLORS, NUMBERS)
    used = surface.maps if lit else (surface.texture, None, None, None, None, surface.transmission_map)
    glows = lit and any(surface.emissive[:3])
    return (
        lit,
        surface.metallic > 0 or surface.roughness < 1 or surface.transmission > 0 or any(used),
        any(used),
        surface.metallic,
        surface.roughness,
        linear_from_srgb(surface.emissive[:3]) * min(surface.emissive_strength, _LARGEST) if glows else 0,
        [maps.setdefault(each, len(maps)) if each[0] else NOTHING for each in zip(used, contents, strict=True)],  # type: ignore[arg-type]
        min(max(surface.normal_scale, -_LARGEST), _LARGEST),
        surface.occlusion_strength,
        ("blend", "mask", "opaque").index(surface.alpha_mode),
        min(max(surface.alpha_cutoff, 0), 2),
        surface.fade,
        surface.transmission,
    )


def without_maps(materials: Materials) -> Materials:
    """With the mean metalness, roughness and glow of their maps."""
    table = materials.table.copy()
    for index in np.flatnonzero(table["has_maps"]):
        material = table[index]
        if (metal := material["maps"][METAL_MAP]) != NOTHING:
            _, roughness, metallic, _ = mean_texel(materials.maps[metal])
            material["roughness"], material["metallic"] = (
                material["roughness"] * roughness,
                material["metallic"] * metallic,
            )
        if (glow := material["maps"][GLOW_MAP]) != NOTHING:
            material["emissive"] *= mean_texel(materials.maps[glow])[:3]
    table["has_maps"], table["maps"] = False, NOTHING
    return materials._replace(table=table)


def cover_from(alphas: Array, materials: Materials, surfaces: Ints) -> Array:
    """How much (N, M) places hide what is behind them, given their alphas and (N,) surfaces."""
    used = materials.table[materials.of_surface]
    if (used["alpha_mode"] == BLEND).all() and (used["fade"] == 1).all():
        return alphas
    modes, cutoffs, fades = (used[name].take(surfaces)[:, None] for name in ("alpha_mode", "alpha_cutoff", "fade"))
    return np.asarray(np.where(modes == BLEND, alphas, (modes == OPAQUE) | (alphas >= cutoffs)) * fades)
