"""The types of a kernel's arguments, as far as they decide its machine code."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    is_contiguous: bool
    is_writable: bool


class TupleKind(NamedTuple):
    cls: type
    items: tuple["Kind", ...]


# A dtype stands for a plain number.
Kind: TypeAlias = ArrayKind | TupleKind | np.dtype[Any] | None

_PYTHON_NUMBERS = {bool: np.bool_, int: np.int64, float: np.float64}


def kind_of(value: object) -> Kind:
    if value is None:
        return None
    if isinstance(value, np.ndarray):
        return ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable)
    if isinstance(value, tuple):
        return TupleKind(type(value), tuple(map(kind_of, value)))
    if isinstance(value, np.generic) and value.dtype.kind in "biuf":
        return value.dtype
    for python_type, numpy_type in _PYTHON_NUMBERS.items():
        if isinstance(value, python_type):
            return np.dtype(numpy_type)
    raise TypeError(f"A kernel takes arrays, numbers, None and tuples, but not a {type(value).__name__}.")


def guards(value: object) -> Iterator[object]:
    """What an entry compares its arguments with, in the order that it reads them: each class, and each dtype."""
    yield type(value)
    if isinstance(value, np.ndarray):
        yield value.dtype
    elif isinstance(value, tuple):
        for item in value:
            yield from guards(item)
