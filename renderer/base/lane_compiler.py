"""Teaches numba a vector type, and how to compile a function by a rule.

LLVM vectorises a loop only when it can prove much about it, and never one as short as a row of a small
triangle. Explicit vectors always compile to the widest instructions that the processor has.

Each rule takes the types of a call's arguments. It returns the type of the result and a function that
emits the instructions, or None if it does not apply.
"""

import inspect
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
INDEX, _ADDRESS = ir.IntType(32), ir.IntType(64)


class LanesType(_types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


class _LanesModel(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


_extending.register_model(LanesType)(_LanesModel)


class Emitter:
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
        first = self.builder.insert_element(empty, value, INDEX(0))
        return self.builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(INDEX, LANES), None))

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

    def pointers(self, columns_on: int = 0) -> list[Any]:
        """To the items that the first arguments name: an array, a row or lanes of rows, and a column if it has any."""
        context, builder, kind = self.context, self.builder, self.kinds[0]
        array = context.make_array(kind)(context, builder, self.values[0])
        columns = [builder.add(self.scalar(2, _types.intp), _ADDRESS(columns_on))] if kind.ndim == 2 else []

        if isinstance(self.kinds[1], LanesType):
            rows = [builder.zext(builder.extract_element(self.values[1], INDEX(at)), _ADDRESS) for at in range(LANES)]
        else:
            rows = [self.scalar(1, _types.intp)]
        check = context.enable_boundscheck
        return [
            _cgutils.get_item_pointer(context, builder, kind, array, [row, *columns], boundscheck=check) for row in rows
        ]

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
            value = plan[1](Emitter(context, builder, signature.args, values))
            return context.get_dummy_value() if plan[0] == _types.none else value

        _templates.infer_global(function, _types.Function(Template))
        for kinds in signatures or [(_types.Any,) * len(inspect.signature(function).parameters)]:
            _extending.lower_builtin(function, *kinds)(lower)
        return function

    return register
