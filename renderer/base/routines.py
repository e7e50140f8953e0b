"""Routines: kernels that other kernels call by address, so that Python can choose the steps of a compiled loop.

A routine works on one record, such as a tile. Python binds its other arguments, which gives a closure, and a kernel
runs that with `call`. Each routine is compiled by itself, and only when it is first bound. So a step that a picture
does not need costs it nothing, and a step that many loops share is compiled once.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeAlias

import numpy as np

from renderer.base.arrays import Array, Record
from renderer.base.jit import Rules, compiles_to, inline, kernel

Bound = ParamSpec("Bound")

rules = Rules("renderer.base.routine_rules")
# Room for the address of the code, and for the bound arguments: an array takes about nine words.
CLOSURE_WORDS = 256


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
        # A copy of `_bind` that bears the function's name, which its file in the cache then bears too.
        names = {"__name__": function.__module__, "_close_over": _close_over, "_function": inline(function)}
        copy = FunctionType(_bind.__code__, names)
        copy.__name__, copy.__qualname__ = function.__name__, function.__qualname__
        compiled = kernel(copy)

        def bind(*arguments: Any) -> Closure:
            memory, plain = np.empty(CLOSURE_WORDS, np.int64), tuple(map(_as_kernels_take_it, arguments))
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


@compiles_to(rules.closing)
def _close_over(function: Any, records: Array, arguments: tuple[Any, ...], memory: Array) -> int:
    raise RuntimeError("Routines run only as machine code.")


@compiles_to(rules.calling)
def call(step: Step, record: Record) -> int:
    """In a kernel, run a closure on a record of the type that its routine named. Nothing checks that type."""
    raise RuntimeError("Routines run only as machine code.")
