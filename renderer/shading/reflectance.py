"""How a surface returns light: glTF's metallic-roughness model, on lanes of fragments.

Light is scaled so that intensity 1, head on, gives a matt surface its own colour. For that to be exact, a
non-metal's highlight fades out as its roughness nears 1.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Record, Singles
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import LANES, Lanes, at_least, at_most, convert, load, sqrt
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.shading import studio
from renderer.shading.batch import (
    COLOR,
    GLOW,
    METALLIC,
    NORMAL,
    OCCLUSION,
    POSITION,
    ROUGHNESS,
    UNSHADOWED,
    load_triple,
    store_triple,
)
from renderer.shading.lights import Lighting
from renderer.shading.triples import Triple, filled, plus, smoothstep, times, triple, unit

_NON_METAL_REFLECTANCE = 0.04
# A perfect mirror's highlight would be smaller than a pixel, and too sharp for float32.
_LEAST_ROUGHNESS = 0.06


@inline
def is_glossy(finish: Record) -> bool:
    """Whether its look depends on where it is seen from."""
    return bool(finish["metallic"] > 0.0 or finish["roughness"] < 1.0 or finish["has_maps"])


@subkernel
def light_batch(lighting: Lighting, finish: Record, values: Singles, count: int) -> None:
    """Replace each fragment's colour with the light that reaches the viewer. Normals need not have unit length."""
    shines = is_glossy(finish)
    least_roughness = studio.LEAST_ROUGHNESS if lighting.is_studio else _LEAST_ROUGHNESS
    for at in range(0, count, LANES):
        color, position = load_triple(values, COLOR, at), load_triple(values, POSITION, at)
        normal = unit(load_triple(values, NORMAL, at))
        metallic, roughness, openness, glow = _finish_at(finish, values, at)
        gloss = (1.0 - metallic) * (1.0 - roughness * roughness * (roughness * roughness))
        diffuse = scaled(color, 1.0 - metallic)
        # The share of light that is mirrored, head on and at a grazing angle.
        head_on, grazing = plus(scaled(color, metallic), gloss * _NON_METAL_REFLECTANCE), metallic + gloss
        view = _toward_viewer(lighting, position) if shines else normal
        facing = at_least(dot(normal, view), 1e-3)

        light = add(times(scaled(color, openness), lighting.ambient), glow)
        for lamp in lighting.lamps:
            toward, strength = _arriving(lamp, position)
            if lamp.shadow >= 0:
                strength = strength * load(values, UNSHADOWED + lamp.shadow, at)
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
def _finish_at(finish: Record, values: Singles, at: int) -> tuple[Lanes, Lanes, Lanes, Triple]:
    """Metalness, roughness, the share of the surroundings that is open to the surface, and its own light."""
    if finish.has_maps:
        metallic, roughness = load(values, METALLIC, at), load(values, ROUGHNESS, at)
        return metallic, roughness, load(values, OCCLUSION, at), load_triple(values, GLOW, at)
    metallic, roughness = convert(finish.metallic, np.float32), convert(finish.roughness, np.float32)
    return metallic, roughness, convert(1.0, np.float32), filled(finish.emissive)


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
def _arriving(lamp: Record, position: Triple) -> tuple[Triple, Lanes]:
    """The direction toward a lamp, and the share of its light that arrives."""
    if not lamp.has_position:
        return filled(lamp.place), convert(1.0, np.float32)
    offset = subtract(triple(lamp.place), position)
    falloff = 1.0 / at_least(dot(offset, offset), 1e-16)
    toward = scaled(offset, sqrt(falloff))
    return toward, falloff * smoothstep(dot(toward, triple(lamp.axis)) + lamp.opening)


@inline
def _toward_viewer(lighting: Lighting, position: Triple) -> Triple:
    return scaled(unit(position), -1.0) if lighting.is_perspective else filled(lighting.toward_viewer)


@inline
def _fifth_power(value: Lanes) -> Lanes:
    squared = value * value
    return squared * squared * value
