"""Why one pixel has its colour: everything that covers its centre, and what became of each."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.base.errors import RequestError
from renderer.base.jit import kernel
from renderer.geometry.vectors import put_vector
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.grid import Box
from renderer.raster.listing import stroke_pixels, triangle_spans
from renderer.raster.strokes import share_along, share_in_space
from renderer.reports.answer import Answer, FaceName, Vector3
from renderer.reports.summary import warnings_for
from renderer.shading.measures import measure_triangle, weights_at
from renderer.shading.picture import cover_at
from renderer.stages.clip import DISCARDED, INSIDE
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
    world, figures, status = pipeline.world, pipeline.figures, pipeline.clipped.status
    x, y = box[0] + 0.5, box[1] + 0.5
    in_view = np.flatnonzero(status != DISCARDED).astype(np.int32)
    covering = triangle_spans(pipeline.grid(1), figures, in_view, box, pipeline.check_answer_size)[:, 0]
    triangles = np.concatenate([covering, np.setdiff1d(np.flatnonzero(status != INSIDE), covering)]).astype(np.int32)
    weights = np.empty((len(triangles), 3))
    _weights(figures, triangles, x, y, weights)
    is_covering = np.arange(len(triangles)) < len(covering)
    met = is_covering | (weights >= 0).all(axis=1)
    triangles, is_covering = triangles[met], is_covering[met]
    pipeline.check_answer_size(len(triangles))
    points = np.einsum("ij,ijk->ik", weights[met], world.positions[world.triangles[triangles]])
    corners = corners_of(points, pipeline.projector)
    is_cut_away = (corners[:, 3] > 0) & (corners @ pipeline.projector.planes.T < 0).any(axis=1)

    hits = {}
    for place in np.flatnonzero(is_covering | is_cut_away):
        triangle = int(triangles[place])
        depth, normal = measure_triangle(figures, pipeline.attributes, pipeline.depths, triangle, x, y)
        outcome: Outcome = (
            "clipped" if not is_covering[place] else "hidden" if pipeline.culled.kept[triangle] else "culled"
        )
        hits[triangle] = Hit(
            *world.name_of(world.triangle_faces[triangle]), float(depth), points[place], np.array(normal) + 0.0, outcome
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
        depth, point = float(weights @ pipeline.depths[stroke.vertices]), weights @ world.positions[stroke.vertices]
        hits[len(world.triangles) + int(stroke.origin)] = Hit(*name, depth, point, np.zeros(3), "hidden")
    return hits


def _mark_what_shows(pipeline: Pipeline, hits: dict[int, Hit], x: int, y: int) -> None:
    count = len(pipeline.world.triangles)
    # Strokes are drawn in parts, and hit whole.
    key_of = np.concatenate([np.arange(count), count + pipeline.strokes["origin"], [NOTHING]])
    drawn = [key for key, hit in hits.items() if hit.outcome == "hidden"]
    if pipeline.options.is_exact:
        top = key_of[pipeline.measures.sources[y, x]]
        drawn.sort(key=lambda key: (key != top, np.float32(hits[key].depth), -key))
    else:
        turns = {key: turn for turn, key in enumerate(key_of[pipeline.draw_list(pipeline.grid(1)).sources].tolist())}
        drawn.sort(key=lambda key: -turns.get(key, NOTHING))
    for key in drawn:
        sources = [key] if key < count else np.flatnonzero(key_of == key).tolist()
        alpha = max((cover_at(pipeline.figures, pipeline.cover_shader, each, x, y) for each in sources), default=0)
        if alpha > 0:
            hits[key].outcome = "visible" if alpha >= 1 else "blended"
        if alpha >= 1:
            return


@kernel
def _weights(figures: Figures, triangles: Ints, x: float, y: float, out: Floats) -> None:
    for index in range(len(triangles)):
        weights, winding = weights_at(figures, triangles[index], x, y)
        put_vector(out, index, weights if winding != 0.0 else (-1.0, 1.0, 1.0))
