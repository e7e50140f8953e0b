"""The z-buffer: draw in any order, and let each sample keep the nearest figure."""

import numpy as np

from renderer.base.arrays import Ints
from renderer.raster.figures import DrawList, Figures


def draw_list(figures: Figures, triangles: Ints) -> DrawList:
    """Strokes come last, so that one lying on a face wins the tie."""
    if not len(figures.strokes):
        return DrawList(triangles, tested=len(triangles))
    strokes = np.arange(len(figures.strokes), dtype=np.int32) + np.int32(len(figures.triangles))
    return DrawList(np.concatenate([triangles, strokes]), tested=len(triangles) + len(strokes))
