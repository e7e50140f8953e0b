"""Point clouds of one and ten million points, from a file's bytes to a PNG, within the default limits."""

import struct
import time

import numpy as np

import viewpipe
from benchmarks.timing import print_heading, print_row

_COUNTS = (1_000_000, 10_000_000)
_ROUNDS = 3


def _terrain(count: int) -> np.ndarray:
    """In rows, as a scanner sweeps it."""
    side = int(count**0.5)
    y, x = np.divmod(np.arange(count), side)
    return np.stack([x, y, side / 20 * np.sin(x * 9 / side) * np.cos(y * 7 / side)], axis=1) * (1000 / side)


def _las(points: np.ndarray) -> bytes:
    rows = np.zeros(len(points), [("at", "<i4", 3), ("rest", "V8"), ("color", "<u2", 3)])
    rows["at"], rows["color"] = points * 1000, np.abs(points) * 60
    layout = 227, 227, 0, 2, rows.itemsize, len(rows)
    header = struct.pack("<4s20xBB68xHIIBHI20x6d48x", b"LASF", 1, 2, *layout, *[0.001] * 3, 637e3, 4851e3, 0)
    return header + rows.tobytes()


def _pcd(points: np.ndarray) -> bytes:
    header = f"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS {len(points)}\nDATA binary\n"
    return header.encode() + points.astype("<f4").tobytes()


def _seconds(data: bytes) -> tuple[float, float]:
    """On the clock, and of processor time."""
    clock, processor = time.perf_counter(), time.process_time()
    viewpipe.render(data).encode("png")
    return time.perf_counter() - clock, time.process_time() - processor


def main() -> None:
    print_heading("format", "points", "file, MB", f"seconds, best of {_ROUNDS}", "processor seconds", "growth")
    for label, write in (("LAS, with colours", _las), ("PCD, without", _pcd)):
        smallest = None
        for count in _COUNTS:
            data = write(_terrain(count))
            clock, processor = min(_seconds(data) for _ in range(_ROUNDS))
            smallest = smallest or clock
            print_row(label, f"{count:,}", round(len(data) / 1e6), clock, processor, clock / smallest)
