"""Eight numbers at a time: the processor's vector registers, as a type that kernels can use.

In Python, lanes are a numpy array of LANES numbers and each function here runs as it is written. In a
kernel they are one LLVM vector, and `lane_rules` and `lane_memory` supply the instructions. Arithmetic and
comparison work as in numpy, and a plain number takes the type of the lanes beside it. Gathering and choosing
also work on plain numbers alone, so one function can serve a single triangle and eight.
"""

import ctypes
from typing import Any, TypeAlias

import numpy as np

from renderer.base.arrays import Array, Ints
from renderer.base.jit import Rules, compiles_to, inline

rules, memory = Rules("renderer.base.lane_rules"), Rules("renderer.base.lane_memory")

# Eight float32 fill one register of AVX2, or two of NEON. With sixteen, shading runs out of registers.
LANES = 8

Lanes: TypeAlias = Any
Quad: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]
EVERY_LANE = (1 << LANES) - 1

_CHOICES = np.arange(EVERY_LANE + 1)[:, None] >> np.arange(LANES) & 1
_PACKING = np.argsort(-_CHOICES, axis=1, kind="stable").astype(np.uint8)
_UNPACKING = ((_CHOICES.cumsum(axis=1) - 1) * _CHOICES).astype(np.uint8)


@compiles_to(memory.load)
def load(rows: Array, row: Any, column: Any) -> Lanes:
    return rows[row, column : column + LANES].copy()


@compiles_to(memory.load)
def load_flat(items: Array, first: Any) -> Lanes:
    return items[first : first + LANES].copy()


@compiles_to(memory.load_each)
def load_places(items: Ints, first: Any) -> Lanes:
    """`load_flat` for numbers that will only be gathered at: they then never enter a vector register."""
    return items[first : first + LANES].copy()


@compiles_to(memory.store)
def store(rows: Array, row: Any, column: Any, values: Lanes) -> None:
    rows[row, column : column + LANES] = values


@compiles_to(memory.store)
def store_flat(items: Array, first: Any, values: Lanes) -> None:
    items[first : first + LANES] = values


@compiles_to(memory.store_where)
def store_where(items: Array, first: Any, condition: Lanes, values: Lanes) -> None:
    """The other lanes are written too, as they were: no other thread may be using them."""
    items[first : first + LANES] = np.where(condition, values, items[first : first + LANES])


@compiles_to(memory.gather)
def gather(items: Array, places: Lanes) -> Lanes:
    """At lanes of places, or at a plain one. Unlike an index, a place never counts from the end."""
    return items[places]


@compiles_to(memory.gather)
def gather_from(rows: Array, row: Lanes, column: Any) -> Lanes:
    """`gather` from one column."""
    return rows[row, column]


@compiles_to(memory.gather_pair)
def gather_pair(rows: Array, row: Lanes, column: Any) -> tuple[Lanes, Lanes]:
    """From a column and the next, for little more than the cost of one."""
    return rows[row, column], rows[row, column + 1]


@compiles_to(memory.gather_pair)
def gather_neighbours(items: Array, places: Lanes) -> tuple[Lanes, Lanes]:
    """`gather_pair` in a flat array."""
    return items[places], items[places + 1]


