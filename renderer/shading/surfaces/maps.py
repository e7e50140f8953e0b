"""What a material's maps do to its fragments, as glTF defines them."""

import numpy as np

from renderer.base.arrays import Record, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, convert, load, store, where
from renderer.base.routines import Step, call, routine
from renderer.geometry.vectors import add, cross, dot, scaled, subtract
from renderer.raster.figures import NOTHING
from renderer.shading.batch import (
    ALPHA,
    BATCH,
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
from renderer.shading.surfaces.materials import (
    BASE_MAP,
    BLEND,
    GLOW_MAP,
    MASK,
    METAL_MAP,
    NORMAL_MAP,
    OCCLUSION_MAP,
    Materials,
)
from renderer.shading.surfaces.mipmaps import COLORS_WITH_ALPHA
from renderer.shading.triples import plus, times, triple, unit

# Where in its pixel a mask is tested, to smooth its edge: the rotated grid of four samples.
_MASK_SAMPLES = ((-0.125, -0.375), (0.375, -0.125), (-0.375, 0.125), (0.125, 0.375))
# Interpolation may take this much from an alpha that is the same at every corner.
_ROUNDING = 1e-5
# The share of a lamp's light that clear glass lets through. Its shadow has no tint.
_THROUGH_GLASS = 0.85


@routine(BATCH)
def apply_maps(batch: Record, materials: Materials, look_up: Step) -> None:
    """Tint COLOR, bend NORMAL, and fill the rows from METALLIC to GLOW. TEXEL is left with the base map's."""
    material, values, count = materials.table[batch.material], batch.values, batch.size
    if not material.has_maps:
        return
    for at in range(0, count, LANES):
        store(values, METALLIC, at, material.metallic)
        store(values, ROUGHNESS, at, material.roughness)
        store(values, OCCLUSION, at, 1.0)
        store_triple(values, GLOW, at, triple(material.emissive))
    looked_up = NOTHING + 0
    for role in range(GLOW_MAP, -1, -1):
        if material.maps[role] == NOTHING:
            continue
        if material.maps[role] != looked_up:  # Occlusion often shares its image with metalness and roughness.
            looked_up = material.maps[role]
            _look_up(look_up, batch, looked_up, 0.0, 0.0, 1.0)
        for at in range(0, count, LANES):
            texel = load_triple(values, TEXEL, at)
            if role == METAL_MAP:
                store(values, ROUGHNESS, at, material.roughness * texel[1])
                store(values, METALLIC, at, material.metallic * texel[2])
            elif role == NORMAL_MAP:
                _bend(material.normal_scale, values, at)
            elif role == OCCLUSION_MAP:
                store(values, OCCLUSION, at, 1.0 + material.occlusion_strength * (texel[0] - 1.0))
            else:
                row = COLOR if role == BASE_MAP else GLOW
                store_triple(values, row, at, times(load_triple(values, row, at), texel))
    for at in range(0, 0 if material.is_lit else count, LANES):
        store_triple(values, COLOR, at, add(load_triple(values, COLOR, at), load_triple(values, GLOW, at)))


@inline
def _bend(strength: float, values: Singles, at: int) -> None:
    x, y, z = plus(scaled(load_triple(values, TEXEL, at), 2.0), -1.0)
    normal, tangent = unit(load_triple(values, NORMAL, at)), load_triple(values, TANGENT, at)
    right = unit(subtract(tangent, scaled(normal, dot(normal, tangent))))
    up = cross(normal, right)
    y = where(dot(up, load_triple(values, BITANGENT, at)) < 0.0, 0.0 - y, y)
    store_triple(values, NORMAL, at, add(scaled(normal, z), add(scaled(right, x * strength), scaled(up, y * strength))))


@routine(BATCH)
def settle_cover(batch: Record, materials: Materials, look_up: Step, is_smooth: bool, glass_hides: bool) -> None:
    """COVER holds each fragment's alpha without its texture's. Make it the share that the fragment hides."""
    maps, material, values = materials.maps, materials.table[batch.material], batch.values
    base = material.maps[BASE_MAP]
    has_alpha = base != NOTHING and maps[base].content == COLORS_WITH_ALPHA
    tests = len(_MASK_SAMPLES) if has_alpha and is_smooth and material.alpha_mode == MASK else 1
    for test in range(tests):
        if tests > 1:
            _look_up(look_up, batch, base, _MASK_SAMPLES[test][0], _MASK_SAMPLES[test][1], 0.5)
        for at in range(0, batch.size, LANES):
            alpha = load(values, COVER, at)
            if has_alpha:
                alpha = alpha * load(values, TEXEL + 3, at)
            if material.alpha_mode != BLEND:
                cutoff = material.alpha_cutoff - _ROUNDING if material.alpha_mode == MASK else -1.0
                alpha = where(alpha >= cutoff, convert(1.0 / tests, np.float32), 0.0)
            # ALPHA is not yet in use, and holds the sum.
            store(values, ALPHA, at, alpha + load(values, ALPHA, at) if test else alpha)
    fade = material.fade * (
        1.0 if glass_hides else 1.0 - _THROUGH_GLASS * material.transmission * (1.0 - material.metallic)
    )
    for at in range(0, batch.size, LANES):
        alpha = load(values, ALPHA, at)
        store(values, COVER, at, where(alpha >= 1.0 - _ROUNDING, 1.0, alpha) * fade)


@inline
def _look_up(look_up: Step, batch: Record, number: int, right: float, down: float, span: float) -> None:
    batch.map, batch.footprint[0], batch.footprint[1], batch.footprint[2] = number, right, down, span
    call(look_up, batch)
