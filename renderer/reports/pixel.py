"""Why one pixel has its colour: everything that covers its centre, and what became of each."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.base.errors import RequestError
from renderer.base.jit import kernel
from renderer.base.lanes import LANES, gather, places_from, scatter_to, where
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING, Figures, sources_of
from renderer.raster.grid import Box
from renderer.raster.listing import stroke_pixels, triangle_spans
from renderer.raster.strokes import share_along, share_in_space
from renderer.reports.answer import Answer, FaceName, Vector3
from renderer.reports.summary import warnings_for
from renderer.shading.picture import cover_at
from renderer.shading.pixels.measures import depth_at, normal_at, weights_at
from renderer.shading.varyings.attributes import Attributes
from renderer.stages.cull import SURVIVES, TOUCHED
from renderer.stages.screen import corners_of

Outcome = Literal["visible", "blended", "hidden", "culled", "clipped"]


@dataclass
class Hit(FaceName):
    depth: float
    world: Vector3
    normal: Vector3
    """The shading normal on the side seen; zero for a line or a point."""
    outcome: Outcome
    """"blended" is a translucent surface that shows, and "visible" the opaque one under all of those."""


@dataclass
class PixelStory(Answer):
    color: tuple[int, int, int, int]
    """As in the picture: sRGB and alpha, 0..255."""
    hits: list[Hit]
    """Nearest first. A style's outlines are not among them."""


def pixel_story(pipeline: Pipeline, x: int, y: int) -> PixelStory:
    image = pipeline.request.image
    if not (0 <= x < image.width and 0 <= y < image.height):
        raise RequestError("", f"The parameters x and y must name a pixel of the {image.width} x {image.height} image.")
    box = (x, y, x + 1, y + 1)
    hits = (_face_hits(pipeline, box) if pipeline.options.fills_faces else {}) | _stroke_hits(pipeline, box)
    _mark_what_shows(pipeline, hits, x, y)
    # A face is named once, even where the pixel lies on a diagonal of it.
    once = {(hit.object, hit.face, hit.outcome): hit for hit in hits.values()}
    nearest_first = sorted(once.values(), key=lambda hit: (np.float32(hit.depth), hit.outcome != "visible"))
    red, green, blue, alpha = pipeline.color[y, x].tolist()
    return PixelStory(warnings_for(pipeline), (red, green, blue, alpha), nearest_first)


def _face_hits(pipeline: Pipeline, box: Box) -> dict[int, Hit]:
    """By triangle. Those that are drawn are "hidden" until they are found to show."""
    world, figures, fates = pipeline.world, pipeline.figures, pipeline.culled.fates
    x, y = box[0] + 0.5, box[1] + 0.5
    in_view = np.flatnonzero(fates & SURVIVES).astype(np.int32)
    covering = triangle_spans(pipeline.grid(1), figures, in_view, box, pipeline.limits, pipeline.check_answer_size)[
        :, 0
    ]
    triangles = np.concatenate([covering, np.setdiff1d(np.flatnonzero(fates & TOUCHED), covering)]).astype(np.int32)
    measures = np.empty((len(triangles), 7))
    _measure(figures, pipeline.attributes, np.array([pipeline.view.depth_from_world]), triangles, x, y, measures)
    weights = measures[:, :3]
    is_covering = np.arange(len(triangles)) < len(covering)
    met = is_covering | (weights >= 0).all(axis=1)
    triangles, is_covering, depths, normals = triangles[met], is_covering[met], measures[met, 3], measures[met, 4:]
    pipeline.check_answer_size(len(triangles))
    points = np.einsum("ij,ijk->ik", weights[met], world.positions[world.triangles[triangles]])
    corners = corners_of(points, pipeline.projector)
    is_cut_away = (corners[:, 3] > 0) & (corners @ pipeline.projector.planes.T < 0).any(axis=1)

    hits = {}
    for place in np.flatnonzero(is_covering | is_cut_away):
        triangle = int(triangles[place])
        outcome: Outcome = (
            "clipped" if not is_covering[place] else "hidden" if pipeline.culled.kept[triangle] else "culled"
        )
        hits[triangle] = Hit(
            *world.name_of(world.triangle_faces[triangle]),
            float(depths[place]),
            points[place],
            normals[place] + 0.0,
            outcome,
        )
    return hits


def _stroke_hits(pipeline: Pipeline, box: Box) -> dict[int, Hit]:
    """By their place in the linework, counted on from the triangles."""
    world, linework, strokes = pipeline.world, pipeline.linework, pipeline.clipped_strokes
    if pipeline.options.draws_outlines:
        strokes = strokes[strokes["origin"] < len(world.linework.segments)]
    hits = {}
    covering = stroke_pixels(pipeline.grid(1), pipeline.figures.pen, strokes, box, pipeline.check_answer_size)[:, 0]
    for stroke in strokes[covering].view(np.recarray):
        share = share_in_space(stroke, share_along(stroke, box[0] + 0.5, box[1] + 0.5))
        weights, name = (
            np.array([1 - share, share]),
            (int(linework.objects[stroke.origin]), int(linework.numbers[stroke.origin])),
        )
        point = weights @ world.positions[stroke.vertices]
        depth = float(pipeline.view.depth_from_world @ (*point, 1))
        hits[len(world.triangles) + int(stroke.origin)] = Hit(*name, depth, point, np.zeros(3), "hidden")
    return hits


def _mark_what_shows(pipeline: Pipeline, hits: dict[int, Hit], x: int, y: int) -> None:
    count = len(pipeline.world.triangles)
    # Strokes are drawn in parts, and hit whole.
    key_of = np.concatenate([np.arange(count), count + pipeline.strokes["origin"], [NOTHING]])
    drawn = [key for key, hit in hits.items() if hit.outcome == "hidden"]
    if pipeline.options.is_exact:
        top = key_of[pipeline.sources[y, x]]
        drawn.sort(key=lambda key: (key != top, np.float32(hits[key].depth), -key))
    else:
        turns = {
            key: turn for turn, key in enumerate(key_of[sources_of(pipeline.draw_list(pipeline.grid(1)))].tolist())
        }
        drawn.sort(key=lambda key: -turns.get(key, NOTHING))
    shader = pipeline.cover_shader
    cover = shader and shader.bound(pipeline.data_raster(), layered=True)
    for key in drawn:
        sources = [key] if key < count else np.flatnonzero(key_of == key).tolist()
        alphas = (
            cover_at(cover, each, x, y) if shader and cover and shader.see_through[each] else 1 for each in sources
        )
        alpha = max(alphas, default=0)
        if alpha > 0:
            hits[key].outcome = "visible" if alpha >= 1 else "blended"
        if alpha >= 1:
            return


@kernel
def _measure(
    figures: Figures, attributes: Attributes, depth_row: Floats, triangles: Ints, x: float, y: float, out: Floats
) -> None:
    """Rows of three weights, a depth and a normal. One seen edge on gets a weight that is negative."""
    for group in range(0, len(triangles), LANES):
        rows = places_from(group, len(triangles))
        chosen = gather(triangles, rows)
        weights, winding = weights_at(figures.mesh, chosen, x, y)
        depth, is_front = (
            depth_at(figures.mesh, depth_row, chosen, weights),
            winding * figures.culling.front_winding > 0.0,
        )
        normal = normal_at(attributes.normals, attributes.normal_at, chosen, weights, is_front)
        first = where(winding != 0.0, weights[0], -1.0)
        for column, values in enumerate((first, weights[1], weights[2], depth, normal[0], normal[1], normal[2])):
            scatter_to(out, rows, column, values)
