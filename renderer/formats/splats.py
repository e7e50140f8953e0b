"""The compressed Gaussian splats that SuperSplat writes as PLY, as coloured points.

Each run of 256 splats has a `chunk` row with its ranges, within which a splat's packed bits are fractions.
"""

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.formats.clouds.cloud import allow_points
from renderer.formats.colors import linear_colors
from renderer.formats.model import FileError
from renderer.formats.ply_elements import Element
from renderer.formats.upload import Budget
from renderer.scene.mesh import Mesh

_CHUNK = 256


def unpacked_splats(vertex: Element, chunk: Element, budget: Budget) -> Mesh:
    allow_points(vertex.rows, budget)
    budget.allow(vertex.rows * 96, "to unpack its splats")
    positions = _within(_fractions(vertex, "packed_position", (21, 11, 0), (11, 10, 11)), chunk, "xyz")
    if positions is None:
        raise FileError(f"Its {vertex.rows:,} packed splats need a chunk row with their bounds for every {_CHUNK}.")
    if "packed_color" not in vertex.columns:
        return Mesh(positions)
    colors = _fractions(vertex, "packed_color", (24, 16, 8), (8, 8, 8))
    ranged = _within(colors, chunk, "rgb")  # Early files have no range of colours.
    return Mesh(positions, vertex_colors=linear_colors(colors if ranged is None else ranged))


def _fractions(vertex: Element, name: str, shifts: tuple[int, ...], bits: tuple[int, ...]) -> Floats:
    column = vertex.columns[name]
    if column.lengths is not None:
        raise FileError(f"Its {name} is a list, and must be a number.")
    masks = (1 << np.array(bits, np.uint32)) - 1
    return np.asarray((column.values.astype(np.uint32)[:, None] >> np.array(shifts, np.uint32) & masks) / masks)


def _within(fractions: Floats, chunk: Element, axes: str) -> Array | None:
    columns = [chunk.columns.get(f"{end}_{axis}") for end in ("min", "max") for axis in axes]
    bounds = [column.values.astype(np.float64) for column in columns if column and column.lengths is None]
    if len(bounds) < len(columns) or chunk.rows * _CHUNK < len(fractions):
        return None
    owners = np.arange(len(fractions)) // _CHUNK
    for axis, (least, greatest) in enumerate(zip(bounds[:3], bounds[3:], strict=True)):
        fractions[:, axis] = least[owners] + fractions[:, axis] * (greatest - least)[owners]
    return fractions
