"""The decorators that make a function a kernel, or part of one.

Python validates and allocates; kernels only loop. So they are built without numba's allocator, and they release
the GIL. `kernels/` compiles, keeps and loads them.
"""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from renderer.base.kernels import loader, registry

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, once for each set of argument types.

    It takes arrays, numbers, None, and tuples or named tuples of those. It returns None, a number or a plain tuple.
    """
    subkernel(function)
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return function
    entries: list[loader.Entry] = []
    parameter_count = function.__code__.co_argcount

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != parameter_count:
            bound = inspect.signature(function).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        for entry in entries:
            if (result := entry(*arguments)) is not NotImplemented:
                break
        else:
            entries.append(entry := loader.entry_for(function, arguments))
            result = entry(*arguments)
            assert result is not NotImplemented
        if type(result) is bytes:
            raise loader.exception_in(result)
        return result

    registry.subkernels[call] = registry.subkernels[function]
    return cast(Function, call)


def subkernel(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it runs as it is written."""
    registry.subkernels[function] = registry.Subkernel(function, always_inline=False)
    return function


def inline(function: Function) -> Function:
    """A `subkernel` that is called too often to pay for the call."""
    registry.subkernels[function] = registry.Subkernel(function, always_inline=True)
    return function


class Rules:
    """Stands for a module of rules (see `lane_compiler`). It imports numba, so it is loaded only to compile."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> registry.NamedRule:
        return registry.NamedRule(self._module, name)


def compiles_to(rule: registry.NamedRule) -> Callable[[Function], Function]:
    """In kernels, compile calls of the decorated function by a rule. Called from Python, it runs as it is written."""

    def register(function: Function) -> Function:
        registry.rules[function] = rule
        return function

    return register
