"""Strokes as a draughtsman draws them: each line once, and hidden edges in dashes."""

import numpy as np

from renderer.base.arrays import Flags, Floats, Ragged, Records, owners, ranges
from renderer.base.limits import Limits
from renderer.geometry.drafting.overlaps import uncovered
from renderer.geometry.drafting.paths import joined
from renderer.stages.world import Linework
from renderer.visibility.hidden_lines import parts_of

# In pixels. Lines this close together are one, and so are ends.
SAME_LINE, SAME_PLACE = 0.03, 0.01
# A stroke that is shorter, in pixels, is seen end on.
EMPTY = 1e-3
# In widths of the line.
DASH, GAP = 7, 4
# The cosine of the sharpest turn that a run of dashes takes. At a corner a new dash begins.
DASHED_TURN = 0.75
# In pixels. Beside the silhouette of a curved mesh lie many hidden scraps of it, which would only make it ragged.
_SHORTEST_HIDDEN = 2.0


def lengths_of(segments: Floats) -> Floats:
    return np.asarray(np.hypot(*(segments[:, 1] - segments[:, 0]).T))


def each_once(strokes: Records, linework: Linework, width: float, limits: Limits) -> Records:
    """Where lines coincide, a visible one wins, then the earlier kind, then the nearer. Points are left out.

    `width` is that of a line, in the strokes' pixels.
    """
    lines = strokes[lengths_of(strokes["pixel"]) > EMPTY]
    if not len(lines):
        return lines
    lines = lines[np.lexsort((-lines["nearness"].sum(axis=1), linework.kinds[lines["origin"]], lines["is_hidden"]))]
    lines = parts_of(lines, uncovered(lines["pixel"], SAME_LINE, limits))
    lines = lines[~_is_scrap(lines)]
    if lines["is_hidden"].any() and width / 2 > SAME_LINE:
        lines = _without_crowded_hidden(lines, width / 2, limits)
        lines = lines[~_is_scrap(lines)]
    return lines


def dash_units(lengths: Floats, unit: float) -> Floats:
    """For paths of these lengths: the unit, stretched so that each ends with a whole dash and meets the next line."""
    counts = np.maximum(np.round((lengths / unit + GAP) / (DASH + GAP)), np.where(lengths > DASH * unit, 2, 1))
    return np.asarray(lengths / (counts * (DASH + GAP) - GAP))


def dashes(strokes: Records, line_width: float, limits: Limits) -> Records:
    """The pattern runs on from each stroke into the next, so that a curve of short ones is dashed too."""
    if not len(strokes):
        return strokes
    paths = _runs(strokes)
    numbers, is_backward = paths.items >> 1, (paths.items & 1).astype(np.bool_)
    lengths = lengths_of(strokes["pixel"])[numbers]
    units = dash_units(np.add.reduceat(lengths, paths.starts[:-1]), max(line_width, 1))
    lengths /= units.repeat(paths.lengths) * (DASH + GAP)
    starts = lengths.cumsum() - lengths
    starts -= starts[paths.starts[owners(paths.starts)]]
    counts = (np.floor(starts + lengths) - np.floor(starts)).astype(np.int64) + 1
    limits.check("max_pieces", int(counts.sum()), "dashes", "/pipeline/hidden_edges", "Draw fewer lines.")
    of = np.arange(len(counts)).repeat(counts)
    bounds = ranges(np.floor(starts), counts)[:, None] + np.array([0, DASH / (DASH + GAP)])
    shares = np.clip((bounds - starts[of, None]) / lengths[of, None], 0, 1)
    shares = np.where(is_backward[of, None], 1 - shares[:, ::-1], shares)
    return parts_of(strokes, np.column_stack([numbers[of], shares])[shares[:, 0] < shares[:, 1]])


def _without_crowded_hidden(lines: Records, reach: float, limits: Limits) -> Records:
    """A hidden line gives way to any that it touches, or a pin and its hole would fill each other's gaps."""
    shown = int((~lines["is_hidden"]).sum())
    stretches = uncovered(lines["pixel"], reach, limits, first=shown)
    return np.concatenate([lines[:shown], parts_of(lines, stretches)])


def _runs(strokes: Records) -> Ragged:
    return joined(strokes["pixel"], np.zeros(len(strokes)), np.full(len(strokes), DASHED_TURN), SAME_PLACE)


def _is_scrap(lines: Records) -> Flags:
    hidden, is_scrap = np.flatnonzero(lines["is_hidden"]), np.zeros(len(lines), np.bool_)
    if len(hidden):
        paths = _runs(lines[hidden])
        members = hidden[paths.items >> 1]
        totals = np.add.reduceat(lengths_of(lines["pixel"])[members], paths.starts[:-1])
        is_scrap[members] = totals.repeat(paths.lengths) < _SHORTEST_HIDDEN
    return is_scrap