@compiles_to(memory.gather_triple)
def gather_triple(rows: Array, row: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Whole rows of a contiguous (N, 3) array."""
    return rows[row, 0], rows[row, 1], rows[row, 2]


@compiles_to(memory.gather_quad)
def gather_quad(items: Array, width: int, row: Lanes, column: Any) -> Quad:
    """From four columns of a contiguous array of 32-bit numbers, taken as rows of a width. The cheapest gather."""
    rows = items.reshape(-1, width)
    return rows[row, column], rows[row, column + 1], rows[row, column + 2], rows[row, column + 3]


@compiles_to(memory.scatter)
def scatter(items: Array, places: Lanes, values: Lanes) -> None:
    """The reverse of `gather`, for a plain place too."""
    items[places] = values


@compiles_to(memory.scatter)
def scatter_to(rows: Array, row: Lanes, column: Any, values: Lanes) -> None:
    rows[row, column] = values


@compiles_to(memory.store_quads)
def store_quads(items: Array, width: int, first_row: Any, column: Any, quad: Quad) -> None:
    """The reverse of `gather_quad`, for consecutive rows."""
    items.reshape(-1, width)[first_row : first_row + LANES, column : column + 4] = np.transpose(quad)


@compiles_to(memory.ints_at)
def ints_at(address: Any, count: Any) -> Ints:
    """The array that lies at an address. That is how a kernel reaches one of any number of separate arrays."""
    return np.ctypeslib.as_array((ctypes.c_int32 * int(count)).from_address(int(address)))


@compiles_to(rules.ramp)
def ramp(kind: Any) -> Lanes:
    """0, 1, 2 and so on, as a numpy type such as `np.float32`."""
    return np.arange(LANES, dtype=kind)


@compiles_to(rules.convert)
def convert(values: Lanes, kind: Any) -> Lanes:
    """To lanes of a numpy type. A fraction is cut off, and a plain number fills every lane."""
    return np.broadcast_to(values, LANES).astype(kind)


@compiles_to(rules.where)
def where(condition: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(condition, then, otherwise)


@compiles_to(rules.choice("<"))
def at_most(values: Lanes, limit: Lanes) -> Lanes:
    """NaN becomes the limit."""
    return np.where(values < limit, values, limit)


@compiles_to(rules.choice(">"))
def at_least(values: Lanes, limit: Lanes) -> Lanes:
    """NaN becomes the limit."""
    return np.where(values > limit, values, limit)


@compiles_to(rules.llvm_function("sqrt"))
def sqrt(values: Lanes) -> Lanes:
    return np.sqrt(values)


@compiles_to(rules.llvm_function("ceil"))
def ceil(values: Lanes) -> Lanes:
    return np.ceil(values)


@compiles_to(rules.llvm_function("floor"))
def floor(values: Lanes) -> Lanes:
    return np.floor(values)


@compiles_to(rules.whole_part)
def whole_part(values: Lanes) -> Lanes:
    """The floor of float64, as integers."""
    return np.floor(values).astype(np.int32)


@compiles_to(rules.same_bits("int32"))
def float_bits(values: Lanes) -> Lanes:
    """The bits of float32 lanes, as int32."""
    return np.asarray(values, np.float32).view(np.int32)


@compiles_to(rules.same_bits("float32"))
def float_from_bits(values: Lanes) -> Lanes:
    return np.asarray(values, np.int32).view(np.float32)


@compiles_to(rules.permute)
def permute(values: Lanes, order: Lanes) -> Lanes:
    return values[order]


@compiles_to(rules.reduction("<"))
def least_lane(values: Lanes) -> Any:
    return values.min()


@compiles_to(rules.reduction(">"))
def greatest_lane(values: Lanes) -> Any:
    return values.max()


@compiles_to(rules.flags)
def flags(number: int) -> Lanes:
    """Lane i is true where the number's bit i is set."""
    return np.array([number >> lane & 1 for lane in range(LANES)], np.bool_)


@compiles_to(rules.bits)
def bits(condition: Lanes) -> int:
    """A number whose bit i is set where lane i is true."""
    return sum(1 << int(lane) for lane in np.flatnonzero(condition))


@compiles_to(rules.lowest_bit)
def lowest_bit(number: int) -> int:
    """The place of the lowest set bit of a 64-bit number; 64 if there is none."""
    number &= (1 << 64) - 1
    return (number & -number).bit_length() - 1 if number else 64


@compiles_to(rules.count_bits)
def count_bits(number: int) -> int:
    return number.bit_count()


@inline
def first_lanes(count: int) -> int:
    """A bit for each of the first so many lanes, or for all."""
    return (1 << min(count, LANES)) - 1


@inline
def packing(chosen: int) -> Lanes:
    """The order that moves the lanes with a bit in `chosen` to the front."""
    return convert(load(_PACKING, chosen, 0), np.int32)


@inline
def unpacking(chosen: int) -> Lanes:
    """The order that moves them back. The other lanes get the first."""
    return convert(load(_UNPACKING, chosen, 0), np.int32)


@inline
def places_from(first: int, end: int) -> Lanes:
    """`range(first, end)` as far as the lanes go. If it is shorter, its last place repeats."""
    return at_most(ramp(np.int32) + first, end - 1)
