"""Compiled kernels on disk: a folder for each compiler and processor, and in it a file for each kernel.

A file is written whole, read whole and checked. So any process may add or remove one at any time, and the worst that
can befall another is to compile it again.
"""

import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import platformdirs
from llvmlite import __version__ as llvmlite_version
from llvmlite import binding

_SUFFIX = ".kernel"
# Ours, and those of earlier versions, which used numba's own cache.
_KERNEL_FILES = (_SUFFIX, ".lock", ".nbi", ".nbc", "compiled")
_DAY = 24 * 60 * 60
_KEPT_UNUSED = 30 * _DAY
_BUILD_NAME = re.compile("[0-9a-f]{16}")


def read(name: str) -> bytes | None:
    for root in _roots():
        path = root / _build() / (name + _SUFFIX)
        with suppress(OSError):
            stored = path.read_bytes()
            if stored[:4] == _checksum(stored[4:]) and stored[4:]:
                _mark_used(path)
                return stored[4:]
    return None


def write(name: str, content: bytes) -> None:
    """A full disk is no error: the kernel then serves this process alone."""
    if folder := writable_folder():
        draft = folder / f"{name}.{os.urandom(8).hex()}{_SUFFIX}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(content) + content)
            draft.replace(folder / (name + _SUFFIX))
        except OSError:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def claimed(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Keep other processes from compiling the same. False if one is at it; True too where files cannot be locked."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        is_ours = True
        if folder := writable_folder():
            with suppress(OSError, NotImplementedError):
                try:
                    held.enter_context(FileLock(folder / f"{name}.lock", timeout=-1 if wait else 0))
                except Timeout:
                    is_ours = False
        yield is_ours


@cache
def writable_folder() -> Path | None:
    """Where new kernels go. Asked only by a process that has some to add, so old ones are removed here."""
    for root in _roots(create=True):
        with suppress(OSError):
            (folder := root / _build()).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            _remove_unused(root)
            return folder
    return None


def _roots(*, create: bool = False) -> Iterator[Path]:
    """The folder that is set, which may be read-only; and then one that takes whatever it cannot."""
    yield Path(os.environ.get("VIEWPIPE_CACHE_DIR") or platformdirs.user_cache_path("viewpipe"))
    user = os.getuid() if hasattr(os, "getuid") else None
    with suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"viewpipe-kernels-{user or 0}")
        if create:
            spare.mkdir(0o700, exist_ok=True)
        # Its files will be run, and anyone could have made a folder of that name.
        status = spare.lstat()
        if stat.S_ISDIR(status.st_mode) and (user is None or (status.st_uid == user and not status.st_mode & 0o022)):
            yield spare


@cache
def _build() -> str:
    """A name for all that decides the machine code, besides the kernel itself."""
    numba = find_spec("numba")
    assert numba
    assert numba.origin
    sources = [Path(numba.origin).with_name("_version.py")]
    sources += [
        Path(__file__).with_name(name)
        for name in ("compiler.py", "passes.py", "lowering.py", "entry.py", "arguments.py")
    ]
    versions = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), np.__version__, llvmlite_version
    settings = [os.environ.get(f"NUMBA_{name}") for name in ("BOUNDSCHECK", "OPT", "ENABLE_AVX")]
    facts = [path.read_bytes() for path in sources], versions, settings, _processor()
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _processor() -> tuple[str, str, str]:
    """As numba chooses it. A virtual machine may have a processor's name without all of its instructions."""
    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if os.environ.get("NUMBA_CPU_NAME") == "generic" else None)
    with suppress(RuntimeError):  # LLVM cannot tell on every system.
        features = binding.get_host_cpu_features().flatten() if features is None else features
    return binding.get_process_triple(), name, features or ""


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _mark_used(path: Path) -> None:
    with suppress(OSError):
        if time.time() - path.stat().st_mtime > _DAY:
            os.utime(path)


def _remove_unused(root: Path) -> None:
    """The folder may hold other things too, so only kernels go."""
    oldest = time.time() - _KEPT_UNUSED
    with suppress(OSError):
        for build in root.iterdir():
            if _BUILD_NAME.fullmatch(build.name) and build.is_dir() and not build.is_symlink():
                files = [path for path in build.rglob("*") if not path.is_dir()]
                kernels = [
                    path
                    for path in files
                    if path.suffix in (_SUFFIX, ".lock", ".nbi", ".nbc") or path.name == "compiled"
                ]
                unused = [path for path in kernels if _modified(path) < oldest]
                for path in unused:
                    path.unlink(missing_ok=True)
                if unused and unused == files and build.name != _build():
                    shutil.rmtree(build, ignore_errors=True)


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return time.time()
