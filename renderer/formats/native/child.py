"""The program in which native libraries read files. It imports nothing of Viewpipe's, so it starts quickly.

It takes a line of JSON and a file on its standard input, confines itself, and writes the result to its standard output.
"""

import ctypes
import io
import json
import os
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

REFUSED, OUT_OF_MEMORY = 64, 65

# The parent watches the memory in use. This bounds what can be mapped between two of its looks.
_LIBRARY_BYTES = 1 << 30
# For callers that have no deadline.
_MOST_SECONDS = 1800
_PR_SET_PDEATHSIG, _PR_SET_NO_NEW_PRIVS, _SIGKILL = 1, 38, 9
_LANDLOCK_CREATE, _LANDLOCK_ADD, _LANDLOCK_RESTRICT = 444, 445, 446


def cad(library: Any, data: bytes, kind: str) -> Iterator[bytes]:
    """A byte that says whether damaged entities were passed over, and then a GLB."""
    with Path("printed").open("w+b") as printed:  # OpenCASCADE tells of those in no other way.
        os.dup2(printed.fileno(), 1)
        # The tolerance is a share of each edge's size, so a building takes no more triangles than a screw.
        glb = library.load(data, kind, tol_linear=0.005, tol_angular=0.3, tol_relative=True, use_parallel=False)
        printed.seek(0)
        is_damaged = b"*** ERR " in printed.read(1 << 20)
    if not glb:
        raise ValueError("its text breaks off, or has a syntax error" if is_damaged else "no surfaces were found in it")
    yield bytes([is_damaged])
    yield glb


def assimp(library: Any, data: bytes, suffix: str) -> Iterator[Any]:
    """A line of JSON, and then each mesh's arrays. The suffix keeps assimp from trying its other readers."""
    path = Path(f"model.{suffix}")
    if sys.platform == "linux" and hasattr(os, "memfd_create"):  # A container's temporary folder may be small.
        path.symlink_to(f"/proc/self/fd/{os.memfd_create('model')}")
    path.write_bytes(data)
    steps = ("Triangulate", "SortByPType", "JoinIdenticalVertices", "TransformUVCoords")
    scene = library.import_file(str(path), sum(getattr(library, f"Process_{step}") for step in steps))
    meshes, arrays = [], []
    for mesh in scene.meshes:
        firsts = [sets[0] if sets else None for sets in (mesh.texcoords, mesh.colors)]
        own = [bytes(each or b"") for each in (mesh.vertices, mesh.indices, mesh.normals, *firsts)]
        sizes = [len(each) for each in own]
        meshes.append({"name": mesh.name, "material": mesh.material_index, "faces": mesh.num_faces, "sizes": sizes})
        arrays += own
    nodes: list[object] = []
    waiting = [(scene.root_node, -1)]
    while waiting:
        node, parent = waiting.pop()
        waiting += [(child, len(nodes)) for child in reversed(node.children)]
        nodes.append((node.name, parent, node.transformation, node.mesh_indices))
    described = {"meshes": meshes, "nodes": nodes, "materials": scene.materials}
    yield json.dumps(described, default=lambda _: None).encode() + b"\n"
    yield from arrays


def laz(library: Any, data: bytes, first: int, count: int, size: int, kept: list[int], record: str) -> Iterator[bytes]:
    """The `kept` bytes of each point."""
    if library.LazVlr(bytes.fromhex(record)).item_size() != size:
        raise ValueError("its points are not of the size that its header gives")
    source = io.BytesIO(data)
    source.seek(first)
    reader = library.LasZipDecompressor(source, bytes.fromhex(record))
    batch = max((1 << 20) // size, 1)
    for done in range(0, count, batch):
        points, wanted = (bytearray(min(batch, count - done) * each) for each in (size, len(kept)))
        reader.decompress_many(points)
        for place, byte in enumerate(kept):
            wanted[place :: len(kept)] = points[byte::size]
        yield bytes(wanted)


def ktx2(library: Any, data: bytes, sizes: list[int]) -> Iterator[bytes]:
    """Of images that lie end to end: each one's RGBA bytes after their count, which is 0 if it is damaged."""
    for first, end in pairwise(accumulate(sizes, initial=0)):
        texels = b""
        with suppress(ValueError):
            texels = library.open(data[first:end]).transcode("rgba8").data.tobytes()
        yield struct.pack("<Q", len(texels))
        yield texels


def confine(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_AS: most_bytes + _LIBRARY_BYTES, resource.RLIMIT_CPU: _MOST_SECONDS}
        for kind, most in (limits | {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: most_bytes}).items():
            with suppress(ValueError, OSError, OverflowError):  # It is lower already, or the system has no such limit.
                resource.setrlimit(kind, (most, most))
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        libc = ctypes.CDLL(None)
        for option, value in ((_PR_SET_PDEATHSIG, _SIGKILL), (_PR_SET_NO_NEW_PRIVS, 1)):
            libc.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))
        _keep_to_own_folder(libc)


def _keep_to_own_folder(libc: ctypes.CDLL) -> None:
    """By Landlock, where the kernel has it. Its later versions also deny TCP, and signals to other processes."""

    def call(*arguments: int | bytes | None) -> int:
        return int(libc.syscall(*(ctypes.c_long(each) if isinstance(each, int) else each for each in arguments)))

    version = call(_LANDLOCK_CREATE, None, 0, 1)
    if version < 1:
        return
    files = (1 << (13 if version < 2 else 14 if version < 3 else 15)) - 1
    denied = struct.pack("=3Q", files, 3 * (version >= 4), 3 * (version >= 6))
    rules = call(_LANDLOCK_CREATE, denied, len(denied), 0)
    call(_LANDLOCK_ADD, rules, 1, struct.pack("=Qi", files, os.open(".", os.O_RDONLY)), 0)
    call(_LANDLOCK_RESTRICT, rules, 0)


def main() -> int:
    task, module, arguments, most_bytes, sys.path[:] = json.loads(sys.stdin.buffer.readline())
    data = sys.stdin.buffer.read()
    with os.fdopen(os.dup(1), "wb") as results:
        os.dup2(2, 1)  # The libraries print.
        sys.modules["trimesh"] = None  # type: ignore[assignment]  # cascadio would spend a second on importing it.
        library = import_module(module)
        confine(most_bytes)
        tasks: dict[str, Callable[..., Iterator[Any]]] = {"cad": cad, "assimp": assimp, "laz": laz, "ktx2": ktx2}
        try:
            results.writelines(list(tasks[task](library, data, *arguments)))
        except MemoryError:
            return OUT_OF_MEMORY
        except BaseException as error:  # A panic in Rust is no Exception.
            results.write(str(error).encode(errors="replace"))
            return REFUSED
    return 0


if __name__ == "__main__":
    os._exit(main())
