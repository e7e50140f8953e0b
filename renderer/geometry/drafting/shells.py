"""Shells: the connected parts of a mesh, and whether each encloses a solid."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, Ragged
from renderer.base.jit import kernel
from renderer.geometry.drafting.neighbours import solid_twins


class Shells(NamedTuple):
    numbers: Ints
    """Each triangle's shell."""
    is_reversed: Flags
    """For each triangle: whether it is wound against most of its shell."""
    is_closed: Flags
    """For each shell: whether it has no border, and has an inside and an outside."""


def shells_of(points: Floats, triangles: Ints) -> Shells:
    """The triangles must be welded, and each have three different vertices."""
    count, corners = len(triangles), Ragged.from_table(triangles)
    shells = Shells(np.full(count, -1, np.int32), np.zeros(count, np.bool_), np.ones(count, np.bool_))
    found = _flood(corners.items, solid_twins(points, corners), np.empty(count, np.int32), shells)
    return shells._replace(is_closed=shells.is_closed[:found])


@kernel
def _flood(vertices: Ints, twins: Ints, queue: Ints, shells: Shells) -> int:
    found = 0
    for seed in range(len(queue)):
        if shells.numbers[seed] >= 0:
            continue
        queue[0], shells.numbers[seed] = seed, found
        done, size, reversed_count = 0, 1, 0
        while done < size:
            triangle = queue[done]
            done += 1
            reversed_count += shells.is_reversed[triangle]
            for edge in range(3 * triangle, 3 * triangle + 3):
                twin = twins[edge]
                # Neighbours that are wound alike run along their edge in opposite directions.
                is_reversed = shells.is_reversed[triangle] != (vertices[max(twin, 0)] == vertices[edge])
                if twin >= 0 and shells.numbers[twin // 3] < 0:
                    shells.numbers[twin // 3], shells.is_reversed[twin // 3] = found, is_reversed
                    queue[size] = twin // 3
                    size += 1
                elif twin < 0 or shells.is_reversed[twin // 3] != is_reversed:
                    shells.is_closed[found] = False
        if 2 * reversed_count > size:
            for place in range(size):
                shells.is_reversed[queue[place]] = not shells.is_reversed[queue[place]]
        found += 1
    return found
