"""Routines: kernels that other kernels call by address, so that Python can choose the steps of a compiled loop.

A routine works on one record, such as a tile. Python binds its other arguments, which gives a closure, and a kernel
runs that with `call`. Each routine is compiled by itself, and only when it is first bound. So a step that a picture
does not need costs it nothing, and a step that many loops share is compiled once.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from renderer.base.arrays import Array, Record
from renderer.base.jit import inline, kernel
from renderer.base.lane_compiler import Emitter, Plan, compiles_to

Bound = ParamSpec("Bound")

_types: Any = numba.types
_cgutils: Any = cgutils
# Room for the address of the code, and for the bound arguments: an array takes about nine words.
_WORDS = 256
_WORD = ir.IntType(64)
# How every routine is entered: with the addresses of its bound arguments and of the record.
_ENTRY = (_types.voidptr, _types.voidptr)


class Closure(NamedTuple):
    """Valid for as long as this object lives. Bound to another routine, it arrives there as its address."""

    address: int
    keeps: object


Step: TypeAlias = Any
"""What Python binds as a closure, or as None, and a routine is given as an address, or as 0."""
Steps: TypeAlias = Any
"""What Python binds as a list of closures, and a routine is given as an array of addresses."""


def routine(
    record: np.dtype[Any],
) -> Callable[[Callable[Concatenate[Record, Bound], int | None]], Callable[Bound, Closure]]:
    """The function takes a record of that type first, and may return a number. Python calls it without the record."""
    no_records = np.empty(0, record)

    def decorate(function: Callable[Concatenate[Record, Bound], int | None]) -> Callable[Bound, Closure]:
        # A copy of `_bind` that bears the function's name, so that it is cached beside that module's kernels.
        names = {"__name__": function.__module__, "_close_over": _close_over, "_function": inline(function)}
        copy = FunctionType(_bind.__code__, names)
        copy.__name__, copy.__qualname__ = function.__name__, function.__qualname__
        compiled = kernel(copy)

        def bind(*arguments: Any) -> Closure:
            memory, plain = np.empty(_WORDS, np.int64), tuple(map(_as_kernels_take_it, arguments))
            return Closure(compiled(no_records, plain, memory), (memory, plain, arguments))

        return bind  # type: ignore[return-value]

    return decorate


def _as_kernels_take_it(argument: Any) -> Any:
    if type(argument) is Closure:
        return argument.address
    if type(argument) is list:
        return np.array([each.address for each in argument], np.int64)
    return 0 if argument is None else argument


_function: Any = None


def _bind(records: Array, arguments: tuple[Any, ...], memory: Array) -> int:
    return _close_over(_function, records, arguments, memory)


def _entry_type(context: Any) -> Any:
    return context.call_conv.get_function_type(_types.int64, _ENTRY)


def _closing(function: Any, records: Any, arguments: Any, _: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        context, builder, bound = e.context, e.builder, e.values[2]
        assert context.get_abi_sizeof(bound.type) < 8 * _WORDS, "Too many arguments for a closure."
        entry = ir.Function(builder.module, _entry_type(context), builder.module.get_unique_name("routine"))
        entry.linkage = "internal"
        inner = ir.IRBuilder(entry.append_basic_block())
        at_arguments, at_record = context.call_conv.get_arguments(entry)
        values = _cgutils.unpack_tuple(inner, inner.load(inner.bitcast(at_arguments, bound.type.as_pointer()), align=8))
        record = inner.bitcast(at_record, context.get_value_type(records.dtype))
        result = context.get_function(function, signature)(inner, [record, *values])
        if signature.return_type == _types.none:
            context.call_conv.return_value(inner, _WORD(0))
        else:
            context.call_conv.return_value(inner, context.cast(inner, result, signature.return_type, _types.int64))

        memory = context.make_array(e.kinds[3])(context, builder, e.values[3]).data
        builder.store(builder.ptrtoint(entry, _WORD), memory)
        builder.store(bound, builder.bitcast(builder.gep(memory, [_WORD(1)]), bound.type.as_pointer()), align=8)
        return builder.ptrtoint(memory, _WORD)

    typing = numba.core.registry.cpu_target.typing_context
    signature = typing.resolve_function_type(function, (records.dtype, *arguments), {})
    return _types.int64, emit


@compiles_to(_closing)
def _close_over(function: Any, records: Array, arguments: tuple[Any, ...], memory: Array) -> int:
    raise RuntimeError("Routines run only as machine code.")


def _calling(*_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        context, builder, anything = e.context, e.builder, _cgutils.voidptr_t
        memory = builder.inttoptr(e.scalar(0, _types.int64), _WORD.as_pointer())
        entry = builder.inttoptr(builder.load(memory), _entry_type(context).as_pointer())
        addresses = [builder.bitcast(each, anything) for each in (builder.gep(memory, [_WORD(1)]), e.values[1])]
        status, result = context.call_conv.call_function(builder, entry, _types.int64, _ENTRY, addresses)
        with _cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return _types.int64, emit


@compiles_to(_calling)
def call(step: Step, record: Record) -> int:
    """In a kernel, run a closure on a record of the type that its routine named. Nothing checks that type."""
    raise RuntimeError("Routines run only as machine code.")
