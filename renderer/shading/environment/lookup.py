"""Looking directions up in a prefiltered panorama: to light fragments, and to show it behind the scene."""

import math

import numpy as np

from renderer.base.arrays import Floats, Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    floor,
    gather_from,
    gather_quad,
    load,
    sqrt,
    store,
    where,
)
from renderer.base.routines import Closure, routine
from renderer.geometry.vectors import add, dot, scaled, subtract
from renderer.raster.grid import TILE_WIDTH
from renderer.raster.tile import TILE, height_of
from renderer.shading.batch import BATCH, DIFFUSE, GRAZING, HEAD_ON, NORMAL, VIEW, load_triple, store_triple
from renderer.shading.environment.prefilter import ROUGHEST, SHARPEST, Sky
from renderer.shading.light.reflectance import coat_reflectance, grazing_share, material_at, material_in, mirrored
from renderer.shading.pixels.backdrop import Coat, pixel_from_world, seen_at
from renderer.shading.triples import Triple, angle_of, saturated, single
from renderer.stages.camera import View, Viewport

# All rays of a parallel view meet one point of the sky. It is shown as if through a lens this many frames long.
_FOCAL_LENGTH = 1.2


@routine(BATCH)
def start_with_sky(batch: Record, sky: Sky, materials: Records, is_occluded: bool) -> None:
    """Fill DIFFUSE, HEAD_ON and GRAZING, from unit normals and VIEW. Under an even sky no light is lost or gained."""
    values, material = batch.values, material_in(materials[batch.material], is_occluded)
    for at in range(0, batch.size, LANES):
        normal, (_, roughness, openness, _) = load_triple(values, NORMAL, at), material_at(material, values, at)
        arriving, seen, grazing = openness * sky.intensity, single((0.0, 0.0, 0.0)), convert(0.0, np.float32)
        diffuse = scaled(_sampled(sky, convert(ROUGHEST, np.int32), _place_of(sky, normal)), arriving)
        if material.is_glossy:
            view, blur = load_triple(values, VIEW, at), saturated(roughness) * ROUGHEST
            place, level = _place_of(sky, mirrored(normal, view)), at_most(convert(blur, np.int32), ROUGHEST - 1)
            seen = _mixed(
                _sampled(sky, level, place), _sampled(sky, level + 1, place), blur - convert(level, np.float32)
            )
            seen, grazing = scaled(seen, arriving), grazing_share(normal, view, roughness)
            diffuse = scaled(diffuse, 1.0 - coat_reflectance(normal, view, roughness))
        store_triple(values, DIFFUSE, at, diffuse)
        store_triple(values, HEAD_ON, at, scaled(seen, 1.0 - grazing))
        store_triple(values, GRAZING, at, scaled(seen, grazing))


def sky_coat(sky: Sky, view: View) -> Coat:
    if view.eye[3]:
        world_from_pixel = np.linalg.pinv(pixel_from_world(view)[:, :3], rcond=0)
    else:
        left, top, width, height = view.viewport
        lens = [[1, 0, -left - width / 2], [0, -1, top + height / 2], [0, 0, -_FOCAL_LENGTH * height]]
        world_from_pixel = np.linalg.pinv(view.camera_from_world[:3, :3], rcond=0) @ lens
    world_from_pixel = np.ascontiguousarray(world_from_pixel / np.abs(world_from_pixel).max(), np.float64)

    def bind(behind: Singles) -> Closure:
        return _show(sky, world_from_pixel, view.viewport, behind)

    return bind


@routine(TILE)
def _show(tile: Record, sky: Sky, world_from_pixel: Floats, viewport: Viewport, behind: Singles) -> int:
    changed = 0
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        ray, is_shown = seen_at(tile, at, world_from_pixel, viewport)
        red, green, blue = scaled(_sampled(sky, convert(SHARPEST, np.int32), _place_of(sky, ray)), sky.intensity)
        for channel, light in enumerate((red, green, blue, convert(1.0, np.float32))):
            store(behind, channel, at, where(is_shown, saturated(light), load(behind, channel, at)))
        changed |= bits(is_shown)
    return changed


@inline
def _place_of(sky: Sky, direction: Triple) -> tuple[Lanes, Lanes]:
    """In widths of the panorama, from its top left."""
    right, ahead = dot(direction, sky.right), dot(direction, sky.ahead)
    turn = angle_of(ahead, abs(right)) * (0.5 / math.pi)
    down = angle_of(dot(direction, sky.up), sqrt(right * right + ahead * ahead)) * (0.5 / math.pi)
    return saturated(where(right < 0.0, 0.5 - turn, 0.5 + turn)), at_most(at_least(down, 0.0), 0.5)


@inline
def _sampled(sky: Sky, level: Lanes, place: tuple[Lanes, Lanes]) -> Triple:
    start, width = gather_from(sky.levels, level, 0), gather_from(sky.levels, level, 1)
    x, y = place[0] * convert(width, np.float32) + 0.5, place[1] * convert(width, np.float32) + 0.5
    above = start + convert(y, np.int32) * (width + 2) + convert(x, np.int32)
    return _mixed(_along(sky, above, x - floor(x)), _along(sky, above + width + 2, x - floor(x)), y - floor(y))


@inline
def _along(sky: Sky, first: Lanes, share: Lanes) -> Triple:
    return _mixed(gather_quad(sky.texels, 4, first, 0)[:3], gather_quad(sky.texels, 4, first + 1, 0)[:3], share)


@inline
def _mixed(a: Triple, b: Triple, share: Lanes) -> Triple:
    return add(a, scaled(subtract(b, a), share))
