"""From a run to its fragments: colour, normal and position, interpolated with perspective."""

import numpy as np

from renderer.base.arrays import Record, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, lowest_bit, ramp
from renderer.geometry.interpolation import value_at, weight_functions
from renderer.geometry.vectors import add, scaled, subtract
from renderer.raster.figures import Figures
from renderer.raster.grid import Grid, row_height, row_offset
from renderer.raster.runs import every_sample
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.attributes import Attributes, Corners, corner_values, face_color
from renderer.shading.batch import COLOR, NORMAL, POSITION, store_triple
from renderer.shading.lights import Lighting
from renderer.shading.materials import Materials
from renderer.shading.triples import Triple, saturated

Slopes = tuple[float, float, float]
"""A linear function's change from one column to the next, and one row to the next, and its value at a run's start."""


@inline
def shading_point(grid: Grid, run: Record) -> tuple[float, float]:
    """The middle of the samples that a run's first pixel shows: unlike the pixel's, it is inside the figure."""
    if run.mask == every_sample(grid):
        return run.x + 0.5, run.y + 0.5
    x = y = count = 0.0
    waiting = int(run.mask) + 0
    while waiting:
        sample = lowest_bit(waiting)
        x, y, count = x + row_offset(grid, sample), y + row_height(grid, sample), count + 1.0
        waiting &= waiting - 1
    return run.x + x / count, run.y + y / count


@inline
def run_slopes(
    grid: Grid, figures: Figures, attributes: Attributes, run: Record
) -> tuple[Slopes, Slopes, Slopes, float]:
    """The second and third corners' weights over w, and 1/w; then 1 on a front face and -1 on a back."""
    total, second, third, winding = weight_functions(figures.homogeneous, figures.triangles, run.source)
    x, y = shading_point(grid, run)
    # Dividing by the total at the run's start brings every term into float32's range.
    unit = 1.0 / value_at(total, x, y)
    return (
        (second[0] * unit, second[1] * unit, value_at(second, x, y) * unit),
        (third[0] * unit, third[1] * unit, value_at(third, x, y) * unit),
        (total[0] * unit, total[1] * unit, 1.0),
        1.0 if winding * attributes.front_winding > 0.0 else -1.0,
    )


@inline
def weights_along(second: Slopes, third: Slopes, total: Slopes, step: int) -> tuple[tuple[Lanes, Lanes], Lanes]:
    """The two corners' weights from a step of a run on, and w."""
    steps = ramp(np.float32) + step
    w = 1.0 / (steps * total[0] + 1.0)
    # Snapping can put a sample just outside its triangle, which for a sliver is far outside its values.
    return (saturated((steps * second[0] + second[2]) * w), saturated((steps * third[0] + third[2]) * w)), w


@inline
def put_triangle_fragments(
    grid: Grid,
    figures: Figures,
    attributes: Attributes,
    materials: Materials,
    lighting: Lighting,
    finish: Record,
    run: Record,
    values: Singles,
    at: int,
) -> None:
    triangle = run.source
    second, third, total, side = run_slopes(grid, figures, attributes, run)
    red, green, blue = face_color(attributes, materials, attributes.triangle_faces[triangle])
    for step in range(0, run.length, LANES):
        weights, _ = weights_along(second, third, total, step)
        if len(attributes.colors):
            tint = between(corner_values(attributes.colors, attributes.color_at, triangle), weights)
            store_triple(values, COLOR, at + step, (tint[0] * red, tint[1] * green, tint[2] * blue))
        else:
            store_triple(values, COLOR, at + step, (red, green, blue))
        if finish.is_lit:
            normal = between(corner_values(attributes.normals, attributes.normal_at, triangle), weights)
            store_triple(values, NORMAL, at + step, scaled(normal, side))
            corners = near_origin(corner_values(attributes.positions, attributes.position_at, triangle), lighting)
            store_triple(values, POSITION, at + step, between(corners, weights))


@inline
def put_stroke_fragments(stroke: Record, colors: Singles, run: Record, values: Singles, at: int) -> None:
    for step in range(run.length):
        share = share_in_space(stroke, share_along(stroke, run.x + step + 0.5, run.y + 0.5))
        for channel in range(3):
            values[COLOR + channel, at + step] = colors[0, channel] + share * (colors[1, channel] - colors[0, channel])


@inline
def between(corners: Corners, weights: tuple[Lanes, Lanes]) -> Triple:
    first, second, third = corners
    return add(add(first, scaled(subtract(second, first), weights[0])), scaled(subtract(third, first), weights[1]))


@inline
def near_origin(corners: Corners, lighting: Lighting) -> Corners:
    first, second, third = corners
    origin, scale = lighting.origin, lighting.scale
    return (
        scaled(subtract(first, origin), scale),
        scaled(subtract(second, origin), scale),
        scaled(subtract(third, origin), scale),
    )
