"""How kernels are compiled, and where the result is kept.

Python validates and allocates; kernels only loop. So they are built without numba's allocator, which
also spares them its reference counting, and they release the GIL.

numba's own cache misses a change to a function or constant in another file. Each module's kernels are
therefore cached in a folder named after its source and that of every module it imports.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import binding
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (renderer[\w.]*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_numba: Any = numba


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    users_folder = _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = str(cache_folder(function.__module__))
    try:
        return cast(Function, _numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    finally:
        _numba.config.CACHE_DIR = users_folder


def subkernel(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it runs as it is written."""
    return _callable_from_kernels(function)


def inline(function: Function) -> Function:
    """A `subkernel` that is called too often to pay for the call."""
    return _callable_from_kernels(function, forceinline=True)


def _callable_from_kernels(function: Function, **options: Any) -> Function:
    register: Any = register_jitable
    return cast(Function, register(**_OPTIONS, **options)(function))


def cache_folder(module: str) -> Path:
    """The folder for what is compiled from a module as it now stands."""
    digest = hashlib.sha256()
    seen: set[str] = set()
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            source, imported = _read_module(name)
            digest.update(source)
            waiting += imported
    return _cache_root() / digest.hexdigest()[:16]


@cache
def _read_module(name: str) -> tuple[bytes, list[str]]:
    """A module's source, and the names of this package that it may import."""
    path = _ROOT.joinpath(*name.split(".")).with_suffix(".py")
    if not path.is_file():
        return b"", []
    source = path.read_bytes()
    imported = []
    for parent, many, few in _IMPORT.findall(source.decode()):
        imported += [parent, *(f"{parent}.{child}" for child in re.findall(r"\w+", many or few))]
    return source, imported


@cache
def _cache_root() -> Path:
    # Everything else that decides the machine code. numba keys each file by its path, too.
    build = (_numba.__version__, sys.version, binding.get_host_cpu_name(), _numba.config.BOUNDSCHECK, _ROOT)
    name = hashlib.sha256(repr(build).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("VIEWPIPE_CACHE_DIR") or platformdirs.user_cache_path("viewpipe")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="viewpipe-"))
    return folder
