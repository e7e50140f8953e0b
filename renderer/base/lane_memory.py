"""The instructions for the functions of `lanes` that read and write arrays.

Two kinds of instruction are avoided, because they are slow on many processors: masked stores, which take AMD's up to
Zen 3 dozens of cycles, and gathers, which lose to a plain load for each lane.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

from renderer.base.kernels.lowering import ArrayValue
from renderer.base.lane_compiler import INDEX, Emitter, LanesType, Plan
from renderer.base.lanes import LANES

_types: Any = numba.types
_cgutils: Any = cgutils
_PLACE = ir.IntType(64)


class _VolatileStore(ir.StoreInstr):  # type: ignore[misc]
    """LLVM turns any other store of a choice between the old value and a new one into a masked store."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


def _array(e: Emitter) -> Any:
    return ArrayValue(e.context, e.builder, e.kinds[0], e.values[0])


def _places(e: Emitter, argument: int) -> list[Any]:
    """An argument's lanes, or its one plain number."""
    if not isinstance(e.kinds[argument], LanesType):
        return [e.scalar(argument, _types.intp)]
    return [e.builder.zext(e.builder.extract_element(e.values[argument], INDEX(at)), _PLACE) for at in range(LANES)]


def _pointer(e: Emitter, index: list[Any], count: int = 1) -> Any:
    """To one item of the array that is the first argument, or to so many along its last axis as a vector."""
    array, check = _array(e), e.context.enable_boundscheck
    if check:
        last = [*index[:-1], e.builder.add(index[-1], _PLACE(count - 1))]
        _cgutils.get_item_pointer(e.context, e.builder, e.kinds[0], array, last, boundscheck=True)
    pointer = _cgutils.get_item_pointer(e.context, e.builder, e.kinds[0], array, index, boundscheck=check)
    return pointer if count == 1 else _as_vector(e, pointer, count)


def _flat_pointer(e: Emitter, row: Any, width: Any, column: Any, count: int) -> Any:
    """The same in a contiguous array that is taken as rows of a width. A constant width saves a multiplication."""
    assert e.kinds[0].layout == "C"
    array, first = _array(e), e.builder.add(e.builder.mul(row, width), column)
    for place in (first, e.builder.add(first, _PLACE(count - 1))) if e.context.enable_boundscheck else ():
        _cgutils.do_boundscheck(e.context, e.builder, place, array.nitems)
    pointer = e.builder.gep(array.data, [first])
    return pointer if count == 1 else _as_vector(e, pointer, count)


def _as_vector(e: Emitter, pointer: Any, count: int) -> Any:
    return e.builder.bitcast(pointer, ir.VectorType(e.context.get_value_type(e.kinds[0].dtype), count).as_pointer())


def _whole_lanes(e: Emitter) -> Any:
    return _pointer(e, [e.scalar(1 + axis, _types.intp) for axis in range(e.kinds[0].ndim)], LANES)


def _scattered(e: Emitter, count: int = 1, items_on: int = 0) -> list[Any]:
    """Pointers for arguments that are an array, a row or lanes of rows, and a column if it has any."""
    columns = [e.scalar(2, _types.intp)] if e.kinds[0].ndim == 2 else []
    indices = [[row, *columns] for row in _places(e, 1)]
    return [_pointer(e, [*index[:-1], e.builder.add(index[-1], _PLACE(items_on))], count) for index in indices]


def _read(e: Emitter, pointers: list[Any]) -> Any:
    return e.joined([e.context.unpack_value(e.builder, e.kinds[0].dtype, pointer) for pointer in pointers])


def _kind_at(items: Any, place: Any) -> Any:
    return LanesType(items.dtype) if isinstance(place, LanesType) else items.dtype


def _transposed(e: Emitter, rows: list[Any]) -> list[Any]:
    """Each half of four vectors, as a 4 x 4 matrix. No lane crosses between the halves, which is slower."""

    def mixed(a: Any, b: Any, pattern: tuple[int, int, int, int]) -> Any:
        return e.shuffled(a, b, [*pattern, *(place + 4 for place in pattern)])

    lows = mixed(rows[0], rows[1], (0, 8, 1, 9)), mixed(rows[2], rows[3], (0, 8, 1, 9))
    highs = mixed(rows[0], rows[1], (2, 10, 3, 11)), mixed(rows[2], rows[3], (2, 10, 3, 11))
    return [mixed(*pair, pattern) for pair in (lows, highs) for pattern in ((0, 1, 8, 9), (2, 3, 10, 11))]


def _columns(e: Emitter, rows: list[Any]) -> list[Any]:
    """From a short vector for each lane, to lanes for each of its items."""
    width = rows[0].type.count
    halves = [*(min(item, width - 1) for item in range(4)), *(width + min(item, width - 1) for item in range(4))]
    return _transposed(e, [e.shuffled(rows[lane], rows[lane + 4], halves) for lane in range(4)])[:width]


