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
_INDEX = ir.IntType(32)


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
        value = self.scalar(argument, dtype)
        empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
        first = self.builder.insert_element(empty, value, _INDEX(0))
        return self.builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))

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


def _compare(e: _Emitter, symbol: str, dtype: Any) -> Any:
    compare = e.builder.fcmp_ordered if _is_float(dtype) else e.builder.icmp_signed
    return compare(symbol, e.lanes(0, dtype), e.lanes(1, dtype))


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


def gather(items: Any, _: Any) -> Plan:
    def emit(e: _Emitter) -> Any:
        array, places = e.context.make_array(items)(e.context, e.builder, e.values[0]), e.values[1]
        for lane in range(LANES if e.context.enable_boundscheck else 0):
            place = e.builder.zext(e.builder.extract_element(places, _INDEX(lane)), array.nitems.type)
            _cgutils.do_boundscheck(e.context, e.builder, place, array.nitems)
        pointers = e.builder.gep(array.data, [places], source_etype=e.context.get_value_type(items.dtype))
        pointers.type = ir.VectorType(array.data.type, LANES)  # llvmlite does not know that lanes give lanes.
        result, every = e.context.get_value_type(LanesType(items.dtype)), ir.VectorType(ir.IntType(1), LANES)(1)
        name = f"llvm.masked.gather.{_suffix(items.dtype)}.v{LANES}p0"
        return e.call(name, result, pointers, _INDEX(1), every, ir.Constant(result, None))

    return LanesType(items.dtype), emit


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
        floats = _is_float(source.dtype), _is_float(kind.dtype)
        instruction = {(True, False): e.builder.fptosi, (False, True): e.builder.sitofp}[floats]
        return instruction(e.values[0], e.context.get_value_type(LanesType(kind.dtype)))

    return LanesType(kind.dtype), emit


def where(_: Any, *choices: Any) -> Plan:
    dtype = _shared_dtype(*choices)
    return dtype and (LanesType(dtype), lambda e: e.builder.select(e.values[0], e.lanes(1, dtype), e.lanes(2, dtype)))


def choice(symbol: str) -> Rule:
    """The first operand where the comparison holds, and elsewhere the second."""

    def rule(*kinds: Any) -> Plan:
        dtype = _shared_dtype(*kinds)
        return dtype and (
            LanesType(dtype),
            lambda e: e.builder.select(_compare(e, symbol, dtype), e.lanes(0, dtype), e.lanes(1, dtype)),
        )

    return rule


def llvm_function(name: str) -> Rule:
    def rule(kind: Any) -> Plan:
        dtype = _shared_dtype(kind)
        return dtype and (kind, lambda e: e.call(f"llvm.{name}.{_suffix(dtype)}", e.values[0].type, e.values[0]))

    return rule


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
        # A multiplication and an addition may become one instruction.
        flags = ("contract",) if _is_float(dtype) else ()
        if not dtype or not name:
            return None
        return LanesType(dtype), lambda e: getattr(e.builder, name)(e.lanes(0, dtype), e.lanes(1, dtype), flags=flags)

    return rule


def _comparison(symbol: str) -> Rule:
    def rule(*kinds: Any) -> Plan:
        dtype = _shared_dtype(*kinds)
        return dtype and (_MASK, lambda e: _compare(e, symbol, dtype))

    return rule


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
    compiles_to(_rule, (LanesType, LanesType), (LanesType, _types.Number), (_types.Number, LanesType))(_function)
compiles_to(llvm_function("fabs"), (LanesType,))(abs)
