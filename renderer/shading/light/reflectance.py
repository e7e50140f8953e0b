"""How a surface returns light: glTF's metallic-roughness model, on lanes of fragments.

Light is scaled so that intensity 1, head on, gives a matt surface its own colour. For that to be exact, a
non-metal's highlight fades out as its roughness nears 1.

The work is a few short loops over the batch. The processor overlaps the rounds of a short loop, and so never waits for
a root or a division; in one long loop it does.
"""

from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most, bits, convert, load, sqrt, store
from renderer.base.routines import Closure, Step, call, routine
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.shading.batch import (
    BATCH,
    COLOR,
    DIFFUSE,
    GLOW,
    GRAZING,
    HEAD_ON,
    METALLIC,
    NORMAL,
    OCCLUSION,
    ROUGHNESS,
    UNSHADOWED,
    VIEW,
    load_triple,
    store_triple,
)
from renderer.shading.light import studio
from renderer.shading.light.lights import Lighting
from renderer.shading.triples import Triple, plus, single, smoothstep, times, triple, unit

_NON_METAL_REFLECTANCE = 0.04
# A perfect mirror's highlight would be smaller than a pixel, and too sharp for float32.
_LEAST_ROUGHNESS = 0.06


class _Material(NamedTuple):
    """Copied out of its record, as a lamp is, so that what follows from it alone is worked out before a loop."""

    is_glossy: bool
    has_maps: bool
    metallic: float
    roughness: float
    emissive: Triple
    is_occluded: bool
    """Whether OCCLUSION is filled."""


class _Lamp(NamedTuple):
    color: Triple
    place: Triple
    has_position: bool
    axis: Triple
    opening: float
    makes_highlight: bool
    shadow: int


@inline
def _lamp_in(lamp: Record) -> _Lamp:
    color, place, axis = triple(lamp.color), triple(lamp.place), triple(lamp.axis)
    return _Lamp(color, place, lamp.has_position, axis, lamp.opening, lamp.makes_highlight, lamp.shadow)


@inline
def material_in(given: Record, is_occluded: bool) -> _Material:
    glow, is_occluded = triple(given.emissive), is_occluded or given.has_maps
    return _Material(given.is_glossy, given.has_maps, given.metallic, given.roughness, glow, is_occluded)


def light_step(lighting: Lighting, materials: Records, position_row: int, *, is_occluded: bool) -> Closure:
    """Replaces each fragment's colour with the light that reaches the viewer. Normals need not have unit length."""
    sky = None
    if len(lighting.sky.levels):
        from renderer.shading.environment.lookup import start_with_sky

        sky = start_with_sky(lighting.sky, materials, is_occluded)
    return _light_batch(lighting, materials, position_row, is_occluded, sky)


@routine(BATCH)
def _light_batch(
    batch: Record, lighting: Lighting, materials: Records, position_row: int, is_occluded: bool, sky: Step
) -> None:
    given, values, count = materials[batch.material], batch.values, batch.size
    if not given.is_lit:
        return
    material = material_in(given, is_occluded)
    is_matt = not (material.is_glossy or lighting.is_studio or sky != 0)
    for at in range(0, count, LANES):
        store_triple(values, NORMAL, at, unit(load_triple(values, NORMAL, at)))
        if material.is_glossy:
            store_triple(values, VIEW, at, toward_viewer(lighting, load_triple(values, position_row, at)))
        elif is_matt:
            store_triple(values, DIFFUSE, at, scaled(single(lighting.ambient), _openness(material, values, at)))
    if sky != 0:
        call(sky, batch)
    elif not is_matt:
        _start_with_room(lighting, material, values, count)
    for record in lighting.lamps:
        lamp = _lamp_in(record)
        if material.is_glossy and lamp.makes_highlight:
            _add_highlight(lighting, material, lamp, values, position_row, count)
        else:
            for at in range(0, count, LANES):
                _add(
                    values,
                    DIFFUSE,
                    at,
                    lamp.color,
                    _irradiance(lamp, values, position_row, at, load_triple(values, NORMAL, at)),
                )
    if is_matt:
        _reflect_matt(material, values, count)
    else:
        _reflect(lighting, material, values, count)


