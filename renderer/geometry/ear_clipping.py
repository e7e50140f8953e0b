"""Triangles for concave outlines, by earcut.

Earcut holds the GIL and cannot be interrupted, and its time can grow with the square of an outline's length. So long
outlines go to a process of their own, which stalls no other request and is killed at the deadline.
"""

import pickle
import subprocess
import sys
from contextlib import suppress

import mapbox_earcut
import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Floats

# The worst outline of so many corners takes a millisecond or two.
_SHORT = 256
# Of squared lengths. At worst so much takes as long as starting a process: a fifth of a second.
_MOST_WORK_HERE = 4096**2
_SECONDS_BETWEEN_CHECKS = 0.02
_PROGRAM = """
import pickle, sys
sys.path[:] = sys.argv[1:]
from mapbox_earcut import triangulate_float64
pickle.dump([triangulate_float64(*each) for each in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""


def ears_of(outlines: list[Floats]) -> list[Array]:
    """For each (n, 2) outline, the corners of up to n - 2 counter-clockwise triangles, end to end."""
    tasks = [(outline, np.array([len(outline)], np.uint32)) for outline in outlines]
    long = {index: task for index, task in enumerate(tasks) if len(task[0]) > _SHORT}
    found = {}
    if sum(len(outline) ** 2 for outline, _ in long.values()) > _MOST_WORK_HERE and sys.executable:
        found = dict(zip(long, _in_another_process(list(long.values())), strict=True))
    for index, task in enumerate(tasks):
        deadline.check()
        if index not in found:
            found[index] = mapbox_earcut.triangulate_float64(*task)
    return [found[index] for index in range(len(tasks))]


def _in_another_process(tasks: list[tuple[Floats, Array]]) -> list[Array]:
    # Isolated, so that no module is taken from the working directory.
    command, pipe = [sys.executable, "-I", "-c", _PROGRAM, *sys.path], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        assert process.stdin
        try:
            with suppress(BrokenPipeError):  # Its own account of what went wrong is the better one.
                pickle.dump(tasks, process.stdin)
            while True:
                deadline.check()
                with suppress(subprocess.TimeoutExpired):
                    output, errors = process.communicate(timeout=_SECONDS_BETWEEN_CHECKS)
                    break
        finally:
            process.kill()
    if process.returncode:
        raise RuntimeError(f"Earcut's process ended with {process.returncode}: {errors.decode(errors='replace')}")
    return list(pickle.loads(output))
