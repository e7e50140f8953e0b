"""The varyings of a batch's fragments, from the planes of their triangles, or from the ends of their strokes."""

import math

import numpy as np

from renderer.base.arrays import Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    Quad,
    bits,
    convert,
    gather,
    gather_quad,
    load,
    load_flat,
    load_places,
    store,
)
from renderer.base.routines import routine
from renderer.geometry.vectors import vector_at
from renderer.raster.figures import Figures
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.batch import (
    BATCH,
    COLOR,
    NORMAL,
    OVER_W,
    PLANE,
    POSITION,
    SHADOWED,
    UV,
    UV_ACROSS,
    UV_DOWN,
    X,
    Y,
    store_quad,
)
from renderer.shading.surfaces.materials import UNLIT
from renderer.shading.triples import single


@inline
def _terms(batch: Record, row: int, at: int, column: int, is_shared: bool) -> Quad:
    """Four numbers from the plane of each fragment's figure."""
    planes = batch.planes[row >> 2]
    if is_shared:
        terms = planes[np.uintp(gather(batch.slots, at))]
        x, y, z = single((terms[column], terms[column + 1], terms[column + 2]))
        return x, y, z, convert(terms[column + 3], np.float32)
    return gather_quad(planes, PLANE, load_places(batch.slots, at), column)


@inline
def _is_shared(batch: Record, at: int) -> bool:
    """Whether all lanes show one figure, as they mostly do in a large one."""
    return not bits(load_flat(batch.slots, at) != gather(batch.slots, at))


@inline
def _at_fragments(batch: Record, row: int, at: int, is_shared: bool) -> Quad:
    """A varying over w."""
    x, y = load(batch.values, X, at), load(batch.values, Y, at)
    a, b, c = (
        _terms(batch, row, at, 0, is_shared),
        _terms(batch, row, at, 4, is_shared),
        _terms(batch, row, at, 8, is_shared),
    )
    return (
        a[0] * x + (b[0] * y + c[0]),
        a[1] * x + (b[1] * y + c[1]),
        a[2] * x + (b[2] * y + c[2]),
        a[3] * x + (b[3] * y + c[3]),
    )


@inline
def _times(quad: Quad, factor: Lanes) -> Quad:
    return quad[0] * factor, quad[1] * factor, quad[2] * factor, quad[3] * factor


@routine(BATCH)
def interpolate(batch: Record, row: int) -> None:
    """NORMAL must come first. It needs no division, since only its direction counts."""
    for at in range(0, batch.size, LANES):
        quad = _at_fragments(batch, row, at, True) if _is_shared(batch, at) else _at_fragments(batch, row, at, False)
        store_quad(batch.values, row, at, quad if row == NORMAL else _times(quad, 1.0 / load(batch.values, OVER_W, at)))


@routine(BATCH)
def differentiate_uvs(batch: Record) -> None:
    """Once they are interpolated: their derivatives on the screen, by the quotient rule."""
    values = batch.values
    for at in range(0, batch.size, LANES):
        slots, w = load_places(batch.slots, at), 1.0 / load(values, OVER_W, at)
        for term, row in enumerate((UV_ACROSS, UV_DOWN)):
            total = gather_quad(batch.planes[NORMAL >> 2], PLANE, slots, 4 * term)[3]
            for channel, slope in enumerate(gather_quad(batch.planes[UV >> 2], PLANE, slots, 4 * term)):
                store(values, row + channel, at, (slope - load(values, UV + channel, at) * total) * w)


@routine(BATCH)
def spread(batch: Record, row: int) -> None:
    """A varying that is the same all over each triangle."""
    for at in range(0, batch.size, LANES):
        store_quad(batch.values, row, at, _terms(batch, row, at, 0, _is_shared(batch, at)))


@routine(BATCH)
def fill_color(batch: Record, colors: Singles) -> None:
    """Where all triangles have the first of these."""
    color = colors[0, 0], colors[0, 1], colors[0, 2], colors[0, 3]
    for at in range(0, batch.size, LANES):
        store_quad(batch.values, COLOR, at, color)


@routine(BATCH)
def interpolate_strokes(batch: Record, figures: Figures, colors: Singles, origin: Vec3, scale: float) -> None:
    """After the triangles' varyings, which leave nonsense in the fragments of strokes."""
    values, mesh = batch.values, figures.mesh
    for at in range(batch.size if batch.material == UNLIT else 0):
        number = batch.slot_sources[batch.slots[at]] - len(mesh.triangles)
        if number < 0:
            continue
        stroke = figures.strokes[number]
        x, y = batch.left + math.floor(values[X, at]) + 0.5, batch.top + math.floor(values[Y, at]) + 0.5
        share = share_in_space(stroke, share_along(stroke, x, y))
        for channel in range(4):
            start, end = colors[number, 0, channel], colors[number, 1, channel]
            values[COLOR + channel, at] = values[SHADOWED + channel, at] = start + share * (end - start)
        first, last = vector_at(mesh.positions, stroke.vertices[0]), vector_at(mesh.positions, stroke.vertices[1])
        for axis in range(3):
            values[POSITION + axis, at] = np.float32(
                (first[axis] + share * (last[axis] - first[axis]) - origin[axis]) * scale
            )
