"""Joining the corners that lie at one place, so that faces know their neighbours."""

import secrets

import numpy as np

from renderer.base.arrays import Array, Ints
from renderer.base.jit import kernel

# Secret, so that no file can be made to collide. The result does not depend on it.
_MULTIPLIER = np.uint64(secrets.randbits(64) | 1 << 63 | 1)


def weld(rows: Array) -> tuple[Ints, Ints]:
    """Find equal rows in a 2D array of 4-byte or 8-byte numbers.

    Returns the first row of each kind, in order, and each row's kind.
    """
    words = np.ascontiguousarray(rows + rows.dtype.type(0)).view(np.uint32)  # Adding makes -0 into 0.
    buckets = np.zeros(1 << (len(rows) * 3 // 2).bit_length(), np.int32)
    firsts, kinds = np.empty(len(rows), np.int32), np.empty(len(rows), np.int32)
    return firsts[: _classify(words, _MULTIPLIER, buckets, firsts, kinds)], kinds


@kernel
def _classify(words: Array, multiplier: np.uint64, buckets: Ints, firsts: Ints, kinds: Ints) -> int:
    """A hash table with linear probing. A bucket holds a row's number plus one."""
    count, mask = 0, len(buckets) - 1
    for row in range(len(words)):
        mixed = multiplier
        for column in range(words.shape[1]):
            mixed = (mixed ^ np.uint64(words[row, column])) * multiplier
            mixed ^= mixed >> np.uint64(32)
        bucket = np.int64(mixed * multiplier >> np.uint64(32)) & mask
        while buckets[bucket]:
            other = buckets[bucket] - 1
            same = True
            for column in range(words.shape[1]):
                same &= words[row, column] == words[other, column]
            if same:
                kinds[row] = kinds[other]
                break
            bucket = (bucket + 1) & mask
        else:
            buckets[bucket], firsts[count], kinds[row] = row + 1, row, count
            count += 1
    return count
