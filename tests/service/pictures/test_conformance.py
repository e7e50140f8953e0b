"""Khronos's glTF test models, which show green marks to a renderer that is right and red ones to one that is wrong."""

import os
from pathlib import Path

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.scenes import scene
from tests.support.uploads import model

FOLDER = os.environ.get("VIEWPIPE_CORPUS")
pytestmark = pytest.mark.skipif(not FOLDER, reason="VIEWPIPE_CORPUS names no folder of model files")


def from_the_front(api, name):
    stored = api.client.post("/v1/models", content=Path(FOLDER, name).read_bytes()).json()
    return scene(
        model(stored["id"]), camera={"orbit": {"azimuth": 0, "elevation": 10}}, image={"width": 600, "height": 400}
    )


def green_and_red(picture):
    """How many pixels are plainly each."""
    red, green, blue, _ = np.moveaxis(picture, -1, 0)
    return (green > 80 + np.maximum(red, blue)).sum(), (red > 80 + np.maximum(green, blue)).sum()


@pytest.mark.parametrize(
    ("name", "spoilt"),
    [
        ("TextureSettingsTest.glb", lambda request: changed(request, pipeline={"cull": "none"})),
        ("AlphaBlendModeTest.glb", lambda request: with_material(request, alpha_cutoff=0)),
    ],
)
def test_only_passing_marks_show(api, name, spoilt):
    request = from_the_front(api, name)
    green, red = green_and_red(api.picture(request))
    assert green > 50
    assert red == 0
    assert green_and_red(api.picture(spoilt(request)))[1] > 0


def with_material(request, **material):
    return changed(request, scene={"objects": [request["scene"]["objects"][0] | {"material": material}]})