@inline
def _start_with_room(lighting: Lighting, material: _Material, values: Singles, count: int) -> None:
    mirrors_room, dark = lighting.is_studio and material.is_glossy, single((0.0, 0.0, 0.0))
    for at in range(0, count, LANES):
        normal = load_triple(values, NORMAL, at)
        diffuse = studio.room_light(lighting.room, normal) if lighting.is_studio else dark[0]
        store_triple(values, DIFFUSE, at, (diffuse, diffuse, diffuse))
        if mirrors_room:  # The rows hold the ray and a share, for the next loop.
            view, (_, roughness, _, _) = load_triple(values, VIEW, at), material_at(material, values, at)
            store_triple(values, HEAD_ON, at, mirrored(normal, view))
            store(values, GRAZING, at, grazing_share(normal, view, roughness))
        else:
            store_triple(values, HEAD_ON, at, dark)
            store_triple(values, GRAZING, at, dark)
    for at in range(0, count if mirrors_room else 0, LANES):
        _, roughness, _, _ = material_at(material, values, at)
        seen = studio.room_reflection(lighting.room, load_triple(values, HEAD_ON, at), roughness)
        grazing = seen * load(values, GRAZING, at)
        store_triple(values, HEAD_ON, at, (seen - grazing, seen - grazing, seen - grazing))
        store_triple(values, GRAZING, at, (grazing, grazing, grazing))


@inline
def _add_highlight(
    lighting: Lighting, material: _Material, lamp: _Lamp, values: Singles, position_row: int, count: int
) -> None:
    least_roughness = studio.LEAST_ROUGHNESS if lighting.is_studio else _LEAST_ROUGHNESS
    for at in range(0, count, LANES):
        normal, view = load_triple(values, NORMAL, at), load_triple(values, VIEW, at)
        (toward, strength), (metallic, roughness, _, _) = (
            _arriving(lamp, values, position_row, at),
            material_at(material, values, at),
        )
        lit, rough = at_least(dot(normal, toward), 0.0), at_least(roughness, least_roughness)
        highlight, fresnel = _microfacets(rough * rough, normal, view, toward, _facing(normal, view), lit)
        entering = 1.0 - _gloss(metallic, roughness) * (
            _NON_METAL_REFLECTANCE + (1.0 - _NON_METAL_REFLECTANCE) * fresnel
        )
        arriving = lit * strength
        _add(values, DIFFUSE, at, lamp.color, arriving * entering)
        _add(values, HEAD_ON, at, lamp.color, highlight * (arriving * (1.0 - fresnel)))
        _add(values, GRAZING, at, lamp.color, highlight * (arriving * fresnel))


@inline
def _reflect(lighting: Lighting, material: _Material, values: Singles, count: int) -> None:
    """Give the light that has been gathered the surface's colours."""
    for at in range(0, count, LANES):
        color, (metallic, roughness, openness, glow) = (
            load_triple(values, COLOR, at),
            material_at(material, values, at),
        )
        gloss = _gloss(metallic, roughness)
        scattered = add(scaled(load_triple(values, DIFFUSE, at), 1.0 - metallic), scaled(lighting.ambient, openness))
        head_on = times(load_triple(values, HEAD_ON, at), plus(scaled(color, metallic), gloss * _NON_METAL_REFLECTANCE))
        grazing = scaled(load_triple(values, GRAZING, at), metallic + gloss)
        light = add(times(color, scattered), add(head_on, grazing))
        if lighting.is_studio and bits(at_least(at_least(light[0], light[1]), light[2]) > studio.SHOULDER):
            light = studio.softened(light)
        # The studio's lamps are as wide as its walls, so all of its light can be hidden.
        store_triple(values, COLOR, at, add(scaled(light, openness) if lighting.is_studio else light, glow))


