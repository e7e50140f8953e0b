"""The instructions for each function of `lanes`, and for arithmetic on lanes."""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

from renderer.base.lane_compiler import INDEX, LANES, Emitter, LanesType, Plan, Rule, compiles_to

_types: Any = numba.types
_cgutils: Any = cgutils
_MASK = LanesType(_types.boolean)


def _shared_dtype(*kinds: Any) -> Any:
    """What the lanes among some operands hold, if they agree and the rest are plain numbers."""
    dtypes = {kind.dtype for kind in kinds if isinstance(kind, LanesType)}
    usable = all(isinstance(kind, LanesType | _types.Number | _types.Boolean) for kind in kinds)
    return dtypes.pop() if usable and len(dtypes) == 1 else None


def _is_float(dtype: Any) -> bool:
    return isinstance(dtype, _types.Float)


def _suffix(dtype: Any) -> str:
    return f"v{LANES}{'f' if _is_float(dtype) else 'i'}{dtype.bitwidth}"


def _compare(e: Emitter, symbol: str, kind: Any) -> Any:
    compare = e.builder.fcmp_ordered if _is_float(getattr(kind, "dtype", kind)) else e.builder.icmp_signed
    return compare(symbol, e.operand(0, kind), e.operand(1, kind))


def _counting(e: Emitter, dtype: Any) -> Any:
    return ir.Constant(e.context.get_value_type(LanesType(dtype)), list(range(LANES)))


def load(rows: Any, *_: Any) -> Plan:
    return LanesType(rows.dtype), lambda e: e.builder.load(e.address(), align=1)


def store(rows: Any, *_: Any) -> Plan:
    return _types.none, lambda e: e.builder.store(e.lanes(3, rows.dtype), e.address(), align=1)


def store_first(rows: Any, *_: Any) -> Plan:
    def emit(e: Emitter) -> None:
        count = e.scalar(4, _types.intp)
        fewer = e.builder.select(e.builder.icmp_signed("<", count, count.type(LANES)), count, count.type(LANES))
        mask = e.builder.icmp_signed("<", _counting(e, _types.int32), e.lanes(4, _types.int32))
        address = e.address(e.builder.sub(fewer, count.type(1)))
        name = f"llvm.masked.store.{_suffix(rows.dtype)}.p0"
        e.call(name, ir.VoidType(), e.lanes(3, rows.dtype), address, INDEX(1), mask)

    return _types.none, emit


def gather(items: Any, place: Any, *rest: Any) -> Plan:
    """A load for each lane. The processors' own gather instructions are slower than that."""
    return LanesType(items.dtype) if isinstance(place, LanesType) else items.dtype, _gathered


def gather_pair(rows: Any, row: Any, column: Any) -> Plan:
    """Loads both at once, joins the pairs end to end, and then parts them."""

    def emit(e: Emitter) -> Any:
        builder, item = e.builder, e.context.get_value_type(rows.dtype)
        if not isinstance(row, LanesType) or rows.layout != "C" or e.context.enable_boundscheck:
            return e.context.make_tuple(builder, result, [_gathered(e, step) for step in range(2)])
        pair = ir.VectorType(item, 2)
        parts = [builder.load(builder.bitcast(each, pair.as_pointer()), align=1) for each in e.pointers()]
        while len(parts) > 1:
            parts = [_shuffled(e, a, b, range(2 * a.type.count)) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        columns = [_shuffled(e, parts[0], parts[0], range(first, 2 * LANES, 2)) for first in range(2)]
        return e.context.make_tuple(builder, result, columns)

    result = _types.UniTuple(LanesType(rows.dtype) if isinstance(row, LanesType) else rows.dtype, 2)
    return result, emit


def _gathered(e: Emitter, columns_on: int = 0) -> Any:
    values = [e.context.unpack_value(e.builder, e.kinds[0].dtype, pointer) for pointer in e.pointers(columns_on)]
    if len(values) == 1:
        return values[0]
    lanes = ir.Constant(ir.VectorType(values[0].type, LANES), ir.Undefined)
    for lane, value in enumerate(values):
        lanes = e.builder.insert_element(lanes, value, INDEX(lane))
    return lanes


def _shuffled(e: Emitter, a: Any, b: Any, places: range) -> Any:
    return e.builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INDEX, len(places)), list(places)))


def scatter(items: Any, *_: Any) -> Plan:
    def emit(e: Emitter) -> None:
        lanes = e.lanes(len(e.values) - 1, items.dtype)
        for lane, pointer in enumerate(e.pointers()):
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


def ramp(kind: Any) -> Plan:
    return LanesType(kind.dtype), lambda e: _counting(e, kind.dtype)