def load(items: Any, *_: Any) -> Plan:
    return LanesType(items.dtype), lambda e: e.builder.load(_whole_lanes(e), align=1)


def load_each(items: Any, _: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        first = e.scalar(1, _types.intp)
        return _read(e, [_pointer(e, [e.builder.add(first, _PLACE(lane))]) for lane in range(LANES)])

    return LanesType(items.dtype), emit


def store(items: Any, *rest: Any) -> Plan:
    return _types.none, lambda e: e.builder.store(e.lanes(len(rest), items.dtype), _whole_lanes(e), align=1)


def store_where(items: Any, *_: Any) -> Plan:
    def emit(e: Emitter) -> None:
        pointer = _whole_lanes(e)
        chosen = e.builder.select(e.values[2], e.lanes(3, items.dtype), e.builder.load(pointer, align=1))
        e.builder.store(chosen, pointer, align=1).__class__ = _VolatileStore

    return _types.none, emit


def gather(items: Any, place: Any, *_: Any) -> Plan:
    return _kind_at(items, place), lambda e: _read(e, _scattered(e))


def gather_pair(rows: Any, row: Any, *_: Any) -> Plan:
    """Loads both at once, joins the pairs end to end, and then parts them."""

    def emit(e: Emitter) -> Any:
        if not isinstance(row, LanesType) or rows.layout != "C":
            return e.context.make_tuple(e.builder, result, [_read(e, _scattered(e, 1, step)) for step in range(2)])
        parts = [e.builder.load(pointer, align=1) for pointer in _scattered(e, 2)]
        while len(parts) > 1:
            parts = [e.shuffled(a, b, range(2 * a.type.count)) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        columns = [e.shuffled(parts[0], parts[0], range(first, 2 * LANES, 2)) for first in range(2)]
        return e.context.make_tuple(e.builder, result, columns)

    result = _types.UniTuple(_kind_at(rows, row), 2)
    return result, emit


def gather_triple(rows: Any, row: Any) -> Plan:
    """Integers are loaded one by one, since they are mostly places to gather at in their turn."""

    def emit(e: Emitter) -> Any:
        def pointers(column: int, count: int) -> list[Any]:
            return [_flat_pointer(e, place, _PLACE(3), _PLACE(column), count) for place in _places(e, 1)]

        if isinstance(row, LanesType) and rows.dtype == _types.float32:
            columns = _columns(e, [e.builder.load(pointer, align=1) for pointer in pointers(0, 3)])
        else:
            columns = [_read(e, pointers(column, 1)) for column in range(3)]
        return e.context.make_tuple(e.builder, result, columns)

    result = _types.UniTuple(_kind_at(rows, row), 3)
    return result, emit


def gather_quad(items: Any, *_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        width, column = e.scalar(1, _types.intp), e.scalar(3, _types.intp)
        rows = [e.builder.load(_flat_pointer(e, row, width, column, 4), align=1) for row in _places(e, 2)]
        return e.context.make_tuple(e.builder, result, _columns(e, rows))

    result = _types.UniTuple(LanesType(items.dtype), 4)
    return result, emit


def store_quads(*_: Any) -> Plan:
    def emit(e: Emitter) -> None:
        width, first, column = (e.scalar(argument, _types.intp) for argument in (1, 2, 3))
        pairs = _transposed(e, _cgutils.unpack_tuple(e.builder, e.values[4]))
        for lane in range(LANES):
            row = e.shuffled(pairs[lane % 4], pairs[lane % 4], range(lane & 4, (lane & 4) + 4))
            e.builder.store(row, _flat_pointer(e, e.builder.add(first, _PLACE(lane)), width, column, 4), align=1)

    return _types.none, emit


def scatter(items: Any, *rest: Any) -> Plan:
    def emit(e: Emitter) -> None:
        lanes = e.lanes(len(rest), items.dtype)
        for lane, pointer in enumerate(_scattered(e)):
            e.context.pack_value(e.builder, items.dtype, e.builder.extract_element(lanes, INDEX(lane)), pointer)

    return _types.none, emit


def ints_at(*_: Any) -> Plan:
    kind = _types.Array(_types.int32, 1, "C")

    def emit(e: Emitter) -> Any:
        array, size = e.context.make_array(kind)(e.context, e.builder), e.context.get_constant(_types.intp, 4)
        data = e.builder.inttoptr(e.scalar(0, _types.uintp), array.data.type)
        e.context.populate_array(
            array, data=data, shape=[e.scalar(1, _types.intp)], strides=[size], itemsize=size, meminfo=None
        )
        return array._getvalue()

    return kind, emit