@inline
def _reflect_matt(material: _Material, values: Singles, count: int) -> None:
    """What is left of `_reflect` where there are no highlights, maps or studio."""
    for at in range(0, count, LANES):
        light = times(load_triple(values, COLOR, at), load_triple(values, DIFFUSE, at))
        store_triple(values, COLOR, at, add(light, single(material.emissive)))


@inline
def _add(values: Singles, row: int, at: int, color: Triple, amount: Lanes) -> None:
    store_triple(values, row, at, add(load_triple(values, row, at), scaled(color, amount)))


@inline
def _irradiance(lamp: _Lamp, values: Singles, position_row: int, at: int, normal: Triple) -> Lanes:
    toward, strength = _arriving(lamp, values, position_row, at)
    return at_least(dot(normal, toward), 0.0) * strength


@inline
def _facing(normal: Triple, view: Triple) -> Lanes:
    return at_least(dot(normal, view), 1e-3)


@inline
def mirrored(normal: Triple, view: Triple) -> Triple:
    return subtract(scaled(normal, 2.0 * _facing(normal, view)), view)


@inline
def grazing_share(normal: Triple, view: Triple, roughness: Lanes) -> Lanes:
    """Of the surroundings' reflection: Schlick's Fresnel weight, which roughness wears away."""
    return _fifth_power(1.0 - _facing(normal, view)) * (1.0 - roughness)


@inline
def coat_reflectance(normal: Triple, view: Triple, roughness: Lanes) -> Lanes:
    """The share of its surroundings' light that a non-metal mirrors."""
    fresnel = _NON_METAL_REFLECTANCE + (1.0 - _NON_METAL_REFLECTANCE) * grazing_share(normal, view, roughness)
    return _gloss(convert(0.0, np.float32), roughness) * fresnel


@inline
def _gloss(metallic: Lanes, roughness: Lanes) -> Lanes:
    """How much of a non-metal's coat there is."""
    return (1.0 - metallic) * (1.0 - roughness * roughness * (roughness * roughness))


@inline
def material_at(material: _Material, values: Singles, at: int) -> tuple[Lanes, Lanes, Lanes, Triple]:
    """Metalness, roughness, the share of the surroundings that is open to the surface, and its own light."""
    if material.has_maps:
        metallic, roughness = load(values, METALLIC, at), load(values, ROUGHNESS, at)
        return metallic, roughness, load(values, OCCLUSION, at), load_triple(values, GLOW, at)
    metallic, roughness = convert(material.metallic, np.float32), convert(material.roughness, np.float32)
    return metallic, roughness, _openness(material, values, at), single(material.emissive)


@inline
def _openness(material: _Material, values: Singles, at: int) -> Lanes:
    return load(values, OCCLUSION, at) if material.is_occluded else convert(1.0, np.float32)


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
def _arriving(lamp: _Lamp, values: Singles, position_row: int, at: int) -> tuple[Triple, Lanes]:
    """The direction toward a lamp, and the share of its light that arrives."""
    unshadowed = load(values, UNSHADOWED + lamp.shadow, at) if lamp.shadow >= 0 else convert(1.0, np.float32)
    if not lamp.has_position:
        return single(lamp.place), unshadowed
    offset = subtract(lamp.place, load_triple(values, position_row, at))
    falloff = 1.0 / at_least(dot(offset, offset), 1e-16)
    toward = scaled(offset, sqrt(falloff))
    return toward, unshadowed * falloff * smoothstep(dot(toward, lamp.axis) + lamp.opening)


@inline
def toward_viewer(lighting: Lighting, position: Triple) -> Triple:
    return scaled(unit(position), -1.0) if lighting.is_perspective else single(lighting.toward_viewer)


@inline
def _fifth_power(value: Lanes) -> Lanes:
    squared = value * value
    return squared * squared * value
