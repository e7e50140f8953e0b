"""Running a native library in a child process, under the request's deadline and memory budget.

A crash or a hang then costs only that request. `child.py` is the other side.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from renderer.base import deadline
from renderer.base.cache import ByteCache
from renderer.base.errors import MissingReaderError
from renderer.formats.model import FileError
from renderer.formats.native.child import OUT_OF_MEMORY, REFUSED
from renderer.formats.upload import Budget

INSTALL_ADVICE = "Install it with: pip install 'viewpipe[formats]'."
_LIBRARIES = {"assimp": "assimp_py", "cad": "cascadio", "laz": "lazrs", "ktx2": "opengl_basisu"}
_PROGRAM = Path(__file__).with_name("child.py")
# The service's own settings hold its keys, so the child gets only what Python needs to start.
_INHERITED = ("PATH", "SYSTEMROOT", "LD_LIBRARY_PATH", "PYTHONHOME")
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
_WATCH_SECONDS = 0.01
_converted: ByteCache[bytes, bytes] = ByteCache(64 * 2**20)


def is_installed(task: str) -> bool:
    return find_spec(_LIBRARIES[task]) is not None


def convert(task: str, data: bytes, budget: Budget, *arguments: object) -> bytes:
    """What the function of that name in `child.py` makes of a file. Recent results are kept."""
    if not is_installed(task):
        raise MissingReaderError("", f"Reading this format needs {_LIBRARIES[task]}. {INSTALL_ADVICE}")

    def run() -> tuple[bytes, int]:
        job = [task, _LIBRARIES[task], arguments, budget.limits.max_unpacked_bytes, [*map(os.path.abspath, sys.path)]]
        result = _run(json.dumps(job).encode() + b"\n", data, budget)
        return result, len(result) + 1024

    result = _converted.get(hashlib.sha256(data).digest() + json.dumps([task, arguments]).encode(), run)
    budget.spend(len(result), "to convert it")
    return result


def _run(job: bytes, data: bytes, budget: Budget) -> bytes:
    most = budget.limits.max_unpacked_bytes
    pieces: list[bytes] = []
    with tempfile.TemporaryDirectory(prefix="viewpipe-reader-") as folder:
        child = subprocess.Popen(
            [sys.executable, "-B", "-P", "-u", _PROGRAM],  # With -u, the libraries print unbuffered too.
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env={name: os.environ[name] for name in _INHERITED if name in os.environ}
            | _ONE_THREAD
            | dict.fromkeys(("TMPDIR", "TEMP"), folder),
        )
        talk = threading.Thread(target=_exchange, args=(child, (job, data), pieces, most), daemon=True)
        try:
            talk.start()
            while talk.is_alive():
                deadline.check()
                with suppress(psutil.Error):
                    budget.allow(psutil.Process(child.pid).memory_info().rss + sum(map(len, pieces)), "to convert it")
                talk.join(_WATCH_SECONDS)
        finally:
            child.kill()
            child.wait()
    if child.returncode == OUT_OF_MEMORY or sum(map(len, pieces)) > most:
        raise budget.limits.exceeded("max_unpacked_bytes", "more memory to convert it", "")
    if child.returncode == REFUSED:
        cause = b"".join(pieces)[:200].decode(errors="replace").strip(" .\n")
        raise FileError(f"It is damaged, or of a version that cannot be read ({cause}).")
    if child.returncode:
        raise FileError(f"Its reader crashed (status {child.returncode}). It is damaged, or needs too much memory.")
    return b"".join(pieces)


def _exchange(child: "subprocess.Popen[bytes]", sent: tuple[bytes, ...], received: list[bytes], most: int) -> None:
    assert child.stdin
    assert child.stdout
    with suppress(OSError), child.stdin:
        child.stdin.writelines(sent)
    with child.stdout:
        while most >= 0 and (piece := child.stdout.read(1 << 20)):
            received.append(piece)
            most -= len(piece)
    child.wait()
