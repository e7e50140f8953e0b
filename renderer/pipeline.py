"""The stages in order. Each runs when something first asks for it, so a caller pays only for what it reads.

request -> world -> camera -> clip -> cull -> visibility -> raster -> shade
"""

from functools import partial

import numpy as np

from renderer.base.arrays import Bytes, Floats, Records, Singles
from renderer.base.lazy import lazy
from renderer.base.limits import Limits
from renderer.base.stopwatch import Stopwatch, stage
from renderer.raster.figures import DrawList, Figures, Pen
from renderer.raster.grid import Grid, grid_for
from renderer.scene.camera import Camera
from renderer.scene.request import RenderRequest
from renderer.shading.attributes import Attributes, attributes_for, stroke_colors
from renderer.shading.fog import haze_for
from renderer.shading.gouraud import prelit
from renderer.shading.lights import lighting_for
from renderer.shading.materials import Materials, materials_for
from renderer.shading.measures import Measures, measure, new_measures
from renderer.shading.picture import nearest_runs, paint
from renderer.shading.resolve import background_for
from renderer.shading.setup import NO_STROKES, Shader, bare_shader, needs_of, see_through_sources
from renderer.shading.shadow_maps import ShadowMemo, shadows_for
from renderer.stages.camera import View, view_of
from renderer.stages.clip import ClippedTriangles, clip_strokes, clip_triangles
from renderer.stages.cull import CulledTriangles, cull_triangles
from renderer.stages.screen import Projector, ScreenVertices, project, projector_for
from renderer.stages.styles import ink_for, styled_linework
from renderer.stages.world import Linework, World
from renderer.stages.world_cache import world_of
from renderer.visibility import choice
from renderer.visibility.sight import Sight


class Pipeline:
    def __init__(
        self, request: RenderRequest, limits: Limits, world: World | None = None, stopwatch: Stopwatch | None = None
    ) -> None:
        """Pass the `world` of an earlier pipeline to see the same scene from another camera."""
        self.request, self.options, self.limits = request, request.pipeline, limits
        self.stopwatch = stopwatch or Stopwatch()
        self.is_blank = False
        """Set once a buffer has been drawn in which nothing shows."""
        self._world = world
        self._view: View | None = None
        self._shadow_memo: ShadowMemo = {}

    def seen_by(self, camera: Camera, view: View) -> "Pipeline":
        """Another frame of the same scene."""
        other = Pipeline(self.request.model_copy(update={"camera": camera}), self.limits, self.world, self.stopwatch)
        other._view, other._shadow_memo = view, self._shadow_memo
        return other

    @stage("world")
    def world(self) -> World:
        return self._world or world_of(self.request.scene, self.limits)

    @stage("camera")
    def view(self) -> View:
        return self._view or view_of(self.world, self.request.camera, self.request.image)

    @stage("camera")
    def projector(self) -> Projector:
        return projector_for(self.view, self.options.clip_planes)

    @stage("camera")
    def screen(self) -> ScreenVertices:
        return project(self.world.positions, self.projector)

    @stage("camera")
    def depths(self) -> Floats:
        """Of each vertex."""
        return self.world.positions @ self.view.depth_from_world[:3] + float(self.view.depth_from_world[3])

    @stage("clip")
    def clipped(self) -> ClippedTriangles:
        return clip_triangles(self.world.positions, self.world.triangles, self.screen, self.projector)

    @stage("cull")
    def culled(self) -> CulledTriangles:
        vertices, status = self.screen.homogeneous, self.clipped.status
        return cull_triangles(self.world, vertices, status, self.view.front_winding, self.options.culling)

    @stage("cull")
    def linework(self) -> Linework:
        return styled_linework(self.world, self.culled, self.options)

    @stage("clip")
    def clipped_strokes(self) -> Records:
        return clip_strokes(self.world.positions, self.linework.segments, self.linework.is_point, self.projector)

    @lazy
    def sight(self) -> Sight:
        return Sight(self.world, self.view, self.projector, self.screen, self.culled, self.options, self.limits)

    @stage("visibility")
    def strokes(self) -> Records:
        return choice.strokes_to_draw(self.sight, self.clipped_strokes)

    @lazy
    def figures(self) -> Figures:
        options, screen, noise = self.options, self.screen, self.sight.depth_noise
        pen = Pen(float(options.line_width), float(options.point_size), options.line_algorithm == "dda")
        return Figures(self.world.triangles, screen.homogeneous, screen.snapped, self.clipped, self.strokes, pen, noise)

    def draw_list(self, grid: Grid) -> DrawList:
        with self.stopwatch.timing("visibility"):
            return choice.draw_list(self.sight, grid, self.linework, self.strokes)

    @stage("shade")
    def attributes(self) -> Attributes:
        return attributes_for(self.world, self.view.front_winding, flat=self.options.shading == "flat")

    @stage("shade")
    def shader(self) -> Shader:
        scene, world, view, attributes = self.request.scene, self.world, self.view, self.attributes
        is_lit = self.options.shading != "unlit"
        lighting, materials = lighting_for(scene.lights, world, view), materials_for(world.surfaces, lit=is_lit)
        lights = scene.lights if is_lit else []
        shadows = shadows_for(lights, world, view, self.projector, lighting, self.limits, self._shadow_memo)
        inks = self._stroke_colors(materials)
        if self.options.shading == "gouraud":
            attributes, materials = prelit(attributes, materials, lighting, self.culled.facing, self.culled.drawn)
        background, haze = background_for(scene.background), haze_for(scene, world, view)
        see_through, needs = see_through_sources(world, inks), needs_of(materials, lighting)
        return Shader(attributes, materials, lighting, inks, background, see_through, haze, shadows, needs)

    @stage("shade")
    def cover_shader(self) -> Shader | None:
        """Tells how much each figure hides; None if all of them are solid."""
        if not len(self.strokes):
            return bare_shader(self.world)
        return bare_shader(self.world, self._stroke_colors(materials_for(self.world.surfaces, lit=False)))

    @stage("raster")
    def color(self) -> Bytes:
        grid, figures, shader = self.grid(self.request.image.samples), self.figures, self.shader
        image, faces_show = np.empty((grid.height, grid.width), np.int32), self.options.style != "hidden_line"
        self.is_blank = not paint(
            grid, figures, self.draw_list(grid), shader, image, self.limits, faces_show=faces_show
        )
        return image.view(np.uint8).reshape(grid.height, grid.width, 4)

    @stage("raster")
    def measures(self) -> Measures:
        grid, figures, attributes, depths = self.grid(1), self.figures, self.attributes, self.depths
        out = new_measures(grid.width, grid.height)
        draw = choice.without_outlines(self.sight, self.draw_list(grid), self.strokes)
        record = partial(measure, figures, attributes, depths, out=out)
        self.is_blank = not nearest_runs(grid, figures, draw, self.cover_shader, record, self.limits)
        return out

    def _stroke_colors(self, materials: Materials) -> Singles:
        if not len(self.strokes):
            return NO_STROKES
        ink = ink_for(self.options, self.request.scene.background)
        return stroke_colors(self.world, self.linework, self.strokes, materials, ink)

    def grid(self, samples: int) -> Grid:
        image = self.request.image
        self.limits.check("max_pixels", image.width * image.height, "pixels", "/image")
        return grid_for(image.width, image.height, samples, self.view.viewport)

    def check_answer_size(self, items: int) -> None:
        advice = "A stage answer lists every vertex or face: send a smaller scene."
        self.limits.check("max_answer_items", items, "items in the answer", "/scene/objects", advice)
