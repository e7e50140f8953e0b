"""Teaches numba the functions of `lanes`.

LLVM vectorises a loop only when it can prove much about it, and never one as short as a row of a small
triangle. Explicit vectors always compile to the widest instructions that the processor has.

Each rule takes the types of a call's arguments. It returns the type of the result and a function that
emits the instructions, or None if it does not apply.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing import templates

LANES = 16

Function = TypeVar("Function", bound=Callable[..., Any])
Plan = tuple[Any, Callable[..., Any]] | None
Rule = Callable[..., Plan]

_types: Any = numba.types
_extending: Any = numba.extending
_cgutils: Any = cgutils
_templates: Any = templates
_INDEX, _ADDRESS = ir.IntType(32), ir.IntType(64)


class LanesType(_types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


class _LanesModel(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


_extending.register_model(LanesType)(_LanesModel)
_MASK = LanesType(_types.boolean)


class _Emitter:
    """The arguments of one call, and the means to emit instructions on them."""

    def __init__(self, context: Any, builder: Any, kinds: Any, values: Any) -> None:
        self.context, self.builder, self.kinds, self.values = context, builder, kinds, values

    def scalar(self, argument: int, dtype: Any) -> Any:
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], dtype)

    def lanes(self, argument: int, dtype: Any) -> Any:
        if isinstance(self.kinds[argument], LanesType):
            return self.values[argument]
        return self.filled(self.scalar(argument, dtype))

    def filled(self, value: Any) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
        first = self.builder.insert_element(empty, value, _INDEX(0))
        return self.builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))

    def operand(self, argument: int, kind: Any) -> Any:
        return self.lanes(argument, kind.dtype) if isinstance(kind, LanesType) else self.scalar(argument, kind)

    def address(self, last_lane: Any = None) -> Any:
        """Of the lanes that the first three arguments name: an array, a row and a column."""
        context, builder, kind = self.context, self.builder, self.kinds[0]
        array = context.make_array(kind)(context, builder, self.values[0])
        row, column = self.scalar(1, _types.intp), self.scalar(2, _types.intp)
        check = context.enable_boundscheck
        if check:
            last = builder.add(column, column.type(LANES - 1) if last_lane is None else last_lane)
            _cgutils.get_item_pointer(context, builder, kind, array, [row, last], boundscheck=True)
        pointer = _cgutils.get_item_pointer(context, builder, kind, array, [row, column], boundscheck=check)
        return builder.bitcast(pointer, context.get_value_type(LanesType(kind.dtype)).as_pointer())

    def pointers(self) -> list[Any]:
        """To the items that the first arguments name: an array, a row or lanes of rows, and a column if it has any."""
        context, builder, kind = self.context, self.builder, self.kinds[0]
        array = context.make_array(kind)(context, builder, self.values[0])
        columns = [self.scalar(2, _types.intp)] if kind.ndim == 2 else []

        def pointer(row: Any) -> Any:
            check = context.enable_boundscheck
            return _cgutils.get_item_pointer(context, builder, kind, array, [row, *columns], boundscheck=check)

        def each(rows: Any) -> list[Any]:
            return [builder.zext(builder.extract_element(rows, _INDEX(lane)), _ADDRESS) for lane in range(LANES)]

        if not isinstance(self.kinds[1], LanesType):
            return [pointer(self.scalar(1, _types.intp))]
        if context.enable_boundscheck or not columns or kind.layout != "C":
            return [pointer(row) for row in each(self.values[1])]
        # One multiplication serves every lane.
        width = self.filled(builder.trunc(builder.extract_value(array.shape, 1), _INDEX))
        first = builder.gep(array.data, columns)
        return [builder.gep(first, [offset]) for offset in each(builder.mul(self.values[1], width))]

    def call(self, name: str, result: Any, *values: Any) -> Any:
        signature = ir.FunctionType(result, [value.type for value in values])
        return self.builder.call(_cgutils.get_or_insert_function(self.builder.module, signature, name), values)


def compiles_to(rule: Rule, *signatures: tuple[Any, ...]) -> Callable[[Function], Function]:
    """In kernels, compile calls of the decorated function by a rule."""

    def register(function: Function) -> Function:
        class Template(_templates.AbstractTemplate):  # type: ignore[misc]
            key = function

            def generic(self, kinds: Any, _: Any) -> Any:
                plan = rule(*kinds)
                return plan and _templates.signature(plan[0], *kinds)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            plan = rule(*signature.args)
            assert plan
            value = plan[1](_Emitter(context, builder, signature.args, values))
            return context.get_dummy_value() if plan[0] == _types.none else value

        _templates.infer_global(function, _types.Function(Template))
        for kinds in signatures or [(_types.Any,) * len(inspect.signature(function).parameters)]:
            _extending.lower_builtin(function, *kinds)(lower)
        return function

    return register


def _shared_dtype(*kinds: Any) -> Any:
    """What the lanes among some operands hold, if they agree and the rest are plain numbers."""
    dtypes = {kind.dtype for kind in kinds if isinstance(kind, LanesType)}
    usable = all(isinstance(kind, LanesType | _types.Number | _types.Boolean) for kind in kinds)
    return dtypes.pop() if usable and len(dtypes) == 1 else None


def _is_float(dtype: Any) -> bool:
    return isinstance(dtype, _types.Float)


def _suffix(dtype: Any) -> str:
    return f"v{LANES}{'f' if _is_float(dtype) else 'i'}{dtype.bitwidth}"


def _compare(e: _Emitter, symbol: str, kind: Any) -> Any:
    compare = e.builder.fcmp_ordered if _is_float(getattr(kind, "dtype", kind)) else e.builder.icmp_signed
    return compare(symbol, e.operand(0, kind), e.operand(1, kind))


def _counting(e: _Emitter, dtype: Any) -> Any:
    return ir.Constant(e.context.get_value_type(LanesType(dtype)), list(range(LANES)))


def load(rows: Any, *_: Any) -> Plan:
    return LanesType(rows.dtype), lambda e: e.builder.load(e.address(), align=1)


def store(rows: Any, *_: Any) -> Plan:
    return _types.none, lambda e: e.builder.store(e.lanes(3, rows.dtype), e.address(), align=1)


def store_first(rows: Any, *_: Any) -> Plan:
    def emit(e: _Emitter) -> None:
        count = e.scalar(4, _types.intp)
        fewer = e.builder.select(e.builder.icmp_signed("<", count, count.type(LANES)), count, count.type(LANES))
        mask = e.builder.icmp_signed("<", _counting(e, _types.int32), e.lanes(4, _types.int32))
        address = e.address(e.builder.sub(fewer, count.type(1)))
        name = f"llvm.masked.store.{_suffix(rows.dtype)}.p0"
        e.call(name, ir.VoidType(), e.lanes(3, rows.dtype), address, _INDEX(1), mask)

    return _types.none, emit


def gather(items: Any, place: Any, *rest: Any) -> Plan:
    """A load for each lane. The processors' own gather instructions are slower than that."""

    def emit(e: _Emitter) -> Any:
        values = [e.context.unpack_value(e.builder, items.dtype, pointer) for pointer in e.pointers()]
        if not isinstance(place, LanesType):
            return values[0]
        lanes = ir.Constant(ir.VectorType(values[0].type, LANES), ir.Undefined)
        for lane, value in enumerate(values):
            lanes = e.builder.insert_element(lanes, value, _INDEX(lane))
        return lanes

    return LanesType(items.dtype) if isinstance(place, LanesType) else items.dtype, emit


def scatter(items: Any, *_: Any) -> Plan:
    def emit(e: _Emitter) -> None:
        lanes = e.lanes(len(e.values) - 1, items.dtype)
        for lane, pointer in enumerate(e.pointers()):
            e.context.pack_value(e.builder, items.dtype, e.builder.extract_element(lanes, _INDEX(lane)), pointer)

    return _types.none, emit


def ints_at(*_: Any) -> Plan:
    kind = _types.Array(_types.int32, 1, "C")

    def emit(e: _Emitter) -> Any:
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
    def emit(e: _Emitter) -> Any:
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
    def emit(e: _Emitter) -> Any:
        name = f"llvm.floor.{_suffix(kind.dtype) if isinstance(kind, LanesType) else 'f64'}"
        return e.builder.fptosi(e.call(name, e.values[0].type, e.values[0]), e.context.get_value_type(result))

    result = LanesType(_types.int32) if isinstance(kind, LanesType) else _types.int64
    return result, emit


def float_bits(_: Any) -> Plan:
    return LanesType(_types.int32), lambda e: e.builder.bitcast(e.values[0], ir.VectorType(_INDEX, LANES))


def flags(_: Any) -> Plan:
    def emit(e: _Emitter) -> Any:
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
