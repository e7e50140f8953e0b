"""How a surface returns light: glTF's metallic-roughness model, on lanes of fragments.

Light is scaled so that intensity 1, head on, gives a matt surface its own colour. For that to be exact, a
non-metal's highlight fades out as its roughness nears 1.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most, convert, load, sqrt
from renderer.base.routines import routine
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.shading.batch import (
    BATCH,
    COLOR,
    GLOW,
    METALLIC,
    NORMAL,
    OCCLUSION,
    ROUGHNESS,
    UNSHADOWED,
    load_triple,
    store_triple,
)
from renderer.shading.light import studio
from renderer.shading.light.lights import Lighting
from renderer.shading.triples import Triple, plus, single, smoothstep, times, triple, unit

_NON_METAL_REFLECTANCE = 0.04
# A perfect mirror's highlight would be smaller than a pixel, and too sharp for float32.
_LEAST_ROUGHNESS = 0.06


@routine(BATCH)
def light_batch(batch: Record, lighting: Lighting, materials: Records, position_row: int) -> None:
    """Replace each fragment's colour with the light that reaches the viewer. Normals need not have unit length."""
    material = materials[batch.material]
    if material.is_lit and (material.is_glossy or lighting.is_studio):
        _light_fully(lighting, material, batch.values, position_row, batch.size)
    elif material.is_lit:
        _light_matt(lighting, material, batch.values, position_row, batch.size)


@inline
def _light_matt(lighting: Lighting, material: Record, values: Singles, position_row: int, count: int) -> None:
    """What is left of the whole model where there are no highlights, maps or studio."""
    ambient, glow = single(lighting.ambient), single(material.emissive)
    for at in range(0, count, LANES):
        light, normal = ambient, unit(load_triple(values, NORMAL, at))
        for lamp in lighting.lamps:
            toward, strength = _arriving(lamp, values, position_row, at)
            light = add(light, scaled(triple(lamp.color), at_least(dot(normal, toward), 0.0) * strength))
        store_triple(values, COLOR, at, add(times(load_triple(values, COLOR, at), light), glow))


@inline
def _light_fully(lighting: Lighting, material: Record, values: Singles, position_row: int, count: int) -> None:
    shines = material.is_glossy
    least_roughness = studio.LEAST_ROUGHNESS if lighting.is_studio else _LEAST_ROUGHNESS
    for at in range(0, count, LANES):
        color, normal = load_triple(values, COLOR, at), unit(load_triple(values, NORMAL, at))
        metallic, roughness, openness, glow = _material_at(material, values, at)
        gloss = (1.0 - metallic) * (1.0 - roughness * roughness * (roughness * roughness))
        diffuse = scaled(color, 1.0 - metallic)
        # The share of light that is mirrored, head on and at a grazing angle.
        head_on, grazing = plus(scaled(color, metallic), gloss * _NON_METAL_REFLECTANCE), metallic + gloss
        view = _toward_viewer(lighting, load_triple(values, position_row, at)) if shines else normal
        facing = at_least(dot(normal, view), 1e-3)

        light = add(times(scaled(color, openness), lighting.ambient), glow)
        for lamp in lighting.lamps:
            toward, strength = _arriving(lamp, values, position_row, at)
            lit = at_least(dot(normal, toward), 0.0)
            returned = diffuse
            if shines and lamp.makes_highlight:
                rough = at_least(roughness, least_roughness)
                highlight, fresnel = _microfacets(rough * rough, normal, view, toward, facing, lit)
                mirrored = plus(scaled(head_on, 1.0 - fresnel), grazing * fresnel)
                entering = 1.0 - gloss * (_NON_METAL_REFLECTANCE + (1.0 - _NON_METAL_REFLECTANCE) * fresnel)
                returned = add(scaled(diffuse, entering), scaled(mirrored, highlight))
            light = add(light, times(scaled(returned, lit * strength), triple(lamp.color)))
        if lighting.is_studio:
            light = add(light, scaled(diffuse, studio.room_light(lighting.room, normal) * openness))
            if shines:
                fresnel = _fifth_power(1.0 - facing) * (1.0 - roughness)
                seen = studio.room_reflection(lighting.room, subtract(scaled(normal, 2.0 * facing), view), roughness)
                light = add(light, scaled(plus(scaled(head_on, 1.0 - fresnel), grazing * fresnel), seen * openness))
            light = studio.softened(light[0]), studio.softened(light[1]), studio.softened(light[2])
        store_triple(values, COLOR, at, light)


@inline
def _material_at(material: Record, values: Singles, at: int) -> tuple[Lanes, Lanes, Lanes, Triple]:
    """Metalness, roughness, the share of the surroundings that is open to the surface, and its own light."""
    if material.has_maps:
        metallic, roughness = load(values, METALLIC, at), load(values, ROUGHNESS, at)
        return metallic, roughness, load(values, OCCLUSION, at), load_triple(values, GLOW, at)
    metallic, roughness = convert(material.metallic, np.float32), convert(material.roughness, np.float32)
    return metallic, roughness, convert(1.0, np.float32), single(material.emissive)


@inline
def _microfacets(alpha: Lanes, normal: Triple, view: Triple, toward: Triple, facing: Lanes, lit: Lanes) -> Any:
    """GGX's distribution times Smith's visibility (in Hammon's approximation), and Schlick's Fresnel weight."""
    halfway = add(view, toward)
    squared = at_least(dot(halfway, halfway), 1e-12)
    along = dot(normal, halfway)
    spread = at_most(along * along / squared, 1.0) * (alpha * alpha - 1.0) + 1.0
    masking = (2.0 - 2.0 * alpha) * lit * facing + alpha * (lit + facing)
    return 0.5 * alpha * alpha / (spread * spread * masking), _fifth_power(1.0 - 0.5 * sqrt(squared))


@inline
def _arriving(lamp: Record, values: Singles, position_row: int, at: int) -> tuple[Triple, Lanes]:
    """The direction toward a lamp, and the share of its light that arrives."""
    unshadowed = load(values, UNSHADOWED + lamp.shadow, at) if lamp.shadow >= 0 else convert(1.0, np.float32)
    if not lamp.has_position:
        return single(lamp.place), unshadowed
    offset = subtract(triple(lamp.place), load_triple(values, position_row, at))
    falloff = 1.0 / at_least(dot(offset, offset), 1e-16)
    toward = scaled(offset, sqrt(falloff))
    return toward, unshadowed * falloff * smoothstep(dot(toward, triple(lamp.axis)) + lamp.opening)


@inline
def _toward_viewer(lighting: Lighting, position: Triple) -> Triple:
    return scaled(unit(position), -1.0) if lighting.is_perspective else single(lighting.toward_viewer)


@inline
def _fifth_power(value: Lanes) -> Lanes:
    squared = value * value
    return squared * squared * value
