"""How fast model files load, beside trimesh: `python -m benchmarks loading`.

trimesh writes the files, and both read them from memory, taking turns so that they share any noise.
Both work on one thread, so its processor time is taken: other processes then count for less.
"""

import io
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import trimesh

from renderer.base.limits import Limits
from renderer.formats.reading import read_model

# Label, trimesh's name for writing it, for reading it, and its options.
_FORMATS: list[tuple[str, str, str, dict[str, str]]] = [
    ("STL, binary", "stl", "stl", {}),
    ("STL, text", "stl_ascii", "stl", {}),
    ("OBJ", "obj", "obj", {}),
    ("PLY, binary", "ply", "ply", {}),
    ("PLY, text", "ply", "ply", {"encoding": "ascii"}),
    ("OFF", "off", "off", {}),
    ("GLB", "glb", "glb", {}),
    ("3MF", "3mf", "3mf", {}),
]
_SMALL, _LARGE, _HUGE = 20_000, 200_000, 1_000_000
_ROUNDS = 7


def _torus(triangles: int) -> Any:
    return trimesh.creation.torus(2.0, 0.7, major_sections=triangles // 200, minor_sections=100)


def _saved(mesh: Any, kind: str, **options: str) -> bytes:
    data = mesh.export(file_type=kind, **options)
    return data.encode() if isinstance(data, str) else bytes(data)


def _ours(data: bytes) -> int:
    return read_model({"": data}, Limits()).mesh.faces.rows


def _theirs(data: bytes, kind: str) -> int:
    return len(trimesh.load_mesh(io.BytesIO(data), file_type=kind).faces)


def _medians(*tasks: tuple[Callable[[], int], int]) -> list[float]:
    """Milliseconds for each task, which must find the given number of triangles."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(1 + _ROUNDS):
        for (task, triangles), taken in zip(tasks, times, strict=True):
            start = time.thread_time()
            found = task()
            taken.append(1000 * (time.thread_time() - start))
            if found != triangles:
                raise AssertionError(f"{found} triangles were read, not {triangles}")
    return [statistics.median(taken[1:]) for taken in times]


def main() -> None:
    print(f"| format | MB | {_LARGE:,} triangles, ms | trimesh, ms | times as fast | cost beside {_SMALL:,} |")
    print("|---|--:|--:|--:|--:|--:|")
    meshes = _torus(_SMALL), _torus(_LARGE)
    for label, written, kind, options in _FORMATS:
        small, large = (_saved(mesh, written, **options) for mesh in meshes)
        theirs, ours, tenth = _medians(
            (partial(_theirs, large, kind), _LARGE), (partial(_ours, large), _LARGE), (partial(_ours, small), _SMALL)
        )
        figures = f"{len(large) / 1e6:.1f} | {ours:.1f} | {theirs:.1f} | {theirs / ours:.1f} | {ours / tenth:.1f}"
        print(f"| {label} | {figures} |", flush=True)
    huge, large = (_saved(_torus(triangles), "stl") for triangles in (_HUGE, _HUGE // 10))
    ours, tenth = _medians((partial(_ours, huge), _HUGE), (partial(_ours, large), _HUGE // 10))
    print(f"\nA binary STL of {_HUGE:,} triangles loads in {ours:.0f} ms, {ours / tenth:.1f} times a tenth of it.")


if __name__ == "__main__":
    main()
