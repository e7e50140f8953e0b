"""The shade stage: which steps a picture's fragments take. A step that no surface or light needs is left out."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Bytes, Flags, Singles
from renderer.base.lazy import per_owner
from renderer.base.routines import Closure
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.scan import ALL_SOLID, Raster
from renderer.shading import batch
from renderer.shading.batches import Lookup, shade_band
from renderer.shading.light.fog import Fog, apply_fog
from renderer.shading.light.lights import UNLIT_SCENE, Lighting
from renderer.shading.light.reflectance import light_step
from renderer.shading.occlusion.lookup import Occlusion, find_occlusion
from renderer.shading.pixels.samples import hide_faces, join_patches
from renderer.shading.shadows.lookup import Shadows, find_shadows
from renderer.shading.surfaces.glass import let_through
from renderer.shading.surfaces.maps import apply_maps, settle_cover
from renderer.shading.surfaces.materials import Materials, materials_for
from renderer.shading.surfaces.sampling import look_up
from renderer.shading.varyings import frames, planes
from renderer.shading.varyings.attributes import NO_STROKE_COLORS, Attributes, attributes_for
from renderer.shading.varyings.interpolation import (
    differentiate_uvs,
    fill_color,
    interpolate,
    interpolate_strokes,
    spread,
)
from renderer.shading.varyings.tangents import NO_TANGENTS, set_up_own_tangents, tangents_of
from renderer.stages.world import World


class Program(NamedTuple):
    set_ups: list[Closure]
    """For the triangles that show."""
    steps: list[Closure]
    """For each batch of fragments."""

    def add(self, set_up: Closure, *steps: Closure) -> None:
        self.set_ups.append(set_up)
        self.steps.extend(steps)


class Surfaces:
    """The part of a shader that does not depend on the camera or the lights."""

    def __init__(self, attributes: Attributes, materials: Materials, tangents: Singles = NO_TANGENTS) -> None:
        self.attributes, self.materials = attributes, materials
        only = int(materials.of_surface[0]) if len(np.unique(materials.of_surface)) == 1 else NOTHING
        self.lookup = Lookup(attributes.triangle_faces, attributes.face_surfaces, materials.of_surface, only)
        self.varyings = _varyings(attributes, materials, tangents) if len(attributes.triangles) else Program([], [])
        self.look_up = look_up(materials.maps) if len(materials.maps) else None
        self.maps = [apply_maps(materials, self.look_up)] if self.look_up else []


@per_owner
def surfaces_for(world: World, *, lit: bool, flat: bool) -> Surfaces:
    materials = materials_for(world, lit=lit)
    tangents = tangents_of(world) if materials.has_normal_maps else NO_TANGENTS
    return Surfaces(attributes_for(world, flat=flat), materials, tangents)


def _varyings(attributes: Attributes, materials: Materials, tangents: Singles) -> Program:
    program = Program([], [])
    program.add(planes.set_up_normals(attributes.normals, attributes.normal_at), interpolate(batch.NORMAL))
    for row, colors in ((batch.COLOR, attributes.colors), (batch.SHADOWED, attributes.shadowed_colors)):
        if len(colors):
            program.add(planes.set_up_corner_colors(row, attributes, colors, materials.colors), interpolate(row))
    if not len(attributes.colors):
        if len(attributes.face_colors) or (materials.colors != materials.colors[0]).any():
            program.add(planes.set_up_face_colors(attributes, materials.colors), spread(batch.COLOR))
        else:
            program.steps.append(fill_color(materials.colors))
    if len(materials.maps):
        program.add(planes.set_up_uvs(attributes.uvs, attributes.uv_at), interpolate(batch.UV), differentiate_uvs())
    if len(tangents):
        set_up = set_up_own_tangents(attributes, frames.normal_map_table(materials), tangents)
        program.add(set_up, interpolate(batch.TANGENT), interpolate(batch.BITANGENT))
    elif materials.has_normal_maps:
        set_up = frames.set_up_tangents(attributes, frames.normal_map_table(materials))
        program.add(set_up, spread(batch.TANGENT), spread(batch.BITANGENT))
    return program


class Shader(NamedTuple):
    surfaces: Surfaces
    stroke_colors: Singles = NO_STROKE_COLORS
    see_through: Flags = ALL_SOLID
    """For each source; empty if none is."""
    lighting: Lighting = UNLIT_SCENE
    shadows: Shadows | None = None
    fog: Fog | None = None
    shows_faces: bool = True
    """Faces that do not show still hide."""
    occlusion: Occlusion | None = None
    glass_hides: bool = True
    """Whether its cover is that of any surface, as for data buffers; or else only the light that it stops."""

    @property
    def has_alpha(self) -> bool:
        """Whether fog makes fragments fade to a background that is not opaque."""
        return self.fog is not None and self.fog.premultiplied[3] < 1

    def bound(self, raster: Raster, *, layered: bool) -> Closure:
        """As a routine for a batch. For layers it also tells how much each fragment hides."""
        surfaces, lighting, materials = self.surfaces, self.lighting, self.surfaces.materials
        figures, samples = raster.figures, raster.grid.samples
        changes = [] if self.shows_faces else [hide_faces(samples, len(figures.mesh.triangles))]
        if samples > 1 and len(raster.drawing.draw.patches):
            changes.append(join_patches(samples))
        (set_ups, steps), lit_row = self._varyings(figures, raster.fates)
        if self.shadows:
            steps.append(find_shadows(self.shadows, materials.table, len(surfaces.attributes.shadowed_colors) > 0))
        steps += surfaces.maps
        if layered:
            steps.append(settle_cover(materials, surfaces.look_up, samples > 1, self.glass_hides))
        has_filter = layered and materials.has_glass
        if has_filter:
            steps.append(let_through(materials.table, surfaces.look_up, lighting, lit_row))
        if self.occlusion:
            steps.append(find_occlusion(self.occlusion, materials.table))
        if materials.is_lit:
            steps.append(light_step(lighting, materials.table, lit_row, is_occluded=self.occlusion is not None))
        if self.fog:
            steps.append(apply_fog(self.fog, has_filter))
        lookup = surfaces.lookup._replace(only=NOTHING) if len(figures.strokes) else surfaces.lookup
        last_row = batch.ALPHA if self.has_alpha else batch.COVER if layered else batch.COLOR + 2
        channels = (batch.FILTER + 2 if has_filter else last_row) + 1 - batch.COLOR
        return shade_band(samples, lookup, changes, set_ups, steps, channels)

    def _varyings(self, figures: Figures, fates: Bytes) -> tuple[Program, int]:
        """And the row that holds the positions to light."""
        surfaces, lighting, attributes = self.surfaces, self.lighting, self.surfaces.attributes
        weights = planes.set_up_weights(figures.mesh, planes.w_kind_of(figures.mesh), fates)
        program = Program([weights, *surfaces.varyings.set_ups], [*surfaces.varyings.steps])
        lit_row = batch.POSITION if attributes.lit_positions is attributes.positions else batch.CENTER
        is_placed = self.shadows or self.fog or self.occlusion
        rows = {batch.POSITION: (attributes.positions, attributes.triangles)} if is_placed else {}
        if (surfaces.materials.is_glossy and lighting.is_perspective) or (
            surfaces.materials.is_lit and lighting.has_places
        ):
            rows[lit_row] = attributes.lit_positions, attributes.lit_position_at
        for row, (positions, at) in rows.items():
            program.add(planes.set_up_positions(row, positions, at, lighting.origin, lighting.scale), interpolate(row))
        if self.shadows:
            program.add(frames.set_up_face_normals(attributes), spread(batch.FACE_NORMAL))
        if len(figures.strokes):
            program.steps.append(interpolate_strokes(figures, self.stroke_colors, lighting.origin, lighting.scale))
        return program, lit_row


def see_through_sources(world: World, stroke_colors: Singles) -> Flags:
    triangles = _see_through_triangles(world)
    if not len(stroke_colors):
        return triangles
    strokes = (stroke_colors[..., 3] < 1).any(axis=1)
    if not (len(triangles) or strokes.any()):
        return ALL_SOLID
    return np.concatenate([triangles if len(triangles) else np.zeros(len(world.triangles), np.bool_), strokes])


@per_owner
def _see_through_triangles(world: World) -> Flags:
    return world.see_through[world.triangle_faces] if world.see_through.any() else ALL_SOLID


def cover_shader(world: World, stroke_colors: Singles = NO_STROKE_COLORS) -> Shader | None:
    """One that is good only for telling how much each figure hides; None if all of them are solid."""
    see_through = see_through_sources(world, stroke_colors)
    return Shader(surfaces_for(world, lit=False, flat=False), stroke_colors, see_through) if len(see_through) else None


def shade_shader(world: World) -> Shader | None:
    """A `cover_shader` for what casts shade, which glass hardly does."""
    shader = cover_shader(world)
    return shader and shader._replace(glass_hides=False)
