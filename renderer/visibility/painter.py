"""The painter's algorithm: sort whole faces by one depth each, and paint from the farthest.

One depth cannot order every pair of faces, so the picture may be wrong, and its mistakes are kept. Under
`none` there is no sort at all. Lines and points take their turn like faces.
"""

import numpy as np

from renderer.base.arrays import Floats, Ints, Records, starts_from
from renderer.stages.outlines import clip_outlines
from renderer.stages.world import HATCH, MARK, Linework
from renderer.visibility.painting import Painting, triangles_in
from renderer.visibility.sight import Sight


def sort_faces(sight: Sight) -> Painting:
    world = sight.world
    faces = np.flatnonzero(world.any_of_face(sight.is_drawn)).astype(np.int32)
    outlines = clip_outlines(world.positions, world.faces.take(faces), sight.projector)
    left = outlines.lengths > 0
    faces, starts = faces[left], starts_from(outlines.lengths[left])
    outlines, keys = outlines._replace(starts=starts), None
    if sight.options.visibility == "painter":
        keys = _keys(outlines.world @ sight.view.depth_from_world, starts, sight.options.painter_key)
        order = np.argsort(-keys, kind="stable")
        faces, keys, outlines = faces[order], keys[order], outlines.take(order)
    return Painting(faces, outlines, world.face_triangles[faces], np.diff(world.face_triangles)[faces], keys)


def interleave(sight: Sight, painting: Painting, linework: Linework, strokes: Records) -> Ints:
    """The faces and strokes in one order: places in the painting, then strokes counted on from there.

    A face's outline follows the face.
    """
    world, origins = sight.world, strokes["origin"]
    objects = np.concatenate([world.face_objects[painting.faces], linework.objects[origins]])
    numbers = np.concatenate([world.face_numbers[painting.faces], linework.numbers[origins]])
    keys = np.zeros(len(objects))
    if painting.keys is not None:
        keys = np.concatenate([painting.keys, _stroke_keys(sight, painting, linework, strokes)])
    return np.lexsort((numbers, objects, -keys)).astype(np.int32)


def sources_in_turn(sight: Sight, painting: Painting, turns: Ints, stroke_count: int) -> Ints:
    """The figures of the faces and strokes that `interleave` has put in order."""
    triangles, polygons = triangles_in(sight, painting.first_triangles, painting.triangle_counts)
    strokes = np.arange(stroke_count, dtype=np.int32)
    sources = np.concatenate([triangles, strokes + np.int32(len(sight.world.triangles))])
    items = np.concatenate([polygons, strokes + len(painting.faces)])
    return sources[np.argsort(np.argsort(turns)[items], kind="stable")]


def _keys(depths: Floats, starts: Ints, which: str) -> Floats:
    if which == "centroid":
        return np.asarray(np.add.reduceat(depths, starts[:-1]) / np.diff(starts))
    return np.asarray((np.maximum if which == "farthest" else np.minimum).reduceat(depths, starts[:-1]))


def _stroke_keys(sight: Sight, painting: Painting, linework: Linework, strokes: Records) -> Floats:
    world, row, origins = sight.world, sight.view.depth_from_world, strokes["origin"]
    ends = world.positions[strokes["vertices"]] @ row[:3] + row[3]
    depths = ends[:, :1] + strokes["along"] * (ends[:, 1:] - ends[:, :1])
    keys = _keys(depths.reshape(-1), 2 * np.arange(len(strokes) + 1, dtype=np.int32), sight.options.painter_key)
    if sight.options.draws_outlines:
        of_face = np.full(world.faces.rows, np.inf)
        of_face[painting.faces] = painting.keys
        is_outline = origins >= len(world.linework.segments)
        edges = origins[is_outline]
        keys[is_outline] = of_face[world.faces_named(linework.objects[edges], linework.numbers[edges])]
        # Hatching crosses many pieces of a cap, and follows them all.
        keys[linework.kinds[origins] == HATCH] = of_face[world.draft.is_cap].min(initial=np.inf) if world.draft else 0
        keys[linework.kinds[origins] == MARK] = -np.inf
    return keys
