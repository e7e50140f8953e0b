"""All that the shader knows of a picture."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Singles
from renderer.shading.attributes import Attributes, attributes_for
from renderer.shading.fog import CLEAR, Haze
from renderer.shading.lights import UNLIT_SCENE, Lighting
from renderer.shading.materials import Materials, materials_for
from renderer.shading.reflectance import is_glossy
from renderer.shading.resolve import Background, background_for
from renderer.shading.shadows import NO_SHADOWS, Shadows
from renderer.stages.world import World

NO_STROKES = np.empty((0, 2, 4), np.float32)


class Needs(NamedTuple):
    """What lighting will read of a fragment, beside its colour."""

    normals: bool = False
    positions: bool = False


class Shader(NamedTuple):
    attributes: Attributes
    materials: Materials
    lighting: Lighting
    stroke_colors: Singles
    background: Background
    see_through: Flags
    """For each source; empty if none is."""
    haze: Haze = CLEAR
    shadows: Shadows = NO_SHADOWS
    needs: Needs = Needs()


def needs_of(materials: Materials, lighting: Lighting) -> Needs:
    lit = [finish for finish in materials.finishes if finish["is_lit"]]
    return Needs(bool(lit), any(map(is_glossy, lit)) or bool(lit and lighting.lamps["has_position"].any()))


def see_through_sources(world: World, stroke_colors: Singles) -> Flags:
    strokes = (stroke_colors[..., 3] < 1).any(axis=1)
    if not (world.see_through.any() or strokes.any()):
        return np.empty(0, np.bool_)
    return np.concatenate([world.see_through[world.triangle_faces], strokes])


def bare_shader(world: World, stroke_colors: Singles = NO_STROKES) -> Shader | None:
    """One that is good only for telling how much each figure hides; None if all of them are solid."""
    see_through = see_through_sources(world, stroke_colors)
    if not len(see_through):
        return None
    attributes, materials = attributes_for(world, 1.0, flat=False), materials_for(world.surfaces, lit=False)
    return Shader(attributes, materials, UNLIT_SCENE, stroke_colors, background_for((0, 0, 0, 0)), see_through)
