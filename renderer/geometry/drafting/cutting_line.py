"""The mark of a cutting plane in a view that sees it edge on: a chain line, with an arrow at each end."""

import numpy as np

from renderer.base.arrays import Floats

# In overhangs: about the length of a long dash with its short one, and that of an arrow.
_PERIOD, _ARROW = 2.0, 1.0
# Shares of a period: a long dash, and then a short one between two gaps.
_LONG, _SHORT = (0.0, 0.66), (0.79, 0.87)
# An arrow of length 1, from the origin up.
_ARROW_STROKES = np.array([[[0, 0], [0, 1]], [[-0.14, 0.5], [0, 1]], [[0, 1], [0.14, 0.5]]])


def cutting_line(start: float, end: float, overhang: float) -> Floats:
    """(N, 2, 2) segments, for a part that lies between these values of x. The arrows point the way of y."""
    start, end = start - overhang, end + overhang
    count = max(round((end - start) / (_PERIOD * overhang) - _LONG[1]), 1)
    # It begins and ends with a long dash.
    dashes = (np.arange(count + 1)[:, None, None] + np.array([_LONG, _SHORT])).reshape(-1, 2)[:-1]
    dashes = start + dashes * (end - start) / (count + _LONG[1])
    arrows = [_ARROW_STROKES * _ARROW * overhang + (x, 0) for x in (start, end)]
    return np.concatenate([np.stack([dashes, np.zeros_like(dashes)], axis=2), *arrows])
