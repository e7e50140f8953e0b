"""What a finish's maps do to its fragments, as glTF defines them."""

import numpy as np

from renderer.base.arrays import Record, Records, Singles
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import LANES, convert, load, store, where
from renderer.geometry.vectors import add, cross, dot, scaled, subtract
from renderer.raster.figures import NOTHING
from renderer.shading.batch import (
    ALPHA,
    BITANGENT,
    COLOR,
    COVER,
    GLOW,
    METALLIC,
    NORMAL,
    OCCLUSION,
    ROUGHNESS,
    TANGENT,
    TEXEL,
    load_triple,
    store_triple,
)
from renderer.shading.materials import BASE_MAP, BLEND, MASK, METAL_MAP, NORMAL_MAP, OCCLUSION_MAP
from renderer.shading.mipmaps import COLORS_WITH_ALPHA
from renderer.shading.textures import look_up
from renderer.shading.triples import plus, times, triple, unit

# Where in its pixel a mask is tested, to smooth its edge: the rotated grid of four samples.
_MASK_SAMPLES = ((-0.125, -0.375), (0.375, -0.125), (-0.375, 0.125), (0.125, 0.375))


@inline
def apply_maps(maps: Records, finish: Record, values: Singles, count: int) -> None:
    """Tint COLOR, bend NORMAL, and fill the rows from METALLIC to GLOW. TEXEL is left with the base map's."""
    for at in range(0, count, LANES):
        store(values, METALLIC, at, finish.metallic)
        store(values, ROUGHNESS, at, finish.roughness)
        store(values, OCCLUSION, at, 1.0)
        store_triple(values, GLOW, at, triple(finish.emissive))
    looked_up = NOTHING + 0
    for role in range(len(finish.maps) - 1, -1, -1):
        if finish.maps[role] == NOTHING:
            continue
        if finish.maps[role] != looked_up:  # Occlusion often shares its image with metalness and roughness.
            looked_up = finish.maps[role]
            look_up(maps[looked_up], values, count, 0.0, 0.0, 1.0)
        for at in range(0, count, LANES):
            texel = load_triple(values, TEXEL, at)
            if role == METAL_MAP:
                store(values, ROUGHNESS, at, finish.roughness * texel[1])
                store(values, METALLIC, at, finish.metallic * texel[2])
            elif role == NORMAL_MAP:
                _bend(finish.normal_scale, values, at)
            elif role == OCCLUSION_MAP:
                store(values, OCCLUSION, at, 1.0 + finish.occlusion_strength * (texel[0] - 1.0))
            else:
                row = COLOR if role == BASE_MAP else GLOW
                store_triple(values, row, at, times(load_triple(values, row, at), texel))
    for at in range(0, 0 if finish.is_lit else count, LANES):
        store_triple(values, COLOR, at, add(load_triple(values, COLOR, at), load_triple(values, GLOW, at)))


@inline
def _bend(strength: float, values: Singles, at: int) -> None:
    x, y, z = plus(scaled(load_triple(values, TEXEL, at), 2.0), -1.0)
    normal, tangent = unit(load_triple(values, NORMAL, at)), load_triple(values, TANGENT, at)
    right = unit(subtract(tangent, scaled(normal, dot(normal, tangent))))
    up = cross(normal, right)
    y = where(dot(up, load_triple(values, BITANGENT, at)) < 0.0, 0.0 - y, y)
    store_triple(values, NORMAL, at, add(scaled(normal, z), add(scaled(right, x * strength), scaled(up, y * strength))))


@subkernel
def settle_cover(maps: Records, finish: Record, values: Singles, count: int, is_smooth: bool) -> None:
    """COVER holds each fragment's alpha without its texture's. Make it the share that the fragment hides."""
    base = finish.maps[BASE_MAP]
    has_alpha = base != NOTHING and maps[base].content == COLORS_WITH_ALPHA
    tests = len(_MASK_SAMPLES) if has_alpha and is_smooth and finish.alpha_mode == MASK else 1
    for test in range(tests):
        if tests > 1:
            look_up(maps[base], values, count, _MASK_SAMPLES[test][0], _MASK_SAMPLES[test][1], 0.5)
        for at in range(0, count, LANES):
            alpha = load(values, COVER, at)
            if has_alpha:
                alpha = alpha * load(values, TEXEL + 3, at)
            if finish.alpha_mode != BLEND:
                cutoff = finish.alpha_cutoff if finish.alpha_mode == MASK else -1.0
                alpha = where(alpha >= cutoff, convert(1.0 / tests, np.float32), 0.0)
            # ALPHA is not yet in use, and holds the sum.
            store(values, ALPHA, at, alpha + load(values, ALPHA, at) if test else alpha)
    for at in range(0, count, LANES):
        store(values, COVER, at, load(values, ALPHA, at) * finish.fade)
