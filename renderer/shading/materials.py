"""The scene's surfaces as tables. A finish is all of a surface but its colour."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Array, Ints, Records, Singles
from renderer.base.color import linear_from_srgb
from renderer.raster.figures import NOTHING
from renderer.scene.surface import Surface, TextureMap
from renderer.shading.mipmaps import COLORS, COLORS_WITH_ALPHA, NUMBERS
from renderer.shading.textures import MAP, map_record, mean_texel

# In the order of `Surface.maps`.
BASE_MAP, METAL_MAP, NORMAL_MAP, OCCLUSION_MAP, GLOW_MAP = range(5)
BLEND, MASK, OPAQUE = range(3)
FINISH = np.dtype(
    [
        ("is_lit", np.bool_),
        ("has_maps", np.bool_),
        ("metallic", np.float32),
        ("roughness", np.float32),
        ("emissive", np.float32, 3),
        ("maps", np.int32, 5),  # places in `Materials.maps`, or NOTHING
        ("normal_scale", np.float32),
        ("occlusion_strength", np.float32),
        ("alpha_mode", np.int32),
        ("alpha_cutoff", np.float32),
        ("fade", np.float32),
    ],
    align=True,
)
UNLIT = 0

_LARGEST = 1e15
_PLAIN = Surface(unlit=True)
_unlit_finish = attrgetter("texture", "alpha_mode", "alpha_cutoff", "fade")
_lit_finish = attrgetter(*(name for name in vars(_PLAIN) if name not in ("color", "opacity", "double_sided")))


class Materials(NamedTuple):
    colors: Singles
    """(surfaces, 4), linear. Alpha includes the opacity."""
    finish_of: Ints
    finishes: Records
    """The first is UNLIT. Surfaces that share a finish are shaded together."""
    maps: Records
    """They point into the surfaces' bitmaps, which must outlive them."""


def materials_for(surfaces: Sequence[Surface], *, lit: bool) -> Materials:
    numbers, finish_of = {_unlit_finish(_PLAIN): UNLIT}, []
    maps: dict[tuple[TextureMap, int], int] = {}
    finishes = [_finish(_PLAIN, maps, lit=False)]
    for surface in surfaces:
        is_lit = lit and not surface.unlit
        number = numbers.setdefault(_lit_finish(surface) if is_lit else _unlit_finish(surface), len(numbers))
        if number == len(finishes):
            finishes.append(_finish(surface, maps, lit=is_lit))
        finish_of.append(number)
    colors = linear_from_srgb(np.array([each.color for each in surfaces]).reshape(-1, 4))
    colors[:, 3] *= [each.opacity for each in surfaces]
    records = np.array([map_record(*each) for each in maps], MAP)
    return Materials(colors.astype(np.float32), np.array(finish_of, np.int32), np.array(finishes, FINISH), records)


def _finish(surface: Surface, maps: dict[tuple[TextureMap, int], int], *, lit: bool) -> tuple[Any, ...]:
    has_alpha = surface.texture and surface.alpha_mode != "opaque" and surface.texture.bitmap.least_alpha < 1
    contents = (COLORS_WITH_ALPHA if has_alpha else COLORS, NUMBERS, NUMBERS, NUMBERS, COLORS)
    used = surface.maps if lit else (surface.texture, None, None, None, None)
    glows = lit and any(surface.emissive[:3])
    return (
        lit,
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
    )


def without_maps(materials: Materials) -> Materials:
    """With the mean metalness, roughness and glow of their maps."""
    finishes = materials.finishes.copy()
    for index in np.flatnonzero(finishes["has_maps"]):
        finish = finishes[index]
        if (metal := finish["maps"][METAL_MAP]) != NOTHING:
            _, roughness, metallic, _ = mean_texel(materials.maps[metal])
            finish["roughness"], finish["metallic"] = finish["roughness"] * roughness, finish["metallic"] * metallic
        if (glow := finish["maps"][GLOW_MAP]) != NOTHING:
            finish["emissive"] *= mean_texel(materials.maps[glow])[:3]
    finishes["has_maps"], finishes["maps"] = False, NOTHING
    return materials._replace(finishes=finishes)


def cover_from(alphas: Array, finishes: Records) -> Array:
    """How much (N, M) places hide what is behind them, given their alphas and (N,) finishes."""
    modes, cutoffs, fades = (finishes[name][:, None] for name in ("alpha_mode", "alpha_cutoff", "fade"))
    return np.asarray(np.where(modes == BLEND, alphas, (modes == OPAQUE) | (alphas >= cutoffs)) * fades)
