"""One map of occlusion for several pinhole pictures from the same place. Each with its own would show seams."""

import numpy as np

from renderer.base.arrays import Floats
from renderer.shading.occlusion.lookup import Occlusion
from renderer.stages.calibration import through_window
from renderer.stages.camera import View

# About 68 degrees from the axis. A wider map would spend nearly all its texels on the rim.
_STEEPEST_SLOPE = 2.5


def central_view(view: View) -> View:
    """What the map covers of a view that may be very wide."""
    matrix, (x, y, width, height) = _pixel_from_slopes(view), view.viewport
    center, reach = matrix[:2, 2], _STEEPEST_SLOPE * matrix.diagonal()[:2]
    low, high = np.maximum((x, y), center - reach), np.minimum((x + width, y + height), center + reach)
    return through_window(view, matrix, (*low.tolist(), *(high - low).tolist())) if (high - low >= 1).all() else view


def reprojected(occlusion: Occlusion, made_for: View, view: View) -> Occlusion:
    """The same map, to be looked up by the pixels of another view."""
    across, down = occlusion.from_pixels
    rows = np.array([across, down]) @ _pixel_from_slopes(made_for) @ np.linalg.pinv(_pixel_from_slopes(view))
    (a, b, c), (d, e, f) = rows.tolist()
    return occlusion._replace(from_pixels=((a, b, c), (d, e, f)))


def _pixel_from_slopes(view: View) -> Floats:
    return np.asarray((view.pixel_from_ndc @ view.clip_from_camera)[[0, 1, 3], :3] * (1, -1, -1))
