"""From the two depth maps to the planes of a sheet."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Singles, Vec3
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, Lanes, at_least, at_most, bits, convert, gather, ramp, store, where
from renderer.geometry.interpolation import corner_values, value_at, weight_functions
from renderer.geometry.vectors import add, as_vector, blend, cross, dot, normalized, scaled, subtract
from renderer.raster.figures import NOTHING
from renderer.shading.occlusion.sheet import (
    ACROSS,
    BACK,
    DOWN,
    FRONT,
    SMOOTH_ACROSS,
    SMOOTH_DOWN,
    VOID,
    Gauge,
    Sheet,
    place_of,
    radius_at,
    texels_per_height,
)
from renderer.shading.triples import single, unit
from renderer.shading.varyings.attributes import Attributes
from renderer.stages.camera import View
from renderer.stages.screen import ScreenMesh, homogeneous, nearness_function
from renderer.stages.world import World

# The slope of a plane that is seen edge on would overflow.
_STEEPEST = 100.0
# A sheet is taken to be this share of the radius thick, or the first steps toward a wall would see under it.
_THINNEST = 0.25


class Layer(NamedTuple):
    """(H * W,) each."""

    triangles: Ints
    nearness: Singles


class Shapes(NamedTuple):
    normals: Singles
    normal_at: Ints
    triangle_faces: Ints
    face_objects: Ints
    face_surfaces: Ints


class Axes(NamedTuple):
    """Of the map, in world space."""

    right: Vec3
    down: Vec3
    forward: Vec3
    eye: Vec3
    eye_w: float


def shapes_of(world: World, attributes: Attributes) -> Shapes:
    return Shapes(
        attributes.normals, attributes.normal_at, world.triangle_faces, world.face_objects, world.face_surfaces
    )


def axes_of(view: View, axis: Vec3) -> Axes:
    """`axis` is that along which depth is measured."""
    x, y = (normalized(as_vector(row)) for row in view.clip_from_world[:2, :3])
    right, up = cross(y, normalized(axis)), cross(x, normalized(axis))
    right, down = normalized(scaled(right, dot(right, x))), normalized(scaled(up, -dot(up, y)))
    return Axes(right, down, normalized(axis), as_vector(view.eye[:3]), float(view.eye[3]))


@kernel
def lay_out(
    sheet: Sheet,
    gauge: Gauge,
    mesh: ScreenMesh,
    shapes: Shapes,
    axes: Axes,
    to_height: float,
    front: Layer,
    back: Layer,
    first: int,
    end: int,
) -> None:
    """Fill the planes before BLOCKED, for some rows. `to_height` multiplies a true nearness."""
    planes, factor = sheet.planes, to_height / mesh.nearness_scale
    for row in range(first, end):
        for is_odd in range(2):
            for column in range(is_odd, sheet.width, 2 * LANES):
                columns, at = ramp(np.int32) * 2 + column, place_of(sheet, column, row)
                places = at_most(columns, sheet.width - 1) + row * sheet.width
                near, far = gather(front.triangles, places), gather(back.triangles, places)
                shows = (near != NOTHING) & (columns < sheet.width)
                if not bits(shows):
                    continue
                near, height = at_least(near, 0), _held(gather(front.nearness, places) * factor, -0.1 * VOID)
                # A far side that belongs to something else says nothing of this one's thickness.
                is_solid = (far != NOTHING) & _is_same_part(shapes, near, at_least(far, 0))
                scale = texels_per_height(gauge, height)
                behind = height - radius_at(gauge, height) * _THINNEST / scale
                behind = where(is_solid, at_most(gather(back.nearness, places) * factor, behind), behind)
                store(planes, FRONT, at, where(shows, height, VOID))
                store(planes, BACK, at, where(shows, behind, VOID))
                across, down, _ = single(scaled(nearness_function(mesh, near), to_height))
                steepest = _STEEPEST / scale
                store(planes, ACROSS, at, where(shows, _held(across, steepest), 0.0))
                store(planes, DOWN, at, where(shows, _held(down, steepest), 0.0))
                across, down = _smooth_slopes(mesh, shapes, axes, near, convert(columns, np.float64) + 0.5, row + 0.5)
                store(planes, SMOOTH_ACROSS, at, where(shows, _held(across, _STEEPEST), 0.0))
                store(planes, SMOOTH_DOWN, at, where(shows, _held(down, _STEEPEST), 0.0))


@inline
def _smooth_slopes(
    mesh: ScreenMesh, shapes: Shapes, axes: Axes, triangles: Lanes, x: Lanes, y: float
) -> tuple[Lanes, Lanes]:
    a, b, c = corner_values(mesh.positions, mesh.triangles, triangles)
    total, second, third, _ = weight_functions(homogeneous(mesh.projector, (a, b, c)))
    each = 1.0 / value_at(total, x, y)
    u, v = _held(value_at(second, x, y) * each, 1.0), _held(value_at(third, x, y) * each, 1.0)
    to_b, to_c = subtract(b, a), subtract(c, a)
    toward = subtract(axes.eye, scaled(add(a, add(scaled(to_b, u), scaled(to_c, v))), axes.eye_w))
    toward, own = single(scaled(toward, 1.0 / abs(dot(toward, axes.forward)))), cross(to_b, to_c)
    own = unit(single(scaled(own, 1.0 / (abs(own[0]) + abs(own[1]) + abs(own[2]) + 1e-300))))
    normals = corner_values(shapes.normals, shapes.normal_at, triangles)
    normal = unit(blend(normals[0], normals[1], normals[2], single((1.0 - u - v, u, v))))
    facing = dot(own, toward)
    normal = scaled(normal, where(dot(normal, own) * facing < 0.0, convert(-1.0, np.float32), 1.0))
    # Near a silhouette the smoothed normal may face away.
    rise = -1.0 / at_least(dot(normal, toward), at_most(abs(facing), 0.2))
    return dot(normal, axes.right) * rise, dot(normal, axes.down) * rise


@inline
def _held(values: Lanes, limit: Lanes) -> Lanes:
    return at_most(at_least(values, 0.0 - limit), limit)


@inline
def _is_same_part(shapes: Shapes, one: Lanes, other: Lanes) -> Lanes:
    a, b = gather(shapes.triangle_faces, one), gather(shapes.triangle_faces, other)
    is_same_object = gather(shapes.face_objects, a) == gather(shapes.face_objects, b)
    return is_same_object & (gather(shapes.face_surfaces, a) == gather(shapes.face_surfaces, b))
