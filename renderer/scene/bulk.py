"""Long lists in a request, checked as arrays: far faster than item by item, with the same exact errors."""

from collections.abc import Sequence
from itertools import chain
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, WithJsonSchema
from pydantic_core import PydanticCustomError

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, starts_from
from renderer.base.pieces import in_steps
from renderer.scene.bulk_json import NumberRows
from renderer.scene.fields import COLOR_SCHEMA, LARGEST, fault, is_number, numbers_schema, parse_color

_INDEX_SCHEMA = {"type": "integer", "minimum": 0}
_LARGEST_INDEX = np.iinfo(np.int32).max
_TOO_LARGE = f"Give a finite number no larger than {LARGEST:g}."


def place_of(starts: Ints, position: int) -> tuple[int, int]:
    """The row and column of an item of a flattened list of lists."""
    row = int(np.searchsorted(starts, position, side="right")) - 1
    return row, position - int(starts[row])


def _refuse(wrong: Flags, detail: str, starts: Ints | None = None) -> None:
    """Raise for the first wrong item; with `starts`, items lie in rows."""
    if np.count_nonzero(wrong):
        position = int(np.argmax(wrong))
        raise fault(detail, *((position,) if starts is None else place_of(starts, position)))


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _numbers(items: Sequence[Any] | Array, starts: Ints | None = None) -> Floats:
    if isinstance(items, np.ndarray) and items.ndim == 1 and items.dtype.kind in "iuf":
        numbers = items.astype(np.float64)
    else:
        if not set(map(type, in_steps(items))) <= {int, float}:
            _refuse(np.array([not is_number(item) for item in items]), "Give a number.", starts)
        try:
            numbers = np.fromiter(in_steps(items), np.float64, len(items))
        except OverflowError:
            numbers = np.array([item if abs(item) <= LARGEST else np.inf for item in items], np.float64)
    _refuse(~(np.abs(numbers) <= LARGEST), _TOO_LARGE, starts)
    return numbers


def _rows(value: Any, fewest: int, most: int | None, row: str) -> tuple[Ints, Floats]:
    """Flatten a list of lists of numbers; `row` says what each should be."""
    if not _is_list(value):
        raise fault(f"Give a list, with {row} for each item.")
    items: Sequence[Any] | Array
    if isinstance(value, NumberRows):
        lengths, items = value.starts[1:] - value.starts[:-1], value.numbers
    elif isinstance(value, np.ndarray) and value.ndim == 2:
        lengths, items = np.full(len(value), value.shape[1]), value.reshape(-1)
    else:
        if not set(map(type, in_steps(value))) <= {list}:
            _refuse(np.array([not _is_list(item) for item in value]), f"Give {row}.")
        lengths = np.fromiter(map(len, in_steps(value)), np.int64, len(value))
        items = list(chain.from_iterable(in_steps(value)))
    _refuse((lengths < fewest) | (lengths > most) if most else lengths < fewest, f"Give {row}.")
    starts = starts_from(lengths)
    return starts, _numbers(items, starts)


def _whole(numbers: Floats, starts: Ints | None = None) -> Ints:
    _refuse(numbers != np.floor(numbers), "An index is a whole number.", starts)
    _refuse(numbers < 0, "An index cannot be negative. To pad a face, repeat one of its corners.", starts)
    _refuse(numbers > _LARGEST_INDEX, "This index is too large.", starts)
    return numbers.astype(np.int32)


def _table(starts: Ints, numbers: Floats) -> Floats:
    """Rows of three or four numbers as an (N, 4) array; a missing fourth is 1."""
    table = np.ones((len(starts) - 1, 4))
    table[np.arange(4) < np.diff(starts)[:, None]] = numbers
    return table


def _positions(value: Any) -> Floats:
    starts, numbers = _rows(value, 3, 4, "a list of 3 numbers [x, y, z], or 4 with w")
    if len(numbers) == 3 * (len(starts) - 1):
        return numbers.reshape(-1, 3)
    table = _table(starts, numbers)
    with np.errstate(all="ignore"):
        points = table[:, :3] / table[:, 3:]
    _refuse(~(np.abs(points).max(axis=1) <= LARGEST), "This point is at infinity: its w must not be 0.")
    return points


def _vectors(value: Any) -> Floats:
    return _rows(value, 3, 3, "a list of 3 numbers")[1].reshape(-1, 3)


def _pairs(value: Any) -> Floats:
    return _rows(value, 2, 2, "a list of 2 numbers [u, v]")[1].reshape(-1, 2)


def _colors(value: Any) -> Floats:
    if _is_list(value) and any(isinstance(item, str) for item in value):
        return _mixed_colors(value)
    starts, numbers = _rows(value, 3, 4, "a CSS colour or a list [r, g, b] in 0..1")
    _refuse((numbers < 0) | (numbers > 1), "Colour channels run 0..1; divide a 0..255 colour by 255.", starts)
    return _table(starts, numbers)


def _mixed_colors(items: Sequence[Any]) -> Floats:
    colors = np.empty((len(items), 4))
    first_use: dict[str, int] = {}
    for index, item in enumerate(items):
        same = first_use.setdefault(item, index) if isinstance(item, str) else index
        try:
            colors[index] = parse_color(item) if same == index else colors[same]
        except PydanticCustomError as error:
            raise fault(error.message(), index, *(error.context or {})["path"]) from None
    return colors


def _indices(value: Any) -> Ints:
    if not _is_list(value):
        raise fault("Give a list of vertex indices.")
    return _whole(_numbers(value))


def _index_lists(fewest: int) -> tuple[PlainValidator, WithJsonSchema]:
    def check(value: Any) -> Ragged:
        starts, numbers = _rows(value, fewest, None, f"a list of at least {fewest} vertex indices")
        return Ragged(starts, _whole(numbers, starts))

    return PlainValidator(check), _list_of({"type": "array", "items": _INDEX_SCHEMA, "minItems": fewest})


def _list_of(item: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": item})


Positions = Annotated[Floats, PlainValidator(_positions), _list_of(numbers_schema(3, 4))]
Vectors = Annotated[Floats, PlainValidator(_vectors), _list_of(numbers_schema(3, 3))]
Pairs = Annotated[Floats, PlainValidator(_pairs), _list_of(numbers_schema(2, 2))]
Colors = Annotated[Floats, PlainValidator(_colors), _list_of(COLOR_SCHEMA)]
Indices = Annotated[Ints, PlainValidator(_indices), _list_of(_INDEX_SCHEMA)]
Faces = Annotated[Ragged, *_index_lists(3)]
Polylines = Annotated[Ragged, *_index_lists(2)]
