"""A name for a kernel's machine code that changes whenever the code could, and seldom otherwise.

It covers the kernel's bytecode and every function, class and constant that this names, directly or not. So moving
the installation, or editing the Python around a kernel, compiles nothing.
"""

import hashlib
import re
from collections.abc import Iterator
from enum import EnumMeta
from functools import cache
from opcode import EXTENDED_ARG, opmap
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from renderer.base.kernels import registry

_LOAD_GLOBAL = opmap["LOAD_GLOBAL"]
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^\s*from (renderer[\w.]*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)
_RULES = re.compile(r'Rules\("([\w.]+)"\)')
# These decide no instruction, or are part of the name of the cache's folder.
_MACHINERY = ("renderer.base.jit", "renderer.base.kernels")


def fingerprint(*values: object) -> str:
    return hashlib.sha256("\n".join(_describe(values)).encode()).hexdigest()[:24]


def _describe(value: Any) -> Iterator[str]:
    if value is None or type(value) in (str, int, float):
        yield repr(value)
    elif isinstance(value, tuple):
        yield _of_class(type(value))
        yield str(len(value))
        for item in value:
            yield from _describe(item)
    elif isinstance(value, np.ndarray):
        yield f"{_of_dtype(value.dtype)} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, np.dtype):
        yield _of_dtype(value)
    elif isinstance(value, frozenset):
        yield from sorted(map(fingerprint, value))
    elif isinstance(value, CodeType):
        yield f"{value.co_argcount} {value.co_varnames} {value.co_names} {value.co_freevars}"
        yield (value.co_code + value.co_exceptiontable).hex()
        yield from _describe(value.co_consts)
    elif isinstance(value, type):
        yield _of_class(value)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif callable(value) and value in registry.subkernels:
        yield _of_subkernel(registry.subkernels[value])
    elif callable(value):
        # Compiled by a rule, which its module holds or imports; or known to numba.
        module = getattr(value, "__module__", None) or ""
        yield f"{module}.{getattr(value, '__name__', '')} {_of_sources(module)}"
    else:
        yield repr(value)


@cache
def _of_class(cls: type) -> str:
    members: object = list(cls) if isinstance(cls, EnumMeta) else ()
    defaults = [fingerprint(each) for each in getattr(cls, "_field_defaults", {}).values()]
    return f"{cls.__module__}.{cls.__qualname__} {getattr(cls, '_fields', '')} {defaults} {members}"


@cache
def _of_dtype(dtype: np.dtype[Any]) -> str:
    return repr(dtype)


@cache
def _of_subkernel(subkernel: registry.Subkernel) -> str:
    function = subkernel.function
    codes = list(_with_nested(function.__code__))
    names = dict.fromkeys(name for code in codes for name in _globals_read(code))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = [vars(value) for value in used if isinstance(value, ModuleType) and _is_ours(value.__name__)]
    used += [module[name] for module in modules for code in codes for name in code.co_names if name in module]
    return fingerprint(subkernel.always_inline, function.__code__, function.__defaults__, *used)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _globals_read(code: CodeType) -> Iterator[str]:
    """`dis` would take longer over this than the picture does."""
    high = 0
    for operation, low in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if operation == _LOAD_GLOBAL:
            yield code.co_names[(high | low) >> 1]
        high = (high | low) << 8 if operation == EXTENDED_ARG else 0


def _is_ours(module: str) -> bool:
    return module.startswith("renderer.")


@cache
def _of_sources(module: str) -> str:
    """Of a module's source, and that of every module of this package that it imports, directly or not."""
    digest, names = hashlib.sha256(), [module]
    for name in names:
        path = _PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py")
        if _is_ours(name) and not name.startswith(_MACHINERY) and path.is_file():
            source = path.read_text("utf-8")
            digest.update(source.encode())
            imported = _RULES.findall(source)
            for parent, many, few in _IMPORT.findall(source):
                imported += [parent, *(f"{parent}.{child}" for child in re.findall(r"\w+", many or few))]
            names += [each for each in dict.fromkeys(imported) if each not in names]
    return digest.hexdigest()
