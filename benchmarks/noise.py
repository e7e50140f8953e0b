"""Whether a run was quiet enough to publish."""

import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

# Shares: of the processor's time that the host gave to other machines, and that other programs were using; and by which
# a ratio differed between the first and the second half of its rounds.
_MOST_STOLEN, _MOST_BUSY, _MOST_SPREAD = 0.02, 0.1, 0.1
_SECONDS_IDLE = 0.5
_spreads: list[float] = []


def note_rounds(ours: list[float], theirs: list[float]) -> None:
    ratios = [their / our for our, their in zip(ours, theirs, strict=True)]
    early, late = statistics.median(ratios[: len(ratios) // 2]), statistics.median(ratios[len(ratios) // 2 :])
    _spreads.append(abs(early - late) / statistics.median(ratios))


def verdict(stolen: float, busy: float, spreads: list[float]) -> str:
    spread = statistics.median(spreads) if spreads else 0
    found = f"Stolen time {stolen:.1%}, other programs {busy:.0%}"
    found += f", spread of rounds {spread:.0%} (at worst {max(spreads):.0%})" if spreads else ""
    is_quiet = stolen <= _MOST_STOLEN and busy <= _MOST_BUSY and spread <= _MOST_SPREAD
    return f"{found}: {'quiet' if is_quiet else 'TOO NOISY TO PUBLISH'}."


@contextmanager
def watching() -> Iterator[None]:
    """Print the verdict on what runs within this."""
    busy, before, began = psutil.cpu_percent(_SECONDS_IDLE) / 100, psutil.cpu_times(), time.monotonic()
    yield
    stolen = getattr(psutil.cpu_times(), "steal", 0) - getattr(before, "steal", 0)
    stolen /= (time.monotonic() - began) * psutil.cpu_count()
    print(f"\n{verdict(stolen, max(busy, psutil.cpu_percent(_SECONDS_IDLE) / 100), _spreads)}")
