"""Sharing a small scene among requests must not change what any of them is told."""

import pytest

from service.store.recent_scenes import with_validated_scene
from tests.support.scenes import BOX, painted, scene, village


def scene_of(request, text_length=100):
    return with_validated_scene(request, text_length)["scene"]


def test_another_camera_finds_the_scene_validated():
    assert scene_of(village()) is scene_of(village() | {"camera": {"orbit": {"azimuth": 10}}})
    assert scene_of(scene(painted(BOX, "red"))) is not scene_of(scene(painted(BOX, "blue")))


@pytest.mark.parametrize(
    "item", [{"mesh": {"type": "MODEL", "id": "a"}}, {"mesh": BOX, "material": {"texture": "DATA:,P5 1 1 255 a"}}]
)
def test_a_scene_that_would_hold_on_to_a_file_is_not_kept(item):
    request = {"scene": {"objects": [item]}}
    assert scene_of(request) is request["scene"]


def test_a_long_one_is_not_kept():
    request = village()
    assert scene_of(request, 10**6) is request["scene"]


def test_faults_in_and_beside_the_scene_are_listed_together(api):
    answer = api.client.post("/v1/render", json={"scene": {"objects": [{"mesh": 7}]}, "image": {"width": -1}})
    assert [error["pointer"] for error in answer.json()["errors"]] == ["/scene/objects/0/mesh", "/image/width"]
