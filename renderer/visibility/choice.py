"""The visibility stage: the request's algorithm, made into a draw list.

Only the z-buffer's list asks for a depth test. The others paint in their order, and the exact ones then
paint the visible parts of lines and points on top.
"""

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.raster.figures import NOTHING, PATCH, DrawList
from renderer.raster.grid import Grid
from renderer.stages.world import Linework
from renderer.visibility import newell, painter, warnock
from renderer.visibility.bsp.traverse import traverse
from renderer.visibility.bsp.trees import tree_of
from renderer.visibility.budget import advising
from renderer.visibility.hidden_lines import visible_parts
from renderer.visibility.painting import Painting, paint_pieces, painting_of
from renderer.visibility.sight import Sight


def order_polygons(sight: Sight, algorithm: str) -> Painting:
    if algorithm in ("painter", "none"):
        return painter.sort_faces(sight)
    if algorithm == "newell":
        return newell.sort_pieces(sight)
    _, tree = tree_of(sight.world, sight.options.bsp, sight.limits)
    return painting_of(sight, tree.pieces, traverse(tree, sight.view.eye).pieces)


def strokes_to_draw(sight: Sight, strokes: Records) -> Records:
    """Those that need no depth test are cut to their visible parts, and follow the rest, farthest first."""
    if not sight.options.is_exact:
        return strokes
    tested = _tested_strokes(sight, strokes)
    return (
        np.concatenate([strokes[:tested], exactly_visible(sight, strokes[tested:])])
        if tested < len(strokes)
        else strokes
    )


def exactly_visible(sight: Sight, strokes: Records) -> Records:
    with advising("draw fewer lines, as pipeline.edge_angle does for a style's edges"):
        parts = visible_parts(sight, strokes) if sight.options.fills_faces else strokes
    return parts[np.argsort(parts["nearness"].sum(axis=1), kind="stable")]


def draw_list(sight: Sight, grid: Grid, linework: Linework, strokes: Records) -> DrawList:
    options, first_stroke = sight.options, len(sight.world.triangles)
    if not options.is_exact:
        painting = painter.sort_faces(sight)
        turns = painter.interleave(sight, painting, linework, strokes)
        sources = painter.sources_in_turn(sight, painting, turns, len(strokes))
        return DrawList(sources if options.fills_faces else sources[sources >= first_stroke], tested=0)
    faces = _faces(sight, grid) if options.fills_faces else DrawList(np.empty(0, np.int32), tested=0)
    if not len(strokes):
        return faces
    # Strokes come last, so that one lying on a face wins the tie.
    sources = np.concatenate([faces.sources, np.arange(first_stroke, first_stroke + len(strokes), dtype=np.int32)])
    unlimited = np.array([((0, 0, 0, 0), NOTHING)] if len(faces.patches) else [], PATCH).repeat(len(strokes))
    return DrawList(
        sources,
        faces.tested + _tested_strokes(sight, strokes),
        np.concatenate([faces.patches, unlimited]),
        faces.fences,
        strokes_are_cut=True,
    )


def without_outlines(sight: Sight, draw: DrawList, strokes: Records) -> DrawList:
    """For the data buffers, which describe the surface under an outline."""
    if not sight.options.draws_outlines:
        return draw
    is_outline = np.concatenate(
        [np.zeros(len(sight.world.triangles), np.bool_), strokes["origin"] >= _own_strokes(sight)]
    )
    kept = ~is_outline[draw.sources]
    return draw._replace(sources=draw.sources[kept], patches=draw.patches[kept] if len(draw.patches) else draw.patches)


def _faces(sight: Sight, grid: Grid) -> DrawList:
    algorithm: str = sight.options.visibility
    if algorithm == "zbuffer":
        drawn: Ints = sight.culled.drawn
        return DrawList(drawn, tested=len(drawn))
    with advising('use "zbuffer", which has no such limit'):
        if algorithm == "warnock":
            return warnock.draw_list(sight, grid)
        return paint_pieces(sight, order_polygons(sight, algorithm), grid)


def _own_strokes(sight: Sight) -> int:
    return len(sight.world.linework.segments)


def _tested_strokes(sight: Sight, strokes: Records) -> int:
    """How many take the depth test. An outline never does: on a curved surface that would break it up."""
    if sight.options.visibility != "zbuffer":
        return 0
    return int((strokes["origin"] < _own_strokes(sight)).sum()) if sight.options.draws_outlines else len(strokes)
