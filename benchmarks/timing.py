"""Timing rivals fairly."""

import statistics
import time
from collections.abc import Callable

from benchmarks import noise

_FEWEST_ROUNDS, _MOST_ROUNDS = 9, 500
_SECONDS = 2.0


def median_milliseconds(*tasks: Callable[[int], object]) -> list[float]:
    """The tasks take turns, so that they share any noise. Each is given the round's number; round 0 warms up."""
    times: list[list[float]] = [[] for _ in tasks]
    began = time.perf_counter()
    for turn in range(_MOST_ROUNDS + 1):
        if turn > _FEWEST_ROUNDS and time.perf_counter() - began > _SECONDS:
            break
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task(turn)
            taken.append(1000 * (time.perf_counter() - start))
    if len(times) > 1:
        noise.note_rounds(times[0][1:], times[1][1:])
    return [statistics.median(taken[1:]) for taken in times]


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def print_heading(*titles: str) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles))
