"""Putting a kernel's machine code into this process, from the cache or else from the compiler."""

import ctypes
import os
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache as once
from typing import Any, Literal

from llvmlite import binding

from renderer.base.kernels import cache, progress
from renderer.base.kernels.arguments import Kind, guards, kind_of
from renderer.base.kernels.fingerprint import fingerprint

# Returns NotImplemented for arguments of other types, and a pickled exception if the kernel raises one.
Entry = Callable[..., Any]
When = Literal["always", "unless busy", "never"]

_METH_FASTCALL = 0x80
_when: ContextVar[When] = ContextVar("when to compile", default="always")


class NotCompiledError(BaseException):
    """Not an `Exception`, which a reader would take for damage in its file."""


class _MethodDefinition(ctypes.Structure):
    _fields_ = [
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    ]


_new_builtin = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)
_loaded: dict[str, _MethodDefinition] = {}
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


@contextmanager
def compiling(when: When) -> Iterator[None]:
    """Within this, a kernel that is not to be compiled, or that another process is busy with, is NotCompiledError."""
    token = _when.set(when)
    try:
        yield
    finally:
        _when.reset(token)


def loaded() -> set[str]:
    """A name for each piece of machine code in this process."""
    return set(_loaded)


def entry_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Entry:
    """A built-in function that runs the kernel on arguments like these."""
    kinds = tuple(map(kind_of, arguments))
    name = f"{function.__name__}-{fingerprint(function, kinds)}"
    with _lock:
        if name not in _loaded:
            code = _link(name, cache.read(name) or _compile(name, function, kinds))
            _loaded[name] = _never_freed(_MethodDefinition(function.__name__.encode(), code, _METH_FASTCALL, None))
    expected = (NotImplemented, *(guard for argument in arguments for guard in guards(argument)))
    entry: Entry = _new_builtin(ctypes.addressof(_loaded[name]), expected, None)
    return entry


def exception_in(result: bytes) -> BaseException:
    cls, arguments, _ = pickle.loads(result)
    exception: BaseException = cls(*arguments)
    return exception


def _compile(name: str, function: Callable[..., Any], kinds: tuple[Kind, ...]) -> bytes:
    if (when := _when.get()) == "never":
        raise NotCompiledError
    with progress.bar(), cache.claimed(name, wait=when == "always") as is_ours:
        if compiled := cache.read(name):
            return compiled
        if not is_ours:
            raise NotCompiledError
        from renderer.base.kernels import compiler

        object_code, imports = compiler.compile_kernel(name, function, kinds)
        compiled = " ".join(imports).encode() + b"\n" + object_code
        cache.write(name, compiled)
        return compiled


def _link(name: str, compiled: bytes) -> int:
    """The address of the entry."""
    imports, _, object_code = compiled.partition(b"\n")
    engine = _engine()
    if not all(map(binding.address_of_symbol, imports.decode().split())):
        from renderer.base.kernels import compiler

        compiler.load_runtime()
    engine.add_object_file(binding.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    return int(engine.get_function_address(name))


@once
def _engine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    return _never_freed(binding.create_mcjit_compiler(binding.parse_assembly(""), machine))


def _never_freed(value: Any) -> Any:
    """Entries point into it unknown to Python, and one may outlive this module while the interpreter exits."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))
    return value