def convert(source: Any, kind: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        if not isinstance(source, LanesType) or source.dtype == kind.dtype:
            return e.lanes(0, kind.dtype)
        builder, widens = e.builder, source.dtype.bitwidth < kind.dtype.bitwidth
        if _is_float(source.dtype):
            instruction = builder.fptosi if not _is_float(kind.dtype) else builder.fpext if widens else builder.fptrunc
        elif _is_float(kind.dtype):
            instruction = builder.sitofp if source.dtype.signed else builder.uitofp
        else:
            instruction = builder.trunc if not widens else builder.sext if source.dtype.signed else builder.zext
        return instruction(e.values[0], e.context.get_value_type(LanesType(kind.dtype)))

    return LanesType(kind.dtype), emit


def _result_of(*kinds: Any) -> Any:
    """The type that some operands share: lanes if any is, or else a plain number."""
    if any(isinstance(kind, LanesType) for kind in kinds):
        dtype = _shared_dtype(*kinds)
        return dtype and LanesType(dtype)
    return _types.float64 if any(map(_is_float, kinds)) else _types.int64


def where(condition: Any, *choices: Any) -> Plan:
    kind = _result_of(*choices)
    if isinstance(condition, LanesType) and isinstance(kind, _types.Number):
        kind = LanesType(_types.float32 if _is_float(kind) else _types.int32)
    return kind and (kind, lambda e: e.builder.select(e.values[0], e.operand(1, kind), e.operand(2, kind)))


def choice(symbol: str) -> Rule:
    """The first operand where the comparison holds, and elsewhere the second."""

    def rule(*kinds: Any) -> Plan:
        kind = _result_of(*kinds)
        return kind and (
            kind,
            lambda e: e.builder.select(_compare(e, symbol, kind), e.operand(0, kind), e.operand(1, kind)),
        )

    return rule


def llvm_function(name: str) -> Rule:
    def rule(kind: Any) -> Plan:
        dtype = _shared_dtype(kind)
        return dtype and (kind, lambda e: e.call(f"llvm.{name}.{_suffix(dtype)}", e.values[0].type, e.values[0]))

    return rule


def whole_part(kind: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        name = f"llvm.floor.{_suffix(kind.dtype) if isinstance(kind, LanesType) else 'f64'}"
        return e.builder.fptosi(e.call(name, e.values[0].type, e.values[0]), e.context.get_value_type(result))

    result = LanesType(_types.int32) if isinstance(kind, LanesType) else _types.int64
    return result, emit


def float_bits(_: Any) -> Plan:
    return LanesType(_types.int32), lambda e: e.builder.bitcast(e.values[0], ir.VectorType(INDEX, LANES))


def flags(_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        lowest = e.builder.trunc(e.scalar(0, _types.int64), ir.IntType(LANES))
        return e.builder.bitcast(lowest, e.context.get_value_type(_MASK))

    return _MASK, emit


def bits(_: Any) -> Plan:
    return _types.int64, lambda e: e.builder.zext(e.builder.bitcast(e.values[0], ir.IntType(LANES)), ir.IntType(64))


def lowest_bit(_: Any) -> Plan:
    return _types.int64, lambda e: e.builder.cttz(e.scalar(0, _types.int64), _cgutils.false_bit)


def _arithmetic(on_floats: str, on_integers: str) -> Rule:
    def rule(*kinds: Any) -> Plan:
        dtype = _shared_dtype(*kinds)
        name = on_floats if _is_float(dtype) else on_integers
        # In shading a multiplication and an addition may become one instruction. Geometry relies on a b - b a being 0.
        flags = ("contract",) if dtype == _types.float32 else ()
        if not dtype or not name:
            return None
        return LanesType(dtype), lambda e: getattr(e.builder, name)(e.lanes(0, dtype), e.lanes(1, dtype), flags=flags)

    return rule


def _comparison(symbol: str) -> Rule:
    def rule(*kinds: Any) -> Plan:
        dtype = _shared_dtype(*kinds)
        return dtype and (_MASK, lambda e: _compare(e, symbol, LanesType(dtype)))

    return rule


_OPERANDS = (LanesType, LanesType), (LanesType, _types.Number), (_types.Number, LanesType), (LanesType, _types.Boolean)
_OPERATORS: dict[Callable[..., Any], Rule] = {
    operator.add: _arithmetic("fadd", "add"),
    operator.sub: _arithmetic("fsub", "sub"),
    operator.mul: _arithmetic("fmul", "mul"),
    operator.truediv: _arithmetic("fdiv", ""),
    operator.and_: _arithmetic("", "and_"),
    operator.or_: _arithmetic("", "or_"),
    operator.lshift: _arithmetic("", "shl"),
    operator.rshift: _arithmetic("", "ashr"),
    operator.lt: _comparison("<"),
    operator.le: _comparison("<="),
    operator.gt: _comparison(">"),
    operator.ge: _comparison(">="),
    operator.eq: _comparison("=="),
    operator.ne: _comparison("!="),
}
for _function, _rule in _OPERATORS.items():
    compiles_to(_rule, *_OPERANDS)(_function)
compiles_to(llvm_function("fabs"), (LanesType,))(abs)
