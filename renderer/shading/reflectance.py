"""How a surface returns light: glTF's metallic-roughness model, on lanes of fragments.

Light is scaled so that intensity 1, head on, gives a matt surface its own colour. For that to be exact, a
non-metal's highlight fades out as its roughness nears 1.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Record
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, convert, sqrt
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.shading import studio
from renderer.shading.lights import Lighting

Triple = tuple[Lanes, Lanes, Lanes]

_NON_METAL_REFLECTANCE = 0.04
# A perfect mirror's highlight would be smaller than a pixel, and too sharp for float32.
_LEAST_ROUGHNESS = 0.06
_TINY = 1e-30


@inline
def radiance(lighting: Lighting, finish: Record, color: Triple, normal: Triple, position: Triple) -> Triple:
    """The light that reaches the viewer. The normal need not have unit length."""
    normal = _unit(normal)
    metallic, roughness = finish.metallic, max(finish.roughness, _LEAST_ROUGHNESS)
    gloss = (1.0 - metallic) * (1.0 - roughness**4)
    diffuse = scaled(color, 1.0 - metallic)
    # The share of light that is mirrored, head on and at a grazing angle.
    head_on, grazing = _plus(scaled(color, metallic), gloss * _NON_METAL_REFLECTANCE), metallic + gloss
    view = _toward_viewer(lighting, position) if grazing > 0.0 else normal
    facing = at_least(dot(normal, view), 1e-3)

    light = add(_times(color, lighting.ambient), _triple(finish.emissive))
    for lamp in lighting.lamps:
        toward, strength = _arriving(lamp, position)
        lit = at_least(dot(normal, toward), 0.0)
        returned = diffuse
        if grazing > 0.0:
            highlight, fresnel = _microfacets(roughness, normal, view, toward, facing, lit)
            mirrored = _plus(scaled(head_on, 1.0 - fresnel), grazing * fresnel)
            entering = 1.0 - gloss * (_NON_METAL_REFLECTANCE + (1.0 - _NON_METAL_REFLECTANCE) * fresnel)
            returned = add(scaled(diffuse, entering), scaled(mirrored, highlight))
        light = add(light, _times(scaled(returned, lit * strength), _triple(lamp.color)))
    if not lighting.is_studio:
        return light

    upward = dot(normal, lighting.up)
    fresnel = _fifth_power(1.0 - facing) * (1.0 - roughness)
    mirrored = _plus(scaled(head_on, 1.0 - fresnel), grazing * fresnel)
    reflection = studio.room_reflection(2.0 * facing * upward - dot(view, lighting.up), roughness)
    light = add(light, add(scaled(diffuse, studio.room_light(upward)), scaled(mirrored, reflection)))
    return studio.softened(light[0]), studio.softened(light[1]), studio.softened(light[2])


@inline
def _microfacets(roughness: float, normal: Triple, view: Triple, toward: Triple, facing: Lanes, lit: Lanes) -> Any:
    """GGX's distribution times Smith's visibility (in Hammon's approximation), and Schlick's Fresnel weight."""
    alpha = roughness * roughness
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
        return _filled(_triple(lamp.place)), convert(1.0, np.float32)
    offset = subtract(_triple(lamp.place), position)
    falloff = 1.0 / at_least(dot(offset, offset), 1e-16)
    toward = scaled(offset, sqrt(falloff))
    cone = at_most(at_least(dot(toward, _triple(lamp.axis)) + lamp.opening, 0.0), 1.0)
    return toward, falloff * cone * cone * (3.0 - 2.0 * cone)


@inline
def _toward_viewer(lighting: Lighting, position: Triple) -> Triple:
    return scaled(_unit(position), -1.0) if lighting.is_perspective else _filled(lighting.toward_viewer)


@inline
def _unit(a: Triple) -> Triple:
    return scaled(a, 1.0 / sqrt(at_least(dot(a, a), _TINY)))


@inline
def _triple(row: Any) -> Triple:
    return row[0], row[1], row[2]


@inline
def _filled(a: Triple) -> Triple:
    return convert(a[0], np.float32), convert(a[1], np.float32), convert(a[2], np.float32)


@inline
def _plus(a: Triple, amount: Lanes) -> Triple:
    return a[0] + amount, a[1] + amount, a[2] + amount


@inline
def _times(a: Triple, b: Triple) -> Triple:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def _fifth_power(value: Lanes) -> Lanes:
    squared = value * value
    return squared * squared * value
