"""Joining the corners that lie at one place, so that faces know their neighbours."""

import math
import secrets

import numpy as np

from renderer.base.arrays import Array, Ints
from renderer.base.jit import kernel

# Secret, so that no file can be made to collide. The result does not depend on it.
_MULTIPLIER = np.uint64(secrets.randbits(64) | 1 << 63 | 1)
# Rows are copied and hashed in batches that stay in the processor's cache.
_BATCH = 4096


def weld(rows: Array) -> tuple[Array, Ints]:
    """Find the equal rows along the last axis of an array of 4-byte or 8-byte numbers.

    Returns the distinct rows, in the order in which they first occur, and which of them each row is.
    """
    count = math.prod(rows.shape[:-1])
    # A closed mesh has a sixth as many vertices as corners, and a small table is a fast one.
    room = count // 4 + _BATCH
    while not (welded := _weld(rows, count, room)):
        room *= 4
    return welded


def _weld(rows: Array, count: int, room: int) -> tuple[Array, Ints] | None:
    """None if more rows are distinct than there is room for."""
    distinct, kinds = np.empty((room, rows.shape[-1]), rows.dtype), np.empty(count, np.int32)
    buckets = np.zeros(1 << (room * 4 // 3).bit_length(), np.int32)
    found = done = 0
    for first in range(0, len(rows), _BATCH):
        # Adding makes -0 into 0.
        batch = np.add(rows[first : first + _BATCH], 0, order="C").reshape(-1, rows.shape[-1]).view(np.uint32)
        found = _classify(batch, _MULTIPLIER, buckets, distinct.view(np.uint32), found, kinds[done:])
        if found < 0:
            return None
        done += len(batch)
    return distinct[:found].copy(), kinds


@kernel
def _classify(batch: Array, multiplier: np.uint64, buckets: Ints, distinct: Array, found: int, kinds: Ints) -> int:
    """A hash table with linear probing.

    A bucket's low bits hold a distinct row's number plus one. The rest hold the top of that row's hash,
    which spares fetching most of the rows that differ.
    """
    mask, width = len(buckets) - 1, batch.shape[1]
    for row in range(len(batch)):
        mixed = multiplier
        for column in range(width):
            mixed = (mixed ^ np.uint64(batch[row, column])) * multiplier
            mixed ^= mixed >> np.uint64(32)
        kinds[row] = mixed * multiplier >> np.uint64(33)
    # This changes nothing, but it fetches the buckets in a loop without branches, where cache misses overlap.
    for row in range(len(batch)):
        buckets[kinds[row] & mask] = abs(buckets[kinds[row] & mask])
    for row in range(len(batch)):
        bucket, tag = kinds[row] & mask, kinds[row] & ~mask
        while buckets[bucket]:
            held = buckets[bucket]
            same = held & ~mask == tag
            if same:
                for column in range(width):
                    same &= batch[row, column] == distinct[(held & mask) - 1, column]
            if same:
                break
            bucket = (bucket + 1) & mask
        else:
            if found == len(distinct):
                return -1
            for column in range(width):
                distinct[found, column] = batch[row, column]
            found += 1
            buckets[bucket] = tag | found
        kinds[row] = (buckets[bucket] & mask) - 1
    return found
