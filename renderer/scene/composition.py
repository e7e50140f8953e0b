"""From lists of steps to matrices. Steps of one type are worked out together, however many objects have them."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, compress, count
from typing import Any

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Floats, owners, starts_from
from renderer.geometry import transforms
from renderer.scene.steps import Step, table_of

_ORIGIN = (0, 0, 0)


def compose(steps: Sequence[Step], vertices: Floats) -> Floats:
    """The matrix of the steps, applied first to last. A "center" is that of the vertices."""
    return deque(one_by_one(steps, vertices), maxlen=1)[0][1] if steps else np.eye(4)


def one_by_one(steps: Sequence[Step], vertices: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Each step's matrix, and the product so far."""
    total = np.eye(4)
    for matrix, is_centered in zip(*_step_matrices(steps), strict=True):
        deadline.check()
        if is_centered:
            matrix = transforms.about(matrix, center_after(total, vertices))
        total = matrix @ total
        yield matrix, total


def center_after(matrix: Floats, vertices: Floats) -> Floats:
    moved = transforms.transform_points(matrix, vertices)
    return np.asarray(moved.mean(axis=0)) if len(moved) else matrix[:3, 3]


def compose_all(lists: Sequence[Sequence[Step]]) -> tuple[Floats, list[int]]:
    """The matrix of each list; and which of them are left to `compose`, because they need a "center"."""
    starts = starts_from(list(map(len, lists)))
    matrices, are_centered = _step_matrices(list(chain.from_iterable(lists)))
    unfinished, done = np.flatnonzero(starts[:-1] < starts[1:]), 0
    if len(matrices) == len(unfinished) == len(lists):  # One step each, as instances mostly have.
        return matrices, np.flatnonzero(are_centered).tolist()
    totals = np.tile(np.eye(4), (len(lists), 1, 1))
    while len(unfinished):
        deadline.check()
        following = matrices[starts[unfinished] + done]
        totals[unfinished] = following @ totals[unfinished] if done else following
        done += 1
        unfinished = unfinished[starts[unfinished] + done < starts[unfinished + 1]]
    return totals, owners(starts)[are_centered].tolist() if are_centered.any() else []


def _step_matrices(steps: Sequence[Step]) -> tuple[Floats, Flags]:
    """Each step's matrix, and whether it has yet to be moved to a "center"."""
    matrices, are_centered = np.empty((len(steps), 4, 4)), np.zeros(len(steps), np.bool_)
    kinds: list[Any] = list(map(type, steps))
    for kind in set(kinds):
        deadline.check()
        is_alike = [each is kind for each in kinds]
        alike: list[Any] = list(compress(steps, is_alike))
        matrices[np.array(is_alike) if len(alike) < len(steps) else ...] = kind.matrices(alike)
        if hasattr(alike[0], "about"):
            places = compress(count(), is_alike)
            pivots = {place: step.about for place, step in zip(places, alike, strict=True) if step.about != _ORIGIN}
            if fixed := [place for place, pivot in pivots.items() if pivot != "center"]:
                matrices[fixed] = transforms.about(matrices[fixed], table_of([pivots[place] for place in fixed], 3))
            if len(fixed) < len(pivots):
                are_centered[list(pivots.keys() - fixed)] = True
    return matrices, are_centered
