"""The visibility stage: the request's algorithm, made into a draw list.

Only the z-buffer's list asks for a depth test. The others paint in their order, and the exact ones then
paint the visible parts of lines and points on top.
"""

import numpy as np

from renderer.base.arrays import Records
from renderer.raster.figures import NOTHING, PATCH, DrawList, in_order, sources_of
from renderer.raster.grid import Grid
from renderer.scene.request import PipelineOptions
from renderer.stages.world import HATCH, OWN, Linework, World
from renderer.visibility import newell, painter, warnock
from renderer.visibility.bsp.traverse import traverse
from renderer.visibility.bsp.trees import tree_of
from renderer.visibility.budget import advising
from renderer.visibility.hidden_lines import other_stretches, parts_of, visible_stretches
from renderer.visibility.painting import Painting, paint_pieces, painting_of
from renderer.visibility.sight import Sight


def order_polygons(sight: Sight, algorithm: str) -> Painting:
    if algorithm in ("painter", "none"):
        return painter.sort_faces(sight)
    if algorithm == "newell":
        return newell.sort_pieces(sight)
    _, tree = tree_of(sight.world, sight.options.bsp, sight.limits)
    return painting_of(sight, tree.pieces, traverse(tree, sight.view.eye).pieces)


def strokes_to_draw(sight: Sight, linework: Linework, strokes: Records) -> Records:
    """Those that need no depth test are cut to their visible parts, and follow the rest, farthest first."""
    if not sight.options.is_exact:
        return strokes
    tested = _tested_strokes(sight.world, sight.options, strokes)
    if tested == len(strokes):
        return strokes
    visible, hidden = visible_and_hidden(sight, linework, strokes[tested:])
    if len(hidden):
        from renderer.visibility import line_drawing

        width = sight.options.line_width
        hidden = line_drawing.each_once(np.concatenate([visible, hidden]), linework, width, sight.limits)
        hidden = hidden[hidden["is_hidden"]]
        if sight.options.hidden_edges == "dashed":
            hidden = line_drawing.dashes(hidden, width, sight.limits)
    # The scene's own lines come first, since a draw list tests just the first so many.
    return np.concatenate([strokes[:tested], hidden, visible])


def visible_and_hidden(sight: Sight, linework: Linework, strokes: Records) -> tuple[Records, Records]:
    """The parts that show, farthest first; and the hidden parts of edges, if the request draws those."""
    visible, hidden = strokes, strokes[:0]
    if sight.options.fills_faces:
        with advising("draw fewer lines, as pipeline.edge_angle does for a style's edges"):
            stretches = visible_stretches(sight, strokes)
        visible = parts_of(strokes, stretches)
        if sight.options.draws_hidden_edges:
            hidden = parts_of(strokes, other_stretches(stretches, len(strokes)))
            hidden = hidden[~np.isin(linework.kinds[hidden["origin"]], (OWN, HATCH))]
            hidden["is_hidden"] = True
    return visible[np.argsort(visible["nearness"].sum(axis=1), kind="stable")], hidden


def zbuffer_list(world: World, options: PipelineOptions, strokes: Records) -> DrawList:
    """Every figure as it is numbered, so that a stroke lying on a face wins the tie. The rasteriser clips and culls."""
    triangles = len(world.triangles)
    return DrawList(
        triangles + len(strokes), triangles + _tested_strokes(world, options, strokes), strokes_are_cut=True
    )


def draw_list(sight: Sight, grid: Grid, linework: Linework, strokes: Records) -> DrawList:
    """For all but the z-buffer's faces."""
    options, first_stroke = sight.options, len(sight.world.triangles)
    if not options.is_exact:
        painting = painter.sort_faces(sight)
        turns = painter.interleave(sight, painting, linework, strokes)
        sources = painter.sources_in_turn(sight, painting, turns, len(strokes))
        return in_order(sources if options.fills_faces else sources[sources >= first_stroke])
    faces = _faces(sight, grid) if options.fills_faces else in_order(np.empty(0, np.int32))
    if not len(strokes):
        return faces
    length, tested = faces.length + len(strokes), _tested_strokes(sight.world, sight.options, strokes)
    sources = np.concatenate([faces.sources, np.arange(first_stroke, first_stroke + len(strokes), dtype=np.int32)])
    unlimited = np.array([((0, 0, 0, 0), NOTHING)] if len(faces.patches) else [], PATCH).repeat(len(strokes))
    patches = np.concatenate([faces.patches, unlimited])
    return DrawList(length, tested, sources, patches, faces.half_planes, strokes_are_cut=True)


def without_outlines(world: World, options: PipelineOptions, draw: DrawList, strokes: Records) -> DrawList:
    """For the data buffers, which describe the surface under an outline."""
    if not options.draws_outlines:
        return draw
    is_outline = np.concatenate(
        [np.zeros(len(world.triangles), np.bool_), strokes["origin"] >= len(world.linework.segments)]
    )
    kept = ~is_outline[sources_of(draw)]
    patches = draw.patches[kept] if len(draw.patches) else draw.patches
    return draw._replace(length=int(kept.sum()), sources=sources_of(draw)[kept], patches=patches)


def _faces(sight: Sight, grid: Grid) -> DrawList:
    algorithm: str = sight.options.visibility
    with advising('use "zbuffer", which has no such limit'):
        if algorithm == "warnock":
            return warnock.draw_list(sight, grid)
        return paint_pieces(sight, order_polygons(sight, algorithm), grid)


def _tested_strokes(world: World, options: PipelineOptions, strokes: Records) -> int:
    """How many take the depth test. An outline never does: on a curved surface that would break it up."""
    if options.visibility != "zbuffer":
        return 0
    return int((strokes["origin"] < len(world.linework.segments)).sum()) if options.draws_outlines else len(strokes)
