"""Linear depth cueing."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Singles
from renderer.base.color import linear_from_srgb
from renderer.base.jit import inline
from renderer.base.lanes import LANES, at_least, load, store
from renderer.scene.fields import LARGEST, Rgba
from renderer.scene.scene import Scene
from renderer.shading.batch import ALPHA, COLOR, FOG
from renderer.shading.triples import TINY, saturated
from renderer.stages.camera import View
from renderer.stages.world import World


class Haze(NamedTuple):
    shares: Singles
    """For each vertex: 0 where fog starts and 1 where it is whole, and on in both directions. Empty without fog."""
    premultiplied: Rgba
    """In linear light."""


CLEAR = Haze(np.empty(0, np.float32), (0.0, 0.0, 0.0, 0.0))


def haze_for(scene: Scene, world: World, view: View) -> Haze:
    if scene.fog is None:
        return CLEAR
    row, start, end = view.depth_from_world, scene.fog.start, scene.fog.end
    with np.errstate(over="ignore"):
        shares = (world.positions @ row[:3] + (row[3] - start)) / (end - start)
    color = _premultiplied(scene.background)
    if scene.fog.color:
        color = _premultiplied(scene.fog.color) + (1 - scene.fog.color[3]) * color
    return Haze(shares.clip(-LARGEST, LARGEST).astype(np.float32), tuple(color.tolist()))


def _premultiplied(color: Rgba) -> Floats:
    return linear_from_srgb((*color[:3], 1)) * color[3]


@inline
def apply_fog(haze: Haze, values: Singles, count: int) -> None:
    """Fill ALPHA, which fog lowers only over a background that is not opaque."""
    for at in range(0, count, LANES):
        if not len(haze.shares):
            store(values, ALPHA, at, 1.0)
            continue
        share = saturated(load(values, FOG, at))
        alpha = 1.0 - share * (1.0 - haze.premultiplied[3])
        store(values, ALPHA, at, alpha)
        for channel in range(3):
            light = saturated(load(values, COLOR + channel, at)) * (1.0 - share) + share * haze.premultiplied[channel]
            store(values, COLOR + channel, at, light / at_least(alpha, TINY))
