"""Shadows: looking fragments up in maps of what is nearest to each lamp.

A fragment is compared with a patch of the map, which softens the shadow's edge. Each texel is compared with the
plane of the fragment's own triangle at that texel, so a surface does not shadow itself however it slants.
"""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most, bits, convert, floor, gather, load, store, where
from renderer.base.routines import routine
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.shading.batch import BATCH, COLOR, FACE_NORMAL, POSITION, SHADOWED, UNSHADOWED, load_triple, store_triple
from renderer.shading.triples import TINY, Triple, triple

SHADOW_MAP = np.dtype(
    [
        ("shadow", np.int32),  # which of the lamps that cast shadows it is for; a lamp may have several
        ("is_perspective", np.bool_),
        ("origin", np.float32, 3),  # as a fragment's position
        ("axes", np.float32, (3, 3)),  # right, down and forward
        ("corner", np.float32, 2),  # the origin's place in the map, in texels
        ("texel", np.float32),  # its side; in perspective, one unit from the lamp
        ("unit", np.float32),  # takes a nearness from the map's unit to a fragment's
        ("start", np.int32),
        ("size", np.int32, 2),  # width and height
    ],
    align=True,
)
# The filter is a tent that reaches this many texels each way.
REACH = 4
# A fragment is lifted off its triangle by so many texels, and by more than float32 may have misplaced it.
_LIFT, _LEAST_LIFT = 1.5, 1e-6
# The cosine at which light counts as grazing, so that a plane's slope stays finite.
_GRAZING = 0.03


class Shadows(NamedTuple):
    maps: Records
    nearness: Singles
    """Every map's texels, end to end: minus the depth, or in perspective one over it."""
    lamps: int


@routine(BATCH)
def find_shadows(batch: Record, shadows: Shadows, materials: Records, is_prelit: bool) -> None:
    """Fill the UNSHADOWED rows. Prelit fragments go from their COLOR toward their SHADOWED one."""
    values = batch.values
    for at in range(0, batch.size if is_prelit or materials[batch.material].is_lit else 0, LANES):
        for lamp in range(shadows.lamps):
            store(values, UNSHADOWED + lamp, at, 1.0)
        place, normal = load_triple(values, POSITION, at), load_triple(values, FACE_NORMAL, at)
        for each in shadows.maps:
            row = UNSHADOWED + each.shadow
            store(values, row, at, _unshadowed(each, shadows.nearness, place, normal, load(values, row, at)))
        if is_prelit:
            share, dark = convert(0.0, np.float32), load_triple(values, SHADOWED, at)
            for lamp in range(shadows.lamps):
                share = share + load(values, UNSHADOWED + lamp, at) / shadows.lamps
            store_triple(values, COLOR, at, add(dark, scaled(subtract(load_triple(values, COLOR, at), dark), share)))


@inline
def _unshadowed(shadow: Record, stored: Singles, place: Triple, normal: Triple, elsewhere: Lanes) -> Lanes:
    right, down, forward = triple(shadow.axes[0]), triple(shadow.axes[1]), triple(shadow.axes[2])
    offset, w = subtract(place, triple(shadow.origin)), convert(1.0, np.float32)
    if shadow.is_perspective:
        w = dot(offset, forward)
    offset = add(offset, scaled(normal, w * (_LIFT * shadow.texel) + _LEAST_LIFT))
    nearness, toward = 0.0 - dot(offset, forward), dot(normal, forward)
    if shadow.is_perspective:
        w = dot(offset, forward)
        nearness, toward = 1.0 / w, dot(normal, offset)
    density = 1.0 / (w * shadow.texel)
    x, y = (
        dot(offset, right) * density + (shadow.corner[0] - 0.5),
        dot(offset, down) * density + (shadow.corner[1] - 0.5),
    )
    width, height = shadow.size[0], shadow.size[1]
    inside = (w > TINY) & (x >= REACH) & (x < width - REACH) & (y >= REACH) & (y < height - REACH)
    if not bits(inside):
        return elsewhere
    x, y = where(inside, x, REACH), where(inside, y, REACH)
    steepness = shadow.texel / (shadow.unit * at_most(toward, w * -_GRAZING))
    per_column, per_row = dot(normal, right) * steepness, dot(normal, down) * steepness
    nearness, first = nearness / shadow.unit, convert(y, np.int32) * width + convert(x, np.int32) + shadow.start
    lit = convert(0.0, np.float32)
    for row in range(1 - REACH, REACH + 1):
        dy, in_row = row - (y - floor(y)), convert(0.0, np.float32)
        for column in range(1 - REACH, REACH + 1):
            dx = column - (x - floor(x))
            # Where the plane falls away it is not followed, so that a hollow's sides do not shadow one another.
            bar = nearness + at_least(dx * per_column + dy * per_row, 0.0)
            in_row = in_row + where(gather(stored, first + (row * width + column)) > bar, 0.0, REACH - abs(dx))
        lit = lit + in_row * (REACH - abs(dy))
    return where(inside, lit * (1.0 / REACH**4), elsewhere)
