"""The default light keeps a white part apart from a white background, and a box's faces apart from one another."""

import colorsys
import itertools
from typing import get_args

import numpy as np
import pytest

from renderer.scene.choices import OrbitName
from tests.support.scenes import BOX, painted, scene


@pytest.mark.parametrize("projection", ["perspective", "oblique"])
@pytest.mark.parametrize("view", [None, *get_args(OrbitName)])
@pytest.mark.parametrize("color", ["white", "#9eabbd"])
def test_from_every_named_view_the_faces_of_a_box_differ_from_each_other_and_from_white(api, color, view, projection):
    drawn = api.buffers(scene(painted(BOX, color), camera={"orbit": view, "projection": {"type": projection}}))
    faces, counts = np.unique(drawn["face_id"], return_counts=True)
    shades = [np.median(drawn["color"][drawn["face_id"] == face, 1]) for face in faces[counts > 50][1:]]
    assert max(shades) <= 230
    assert min(abs(a - b) for a, b in itertools.combinations([*shades, 255], 2)) >= 8


@pytest.mark.parametrize("roughness", [0.5, 1])
def test_no_part_of_a_white_ball_is_near_white(api, roughness):
    picture = api.picture(scene(painted({"type": "sphere"}, "white", roughness=roughness), background="black"))
    assert 215 < picture[..., :3].max() <= 236


@pytest.mark.parametrize("color", [(1, 0.75, 0.3), (0.3, 0.75, 1), (1, 0.3, 0.75)])
def test_a_bright_colour_stays_within_a_few_degrees_of_its_hue(api, color):
    request = scene(painted(BOX, color, roughness=1), camera={"orbit": "front"})
    picture = api.picture(request)
    middle = picture[picture.shape[0] // 2, picture.shape[1] // 2, :3] / 255
    assert 360 * colorsys.rgb_to_hsv(*middle)[0] == pytest.approx(360 * colorsys.rgb_to_hsv(*color)[0], abs=4)


def test_a_polished_cylinder_has_streaks(api):
    """The rays from one row of it are all level, so a room that varied only with height would leave that row even."""
    metal = painted({"type": "cylinder"}, "white", metallic=1, roughness=0.1)
    drawn = api.buffers(scene(metal, camera={"orbit": "front", "projection": {"type": "orthographic"}}))
    row = drawn["color"][50, drawn["face_id"][50] >= 0, 1].astype(int)
    left = row[len(row) // 10 : len(row) // 2]
    dark = left.argmin()
    assert min(left[: dark + 1].max(), left[dark:].max()) > left[dark] + 40
