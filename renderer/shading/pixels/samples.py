"""Changes to a band's samples, before they become fragments."""

import numpy as np

from renderer.base.arrays import Record
from renderer.base.lanes import LANES, bits, gather, ints_at, load_flat, load_places, store_flat, store_where
from renderer.base.routines import routine
from renderer.raster.tile import EMPTY
from renderer.shading.batch import BAND_SAMPLES, BATCH


@routine(BATCH)
def hide_faces(batch: Record, samples: int, triangles: int) -> int:
    """They leave the background in their place. Returns whether any sample had a figure."""
    sources, shows = ints_at(batch.sources, batch.room), 0
    for at in range(0, batch.groups * samples * LANES, LANES):
        shows |= bits(load_flat(batch.samples, at) != EMPTY)
        store_where(batch.samples, at, gather(sources, load_places(batch.samples, at)) < triangles, EMPTY)
    return shows


@routine(BATCH)
def join_patches(batch: Record, samples: int) -> None:
    """Let all patches of a triangle stand under the first, so that it is shaded as if it were whole."""
    sources, firsts, seen = ints_at(batch.sources, batch.room), ints_at(batch.marks, batch.room), batch.places
    firsts[EMPTY] = EMPTY
    for place in range(1, batch.place_count):
        # A hash table that needs no clearing, since what it holds is checked.
        key = np.uintp(sources[place] % BAND_SAMPLES)
        if not (EMPTY < seen[key] < place and sources[seen[key]] == sources[place]):
            seen[key] = place
        firsts[place] = seen[key]
    for at in range(0, batch.groups * samples * LANES, LANES):
        store_flat(batch.samples, at, gather(firsts, load_places(batch.samples, at)))
