"""Teaches numba a vector type, and how to compile a function by a rule.

LLVM vectorises a loop only when it can prove much about it, and never one as short as a row of a small
triangle. Explicit vectors always compile to the widest instructions that the processor has.

Each rule takes the types of a call's arguments. It returns the type of the result and a function that
emits the instructions, or None if it does not apply.
"""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing import templates

from renderer.base.lanes import LANES

Plan = tuple[Any, Callable[..., Any]] | None
Rule = Callable[..., Plan]

_types: Any = numba.types
_extending: Any = numba.extending
_cgutils: Any = cgutils
_templates: Any = templates
INDEX = ir.IntType(32)


class LanesType(_types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


class _LanesModel(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


_extending.register_model(LanesType)(_LanesModel)


def suffix_for(dtype: Any) -> str:
    """What ends the name of an LLVM function on such lanes."""
    return f"v{LANES}{'f' if isinstance(dtype, _types.Float) else 'i'}{dtype.bitwidth}"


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

    def shuffled(self, a: Any, b: Any, places: Iterable[int]) -> Any:
        """The lanes at some places in `a` followed by `b`."""
        chosen = list(places)
        return self.builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INDEX, len(chosen)), chosen))

    def joined(self, numbers: list[Any]) -> Any:
        """Lanes from a number for each, or a plain number from just one."""
        if len(numbers) == 1:
            return numbers[0]
        lanes = ir.Constant(ir.VectorType(numbers[0].type, LANES), ir.Undefined)
        for lane, number in enumerate(numbers):
            lanes = self.builder.insert_element(lanes, number, INDEX(lane))
        return lanes

    def call(self, name: str, result: Any, *values: Any) -> Any:
        signature = ir.FunctionType(result, [value.type for value in values])
        return self.builder.call(_cgutils.get_or_insert_function(self.builder.module, signature, name), values)


def declare(function: Callable[..., Any], rule: Rule, *signatures: tuple[Any, ...]) -> None:
    """Have numba compile calls of a function by a rule."""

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
