"""Shading a band: its fragments are found, the figures that they show are set up, and each batch takes the steps."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Record
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    count_bits,
    first_lanes,
    gather,
    greatest_lane,
    ints_at,
    least_lane,
    load,
    load_flat,
    load_places,
    packing,
    permute,
    scatter,
    store,
    store_flat,
    unpacking,
    where,
)
from renderer.base.routines import Steps, call, routine
from renderer.raster.figures import NOTHING
from renderer.raster.tile import fill
from renderer.shading.batch import BATCH, BATCH_SIZE, COLOR, TRIANGLES_AT_A_TIME, X, Y
from renderer.shading.pixels.fragments import find_fragments, shading_point
from renderer.shading.surfaces.materials import UNLIT
from renderer.shading.triples import saturated

_NO_MORE = 1 << 30


class Lookup(NamedTuple):
    """From a figure to its material."""

    triangle_faces: Ints
    face_surfaces: Ints
    of_surface: Ints
    only: int
    """The material of every figure, or NOTHING if they differ."""


@routine(BATCH)
def shade_band(
    batch: Record, samples: int, lookup: Lookup, changes: Steps, set_ups: Steps, steps: Steps, channels: int
) -> int:
    """From `batch.samples` to so many rows of `batch.shaded`. Returns whether any sample has a figure."""
    sources, marks = ints_at(batch.sources, batch.room), ints_at(batch.marks, batch.room)
    triangles, shows = len(lookup.triangle_faces), 0
    for change in changes:
        shows |= call(change, batch)
    find_fragments(batch, samples)
    count = batch.fragment_count
    if not count:
        return shows
    slots = _give_slots(batch, sources, marks)
    for first in range(0, slots if triangles else 0, TRIANGLES_AT_A_TIME):
        batch.first_slot, batch.triangle_count = first, min(slots - first, TRIANGLES_AT_A_TIME)
        for at in range(0, batch.triangle_count, LANES):
            figures = load_flat(batch.slot_sources, first + at)
            store_flat(batch.triangles, at, where(figures < triangles, figures, 0))
        for set_up in set_ups:
            call(set_up, batch)

    material, last = (lookup.only, lookup.only) if lookup.only != NOTHING else _find_materials(batch, lookup, slots)
    if material == last:
        batch.material = material
        for first in range(0, count, BATCH_SIZE):
            batch.size = size = min(count - first, BATCH_SIZE)
            for at in range(0, size, LANES):
                _take(
                    batch,
                    samples,
                    at,
                    gather(marks, load_places(batch.places, first + at)),
                    load_flat(batch.codes, first + at),
                )
            for step in steps:
                call(step, batch)
            for channel in range(channels):
                for at in range(0, size, LANES):
                    store(batch.shaded, channel, first + at, saturated(load(batch.values, COLOR + channel, at)))
    else:
        for at in range(0, count, LANES):
            materials = gather(batch.slot_materials, gather(marks, load_places(batch.places, at)))
            store_flat(batch.fragment_materials, at, materials)
        while material != _NO_MORE:
            material = _shade_material(batch, samples, marks, steps, channels, material)
    return 1


@inline
def _give_slots(batch: Record, sources: Ints, marks: Ints) -> int:
    """To each place that some fragment shows, and leave that in its mark. Returns how many there are."""
    fill(marks, 0, batch.place_count, 0)
    for at in range(0, batch.fragment_count, LANES):
        scatter(marks, load_places(batch.places, at), 1)
    slots = 0
    for at in range(0, batch.place_count, LANES):
        shown = bits(load_flat(marks, at) != 0)
        store_flat(batch.slot_sources, slots, permute(load_flat(sources, at), packing(shown)))
        store_flat(marks, at, unpacking(shown) + slots)
        slots += count_bits(shown)
    store_flat(batch.slot_sources, slots, batch.slot_sources[0])
    return slots


@inline
def _find_materials(batch: Record, lookup: Lookup, slots: int) -> tuple[int, int]:
    """Of each slot. Returns the least and the greatest."""
    least, greatest, triangles = convert(_NO_MORE, np.int32), convert(0, np.int32), len(lookup.triangle_faces)
    for at in range(0, slots, LANES):
        figures, materials = load_flat(batch.slot_sources, at), convert(UNLIT, np.int32)
        if bits(figures < triangles):
            faces = gather(lookup.triangle_faces, where(figures < triangles, figures, 0))
            materials = where(
                figures < triangles, gather(lookup.of_surface, gather(lookup.face_surfaces, faces)), UNLIT
            )
        store_flat(batch.slot_materials, at, materials)
        least, greatest = at_most(least, materials), at_least(greatest, materials)
    return least_lane(least) + 0, greatest_lane(greatest) + 0


@inline
def _shade_material(batch: Record, samples: int, marks: Ints, steps: Steps, channels: int, material: int) -> int:
    """Pick out the fragments of one material, a batch at a time. Returns the next material."""
    batch.material, count, following, size = material, batch.fragment_count, convert(_NO_MORE, np.int32), 0
    for first in range(0, count, LANES):
        materials = load_flat(batch.fragment_materials, first)
        chosen = bits(materials == material) & first_lanes(count - first)
        following = at_most(following, where(materials > material, materials, _NO_MORE))
        store_flat(batch.picked, size, packing(chosen) + first)
        size += count_bits(chosen)
        if size > BATCH_SIZE - LANES or (size and first + LANES >= count):
            store_flat(batch.picked, size, batch.picked[0])
            for at in range(0, size, LANES):
                picked = load_places(batch.picked, at)
                _take(batch, samples, at, gather(marks, gather(batch.places, picked)), gather(batch.codes, picked))
            batch.size = size
            for step in steps:
                call(step, batch)
            for channel in range(channels):
                for at in range(size):
                    value = batch.values[COLOR + channel, at]
                    scatter(batch.shaded[channel], batch.picked[at], min(value, 1.0) if value > 0.0 else 0.0)
            size = 0
    return least_lane(following) + 0  # type: ignore[no-any-return]


@inline
def _take(batch: Record, samples: int, at: int, slots: Lanes, codes: Lanes) -> None:
    x, y = shading_point(codes, samples)
    store_flat(batch.slots, at, slots)
    store(batch.values, X, at, x)
    store(batch.values, Y, at, y)
