"""The instructions for arithmetic on lanes, and for the functions of `lanes` that touch no memory."""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

from renderer.base.lane_compiler import INDEX, Emitter, LanesType, Plan, Rule, declare, suffix_for
from renderer.base.lanes import LANES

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


def _compare(e: Emitter, symbol: str, kind: Any) -> Any:
    compare = e.builder.fcmp_ordered if _is_float(getattr(kind, "dtype", kind)) else e.builder.icmp_signed
    return compare(symbol, e.operand(0, kind), e.operand(1, kind))


def ramp(kind: Any) -> Plan:
    return LanesType(kind.dtype), lambda e: ir.Constant(
        e.context.get_value_type(LanesType(kind.dtype)), [*range(LANES)]
    )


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
        return dtype and (kind, lambda e: e.call(f"llvm.{name}.{suffix_for(dtype)}", e.values[0].type, e.values[0]))

    return rule


def whole_part(kind: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        name = f"llvm.floor.{suffix_for(kind.dtype) if isinstance(kind, LanesType) else 'f64'}"
        return e.builder.fptosi(e.call(name, e.values[0].type, e.values[0]), e.context.get_value_type(result))

    result = LanesType(_types.int32) if isinstance(kind, LanesType) else _types.int64
    return result, emit


def same_bits(dtype: str) -> Rule:
    kind = LanesType(getattr(_types, dtype))
    return lambda _: (kind, lambda e: e.builder.bitcast(e.values[0], e.context.get_value_type(kind)))


def permute(kind: Any, _: Any) -> Plan:
    """AVX2's instruction is named outright. LLVM would take lanes that come from memory one by one."""

    def emit(e: Emitter) -> Any:
        if kind.dtype.bitwidth == 32 and "+avx2" in e.context.codegen().magic_tuple()[2].split(","):
            return e.call(f"llvm.x86.avx2.perm{'ps' if _is_float(kind.dtype) else 'd'}", e.values[0].type, *e.values)
        take, (values, order) = e.builder.extract_element, e.values
        return e.joined([take(values, take(order, INDEX(lane))) for lane in range(LANES)])

    return kind, emit


def reduction(symbol: str) -> Rule:
    """The one lane for which the comparison with every other holds."""

    def rule(kind: Any) -> Plan:
        def emit(e: Emitter) -> Any:
            compare, values = e.builder.fcmp_ordered if _is_float(kind.dtype) else e.builder.icmp_signed, e.values[0]
            for step in (4, 2, 1):
                others = e.shuffled(values, values, (lane ^ step for lane in range(LANES)))
                values = e.builder.select(compare(symbol, values, others), values, others)
            return e.builder.extract_element(values, INDEX(0))

        return kind.dtype, emit

    return rule


def flags(_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        lowest = e.builder.trunc(e.scalar(0, _types.int64), ir.IntType(LANES))
        return e.builder.bitcast(lowest, e.context.get_value_type(_MASK))

    return _MASK, emit


def bits(_: Any) -> Plan:
    return _types.int64, lambda e: e.builder.zext(e.builder.bitcast(e.values[0], ir.IntType(LANES)), ir.IntType(64))


def lowest_bit(_: Any) -> Plan:
    return _types.int64, lambda e: e.builder.cttz(e.scalar(0, _types.int64), _cgutils.false_bit)


def count_bits(_: Any) -> Plan:
    return _types.int64, lambda e: e.builder.ctpop(e.scalar(0, _types.int64))


def _inverse(kind: Any) -> Plan:
    return (kind, lambda e: e.builder.not_(e.values[0])) if isinstance(kind, LanesType) else None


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
    operator.xor: _arithmetic("", "xor"),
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
    declare(_function, _rule, *_OPERANDS)
declare(abs, llvm_function("fabs"), (LanesType,))
declare(operator.invert, _inverse, (LanesType,))
