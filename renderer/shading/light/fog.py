"""Linear depth cueing."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Record, Vec3
from renderer.base.color import linear_from_srgb
from renderer.base.lanes import LANES, at_least, load, store
from renderer.base.routines import routine
from renderer.geometry.vectors import as_vector, dot
from renderer.scene.fields import Rgba
from renderer.scene.scene import Scene
from renderer.shading.batch import ALPHA, BATCH, COLOR, FILTER, POSITION, load_triple
from renderer.shading.light.lights import Lighting
from renderer.shading.triples import TINY, saturated
from renderer.stages.camera import View

_STEEPEST = 1e30


class Fog(NamedTuple):
    """At a fragment's position p, `gradient` . p + `at_origin` is 0 where fog starts and 1 where it is whole."""

    gradient: Vec3
    at_origin: float
    premultiplied: Rgba
    """In linear light."""


def fog_for(scene: Scene, view: View, lighting: Lighting) -> Fog | None:
    if scene.fog is None:
        return None
    row, start, end = view.depth_from_world, scene.fog.start, scene.fog.end
    terms = np.append(row[:3] / lighting.scale, row[:3] @ lighting.origin + row[3] - start)
    terms /= max(end - start, np.abs(terms).max() / _STEEPEST)
    color = _premultiplied(scene.background_color)
    if scene.fog.color:
        color = _premultiplied(scene.fog.color) + (1 - scene.fog.color[3]) * color
    return Fog(as_vector(terms[:3]), float(terms[3]), tuple(color.tolist()))


def _premultiplied(color: Rgba) -> Floats:
    return linear_from_srgb((*color[:3], 1)) * color[3]


@routine(BATCH)
def apply_fog(batch: Record, fog: Fog, has_filter: bool) -> None:
    """Also fills ALPHA, which fog lowers only over a background that is not opaque."""
    values = batch.values
    for at in range(0, batch.size, LANES):
        share = saturated(dot(load_triple(values, POSITION, at), fog.gradient) + fog.at_origin)
        alpha = 1.0 - share * (1.0 - fog.premultiplied[3])
        store(values, ALPHA, at, alpha)
        for channel in range(3):
            # What shows through glass has had its own fog.
            haze = share * (1.0 - load(values, FILTER + channel, at)) if has_filter else share
            light = saturated(load(values, COLOR + channel, at)) * (1.0 - share) + haze * fog.premultiplied[channel]
            store(values, COLOR + channel, at, light / at_least(alpha, TINY))
