"""Rows of numbers and counted lists of numbers, as PLY and binary OFF store them.

Text is read by the same code: its numbers are a body in which every value is one unit wide.
"""

from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Array, Ints, ranges, starts_from
from renderer.base.jit import kernel
from renderer.formats.model import FileError
from renderer.formats.upload import Budget

# What a row and an item of a list become in a mesh, however few bytes they have in the file.
_BYTES_PER_ROW, _BYTES_PER_ITEM = 32, 12


class Field(NamedTuple):
    name: str
    type: np.dtype[Any]
    length_type: np.dtype[Any] | None = None
    """For a list: the type of the count that precedes its items."""


class Column(NamedTuple):
    """One field of every row."""

    values: Array
    lengths: Ints | None = None
    """For a list, whose `values` lie end to end."""


class Body:
    """Reads one run of rows after another, from bytes or from the numbers of a text."""

    def __init__(self, units: Array, budget: Budget, big_endian: bool = False) -> None:
        self.units = units
        self.position = 0
        self._budget = budget
        self._big_endian = big_endian
        self._is_text = units.dtype != np.uint8

    def read(self, fields: list[Field], rows: int, what: str) -> dict[str, Column]:
        sizes = np.array([(self._size(field.type), self._size(field.length_type)) for field in fields], np.int64)
        least = sum(int(count or item) for item, count in sizes)
        truncated = FileError(f"It is truncated, or a count is wrong: it ends before the last of its {rows:,} {what}.")
        if rows * least > len(self.units) - self.position:
            raise truncated
        if not rows or not fields:
            return {}
        self._budget.allow(rows * _BYTES_PER_ROW, f"for its {what}")
        first_row = self._walk(sizes, 1)
        columns = first_row and self._read_alike(fields, rows, *first_row)
        if not columns:
            self._budget.allow(rows * len(fields) * 12, f"for its {what}")
            every_row = self._walk(sizes, rows)
            if not every_row:
                raise truncated
            columns = self._read_unlike(fields, *every_row)
        return {field.name: column for field, column in zip(fields, columns, strict=True)}

    def _size(self, dtype: np.dtype[Any] | None) -> int:
        return 0 if dtype is None else 1 if self._is_text else dtype.itemsize

    def _values(self, dtype: np.dtype[Any]) -> Array:
        """A view whose element i is the value that begins at unit i."""
        if self._is_text:
            return self.units
        ordered = dtype.newbyteorder(">" if self._big_endian else "<")
        return np.ndarray(max(len(self.units) - dtype.itemsize + 1, 0), ordered, self.units, strides=(1,))

    def _walk(self, sizes: Array, rows: int) -> tuple[Array, Ints, int] | None:
        firsts, lengths = np.empty((len(sizes), rows), np.int64), np.empty((len(sizes), rows), np.int32)
        end = _walk(self.units, self.position, sizes, self._big_endian, firsts, lengths)
        return (firsts, lengths, end) if end >= 0 else None

    def _read_alike(self, fields: list[Field], rows: int, firsts: Array, lengths: Ints, end: int) -> list[Column]:
        """The quick way, for when every row's lists are as long as the first row's. Otherwise nothing."""
        stride = end - self.position
        if rows * stride > len(self.units) - self.position:
            return []
        columns = []
        for field, first, length in zip(fields, firsts[:, 0].tolist(), lengths[:, 0].tolist(), strict=True):
            values = self._values(field.type)[first:]
            if field.length_type is None:
                columns.append(Column(values[::stride][:rows]))
                continue
            counts = self._values(field.length_type)[first - self._size(field.length_type) :: stride][:rows]
            if (counts != length).any():
                return []
            self._budget.allow(rows * length * _BYTES_PER_ITEM, "for its lists")
            step = self.units.itemsize
            items = np.lib.stride_tricks.as_strided(
                values, (rows, length), (stride * step, self._size(field.type) * step), writeable=False
            )
            columns.append(Column(items.reshape(-1), np.full(rows, length, np.int32)))
        self.position += rows * stride
        return columns

    def _read_unlike(self, fields: list[Field], firsts: Array, lengths: Ints, end: int) -> list[Column]:
        columns = []
        for field, first, length in zip(fields, firsts, lengths, strict=True):
            values = self._values(field.type)
            if field.length_type is None:
                columns.append(Column(values[first]))
            else:
                self._budget.allow(int(length.sum()) * 2 * _BYTES_PER_ITEM, "for its lists")
                within = ranges(np.zeros_like(length), length).astype(np.int64)
                columns.append(Column(values[np.repeat(first, length) + within * self._size(field.type)], length))
        self.position = end
        return columns


def list_starts(column: Column) -> Ints:
    """Where each row begins among a column's values. A plain number counts as a list of one."""
    return starts_from(np.ones(len(column.values), np.int32) if column.lengths is None else column.lengths)


@kernel
def _walk(units: Array, at: int, sizes: Array, big_endian: bool, firsts: Array, lengths: Ints) -> int:
    """Note where each field of each row begins, and its length. Returns the end, or -1 if the body is too short."""
    for row in range(firsts.shape[1]):
        for field in range(len(sizes)):
            item_size, count_size = sizes[field, 0], sizes[field, 1]
            if at + count_size > len(units):
                return -1
            count = 0.0 if count_size else 1.0
            for place in range(count_size):
                count = count * 256 + units[at + (place if big_endian else count_size - 1 - place)]
            at += count_size
            if not 0 <= count * item_size <= len(units) - at:
                return -1
            firsts[field, row], lengths[field, row] = at, int(count)
            at += int(count) * item_size
    return at
