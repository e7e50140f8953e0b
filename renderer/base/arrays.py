"""Array types, and the ragged list in which faces and polylines are kept."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int32]
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]
# One element of a structured array, and an array of them. The dtype beside each use names the fields.
Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]
Vec3: TypeAlias = tuple[float, float, float]


def starts_from(counts: Array | Sequence[int]) -> Ints:
    """Where each run begins when runs of these lengths lie end to end, plus the total."""
    starts = np.zeros(len(counts) + 1, np.int32)
    np.asarray(counts).cumsum(out=starts[1:])
    return starts


def owners(starts: Ints) -> Ints:
    """For each item, the run that holds it."""
    return np.arange(len(starts) - 1, dtype=np.int32).repeat(starts[1:] - starts[:-1])


def ranges(firsts: Array, counts: Array) -> Ints:
    """`range(first, first + count)` for each pair, end to end."""
    starts = starts_from(counts)
    shifts = np.repeat((firsts - starts[:-1]).astype(np.int32), counts)
    return np.arange(starts[-1], dtype=np.int32) + shifts


class Ragged(NamedTuple):
    """A list of index lists: row i is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints

    @classmethod
    def from_lists(cls, rows: Iterable[Sequence[int]] = ()) -> Self:
        rows = list(rows)
        items = np.fromiter(chain.from_iterable(rows), np.int32)
        return cls(starts_from([len(row) for row in rows]), items)

    @classmethod
    def from_table(cls, table: Array) -> Self:
        """From a (rows, length) array."""
        count, length = table.shape
        starts = np.arange(count + 1, dtype=np.int32) * np.int32(length)
        return cls(starts, np.ascontiguousarray(table, np.int32).reshape(-1))

    @property
    def rows(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def row(self, index: int) -> Ints:
        return self.items[self.starts[index] : self.starts[index + 1]]

    def take(self, rows: Array) -> "Ragged":
        lengths = self.lengths[rows]
        return Ragged(starts_from(lengths), self.items[ranges(self.starts[rows], lengths)])

    def to_lists(self) -> list[list[int]]:
        items = self.items.tolist()
        return [items[first:end] for first, end in pairwise(self.starts.tolist())]

    def successors(self) -> Ints:
        """For each item, the position of the next one round its row."""
        following = np.arange(1, len(self.items) + 1, dtype=np.int32)
        filled = self.lengths > 0
        following[self.starts[1:][filled] - 1] = self.starts[:-1][filled]
        return following
