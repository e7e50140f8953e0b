"""The stages in order. Each runs when something first asks for it, so a caller pays only for what it reads.

request -> world -> camera -> clip -> cull -> visibility -> raster -> shade
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from renderer.base.arrays import Bytes, Floats, Ints, Records, Singles
from renderer.base.errors import RequestError
from renderer.base.lazy import lazy
from renderer.base.limits import Limits
from renderer.base.stopwatch import Stopwatch, stage
from renderer.raster.figures import DrawList, Figures, Pen
from renderer.raster.grid import Grid, grid_for
from renderer.raster.scan import ALL_SOLID, Raster
from renderer.scene.camera import Camera
from renderer.scene.request import ClipPlane, RenderRequest
from renderer.shading.light.fog import fog_for
from renderer.shading.light.gouraud import prelit
from renderer.shading.light.lights import Lighting, lighting_for
from renderer.shading.occlusion.lookup import Occlusion
from renderer.shading.occlusion.maps import occlusion_for
from renderer.shading.picture import Painter
from renderer.shading.pixels.measures import PIXEL_CENTERS, Samples, depth_buffer, normal_buffer
from renderer.shading.pixels.nearest import nearest_sources
from renderer.shading.pixels.srgb import background_for
from renderer.shading.shader import Shader, Surfaces, cover_shader, see_through_sources, surfaces_for
from renderer.shading.shadows.maps import ShadowMemo, shadows_for
from renderer.shading.surfaces.materials import materials_for
from renderer.shading.surroundings import coats_for, framed_world, sky_of
from renderer.shading.varyings.attributes import NO_STROKE_COLORS, Attributes, attributes_for, stroke_colors
from renderer.stages.camera import View, view_of
from renderer.stages.clip import clip_strokes
from renderer.stages.cull import CulledTriangles, Culling, cull_triangles, kept_facings
from renderer.stages.screen import Projector, ScreenMesh, depth_noise, project, projector_for
from renderer.stages.styles import inks_for, styled_linework
from renderer.stages.world import Linework, World
from renderer.stages.world_cache import world_of
from renderer.visibility import choice
from renderer.visibility.sight import Sight

T = TypeVar("T")

_NEEDS_STRAIGHT_EDGES = (
    "This answer describes scan conversion, which needs straight edges. Leave out distortion, and a fisheye lens."
)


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
        self._whole: Pipeline | None = None
        self._shared_occlusion: tuple[Occlusion | None, View] | None = None
        self._fates: Bytes | None = None
        self._places = PIXEL_CENTERS

    def seen_by(self, camera: Camera, view: View) -> "Pipeline":
        """Another frame of the same scene."""
        other = Pipeline(self.request.model_copy(update={"camera": camera}), self.limits, self.world, self.stopwatch)
        other._view, other._shadow_memo = view, self._shadow_memo
        return other

    def part(self, request: RenderRequest, view: View, limits: Limits) -> "Pipeline":
        """One of several pictures that this frame is made from. They share shadows and occlusion, so no seam shows."""
        other = Pipeline(request, limits, self.world, self.stopwatch)
        other._view, other._whole, other._shadow_memo = view, self, self._shadow_memo
        return other

    def measure_at(self, places: Floats, sources: Ints) -> None:
        """Make each data buffer one row, of these (2, N) places on the screen, where these figures show."""
        self._places, vars(self)["sources"] = places, sources[None]

    @stage("world")
    def world(self) -> World:
        world, options = self._world or world_of(self.request.scene, self.limits), self.options
        if world.draft or not (options.draws_edges or options.has_caps or options.section):
            return world
        from renderer.stages.drafting.draft import drafted

        return drafted(world, self.request, self.limits)

    def framed(self, camera: Camera) -> World:
        """What a camera is fitted to."""
        return framed_world(self.request, camera, self.world, self.limits)

    @stage("camera")
    def view(self) -> View:
        view = self._view or view_of(self.framed(self.request.camera), self.request.camera, self.request.image)
        if self.request.camera.distorts:
            from renderer.stages.calibration import calibration_of, widened

            return widened(view, calibration_of(self.request))
        return view

    @property
    def clip_planes(self) -> Sequence[ClipPlane]:
        """With that of the section."""
        return self.world.draft.planes if self.world.draft else self.options.clip_planes

    @stage("camera")
    def projector(self) -> Projector:
        return projector_for(self.view, self.clip_planes)

    @stage("camera")
    def screen(self) -> ScreenMesh:
        return project(self.world, self.projector)

    @stage("cull")
    def culling(self) -> Culling:
        return Culling(kept_facings(self.world, self.options.culling), self.view.front_winding)

    @stage("cull")
    def culled(self) -> CulledTriangles:
        """What clipping and culling make of each triangle. The z-buffer finds that out on its way."""
        return cull_triangles(self.screen, self.culling) if self._fates is None else CulledTriangles(self._fates)

    @stage("cull")
    def linework(self) -> Linework:
        if self.options.style == "solid":
            return self.world.linework
        return styled_linework(self.world, self.culled, self.options, self.view.eye)

    @stage("clip")
    def clipped_strokes(self) -> Records:
        return clip_strokes(self.world.positions, self.linework.segments, self.linework.is_point, self.projector)

    @lazy
    def sight(self) -> Sight:
        return Sight(self.world, self.view, self.projector, self.screen, self.culled, self.options, self.limits)

    @stage("visibility")
    def strokes(self) -> Records:
        if not len(self.clipped_strokes) or (self.options.visibility == "zbuffer" and not self.options.draws_outlines):
            return self.clipped_strokes
        return choice.strokes_to_draw(self.sight, self.linework, self.clipped_strokes)

    @lazy
    def point_size(self) -> float:
        if self.options.point_size != "auto":
            return float(self.options.point_size)
        from renderer.stages.points import closing_size

        return closing_size(self.world, self.view)

    @lazy
    def figures(self) -> Figures:
        options = self.options
        pen = Pen(float(options.line_width), self.point_size, options.line_algorithm == "dda")
        return Figures(self.screen, self.culling, self.strokes, pen, depth_noise(self.world, self.view))

    def draw_list(self, grid: Grid) -> DrawList:
        with self.stopwatch.timing("visibility"):
            if self.options.visibility == "zbuffer" and self.options.fills_faces:
                return choice.zbuffer_list(self.world, self.options, self.strokes)
            return choice.draw_list(self.sight, grid, self.linework, self.strokes)

    @property
    def attributes(self) -> Attributes:
        return attributes_for(self.world, flat=self.options.shading == "flat")

    @stage("shade")
    def lighting(self) -> Lighting:
        return lighting_for(self.request.scene.lights, self.world, self.view, sky_of(self.request, self.limits))

    @stage("shade")
    def shader(self) -> Shader:
        scene, world, view, shading = self.request.scene, self.world, self.view, self.options.shading
        surfaces = surfaces_for(world, lit=shading != "unlit", flat=shading == "flat")
        seen = (self._whole or self).view
        lighting, lights = self.lighting, [] if shading == "unlit" else scene.lights
        shadows = shadows_for(lights, world, seen, self.projector, lighting, self.limits, self._shadow_memo)
        if shading == "gouraud":
            culled = self.culled
            surfaces = Surfaces(*prelit(surfaces.attributes, surfaces.materials, lighting, culled.facing, culled.drawn))
        inks, fog, shows_faces = (
            self.with_shaded_points(self._stroke_colors, self.strokes),
            fog_for(scene, view, lighting),
            self.options.style != "hidden_line",
        )
        shader = Shader(surfaces, inks, see_through_sources(world, inks), lighting, shadows, fog, shows_faces)
        if self.options.ambient_occlusion and self.options.lights_each_pixel and surfaces.materials.is_lit:
            shader = shader._replace(occlusion=self._occlusion(surfaces.attributes, lighting))
        return shader

    def _occlusion(self, attributes: Attributes, lighting: Lighting) -> Occlusion | None:
        wanted, whole, world = self.options.ambient_occlusion, self._whole, self.world
        assert wanted
        if whole is None:
            return occlusion_for(
                wanted, world, self.view, self.projector, self.culling, attributes, lighting, self.limits
            )
        from renderer.shading.occlusion.sharing import central_view, reprojected

        if whole._shared_occlusion is None:
            view = central_view(whole.view)
            drawn = world, view, projector_for(view, self.clip_planes), whole.culling, attributes
            whole._shared_occlusion = occlusion_for(wanted, *drawn, lighting, self.limits), view
        occlusion, view = whole._shared_occlusion
        return occlusion and reprojected(occlusion, view, self.view)

    @stage("shade")
    def cover_shader(self) -> Shader | None:
        """Tells how much each figure hides; None if all of them are solid."""
        return cover_shader(self.world, self._stroke_colors)

    @stage("raster")
    def color(self) -> Bytes:
        painter = self._painter()
        image = painter.whole()
        self.is_blank = not painter.shows
        return image

    @property
    def has_color(self) -> bool:
        """Whether `color` has been drawn."""
        return "color" in vars(self)

    def color_in_strips(self, height: int, use: Callable[[int, Bytes], T]) -> list[T]:
        """`Painter.in_strips`: the picture is not kept, and so takes no memory."""
        with self.stopwatch.timing("raster"):
            painter = self._painter()
            results = painter.in_strips(height, use)
        self.is_blank = not painter.shows
        return results

    def data_raster(self) -> Raster:
        grid = self.grid(1)
        draw = choice.without_outlines(self.world, self.options, self.draw_list(grid), self.strokes)
        return self._raster(grid, draw, self.cover_shader)

    @stage("raster")
    def sources(self) -> Ints:
        """(H, W): the figure that the data buffers describe at each pixel, or NOTHING."""
        raster, shader = self.data_raster(), self.cover_shader
        sources, shows = nearest_sources(raster, shader and shader.bound(raster, layered=True))
        self.is_blank = not shows
        return sources

    @property
    def data_samples(self) -> Samples:
        return Samples(self.sources, self._places)

    @stage("raster")
    def depth(self) -> Singles:
        return depth_buffer(self.figures, self.view.depth_from_world, self.data_samples)

    @stage("raster")
    def normal(self) -> Singles:
        return normal_buffer(self.figures, self.attributes, self.data_samples)

    def _painter(self) -> Painter:
        grid, shader = self.grid(self.request.image.samples), self.shader
        return Painter(
            self._raster(grid, self.draw_list(grid), shader),
            shader,
            background_for(self.request.scene.background_color),
            coats_for(self.request, self.world, self.view, self.limits),
        )

    def _raster(self, grid: Grid, draw: DrawList, shader: Shader | None) -> Raster:
        raster = Raster(grid, self.figures, draw, self.limits, shader.see_through if shader else ALL_SOLID)
        if draw.length >= len(raster.fates) and not len(draw.sources):
            self._fates = raster.fates
        return raster

    @lazy
    def _stroke_colors(self) -> Singles:
        return self.colors_of(self.strokes) if len(self.strokes) else NO_STROKE_COLORS

    def colors_of(self, strokes: Records) -> Singles:
        inks = inks_for(self.options, self.request.scene.background_color)
        return stroke_colors(self.world, self.linework, strokes, materials_for(self.world, lit=False), inks)

    def with_shaded_points(self, colors: Singles, strokes: Records) -> Singles:
        """The colours of some strokes, after `shade_points`."""
        if not self.options.shade_points or self.options.shading == "unlit":
            return colors
        from renderer.shading.points import shaded_points

        return shaded_points(colors, strokes, self.linework, self.world, self.view, self.lighting, self.point_size)

    def grid(self, samples: int) -> Grid:
        image = self.request.image
        if self.request.camera.distorts:
            raise RequestError("/camera/projection/distortion", _NEEDS_STRAIGHT_EDGES)
        self.limits.check("max_pixels", image.width * image.height, "pixels", "/image")
        return grid_for(image.width, image.height, samples, self.view.viewport)

    def check_answer_size(self, items: int) -> None:
        advice = "A stage answer lists every vertex or face: send a smaller scene."
        self.limits.check("max_answer_items", items, "items in the answer", "/scene/objects", advice)
