"""From a run to its fragments: colour, normal, position and texture coordinates, interpolated with perspective."""

import numpy as np

from renderer.base.arrays import Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, gather_from, ramp, store
from renderer.geometry.vectors import add, scaled
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.batch import (
    COLOR,
    COLORS,
    NORMAL,
    NORMALS,
    POSITION,
    POSITIONS,
    SECOND,
    THIRD,
    TOTAL,
    UV,
    UV_ROWS,
    UVS,
    Batch,
    store_triple,
)
from renderer.shading.run_table import three_of
from renderer.shading.setup import Shader
from renderer.shading.triples import Triple, saturated

Weights = tuple[Lanes, Lanes]
"""Of the second and third corners."""


@inline
def weights_along(table: Singles, run: int, step: int) -> tuple[Weights, Lanes]:
    """From a step of a run on; and w."""
    second, third, steps = three_of(table, SECOND, run), three_of(table, THIRD, run), ramp(np.float32) + step
    w = 1.0 / (steps * gather_from(table, TOTAL, run) + 1.0)
    # Snapping can put a sample just outside its triangle, which for a sliver is far outside its values.
    return (saturated((steps * second[0] + second[2]) * w), saturated((steps * third[0] + third[2]) * w)), w


@inline
def put_triangle_fragments(shader: Shader, batch: Batch, run: int, length: int, at: int) -> None:
    """`run` is its column in the batch's table."""
    table, values = batch.table, batch.values
    for step in range(0, length, LANES):
        weights, w = weights_along(table, run, step)
        if len(shader.attributes.colors):
            store_triple(values, COLOR, at + step, _interpolated(table, COLORS, run, weights))
        else:
            store_triple(values, COLOR, at + step, three_of(table, COLORS, run))
        if shader.needs.normals:
            store_triple(values, NORMAL, at + step, _interpolated(table, NORMALS, run, weights))
        if shader.needs.positions:
            store_triple(values, POSITION, at + step, _interpolated(table, POSITIONS, run, weights))
        for channel in range(2 * len(shader.attributes.uv_at)):
            _put_coordinate(batch, run, channel, weights, w, at + step)


@inline
def _put_coordinate(batch: Batch, run: int, channel: int, weights: Weights, w: Lanes, at: int) -> None:
    """With its derivatives on the screen, by the quotient rule."""
    table, row = batch.table, UV + UV_ROWS * (channel >> 1) + (channel & 1)
    second, third, total = three_of(table, SECOND, run), three_of(table, THIRD, run), three_of(table, TOTAL, run)
    first, to_second, to_third = three_of(table, UVS + 3 * channel, run)
    change = to_second * weights[0] + to_third * weights[1]
    store(batch.values, row, at, first + change)
    store(batch.values, row + 2, at, (to_second * second[0] + to_third * third[0] - change * total[0]) * w)
    store(batch.values, row + 4, at, (to_second * second[1] + to_third * third[1] - change * total[1]) * w)


@inline
def put_stroke_fragments(stroke: Record, colors: Singles, run: Record, values: Singles, at: int) -> None:
    for step in range(run.length):
        share = share_in_space(stroke, share_along(stroke, run.x + step + 0.5, run.y + 0.5))
        for channel in range(3):
            values[COLOR + channel, at + step] = colors[0, channel] + share * (colors[1, channel] - colors[0, channel])


@inline
def along_edges(first: Vec3, to_second: Vec3, to_third: Vec3, weights: Weights) -> Triple:
    return add(add(first, scaled(to_second, weights[0])), scaled(to_third, weights[1]))


@inline
def _interpolated(table: Singles, row: int, run: int, weights: Weights) -> Triple:
    return along_edges(three_of(table, row, run), three_of(table, row + 3, run), three_of(table, row + 6, run), weights)
