"""Culling spares two-sided faces, and says so where that would puzzle."""

import pytest

from tests.support.api import changed
from tests.support.scenes import BOX, painted, scene
from tests.support.uploads import STL, model

SHEET = painted(BOX, "red", double_sided=True)


@pytest.fixture
def stl(api):
    return model(api.client.post("/v1/models", content=STL).json()["id"])


def test_an_stl_says_why_nothing_is_culled_and_the_advice_works(api, stl):
    answer = api.stage("culled", scene(stl))
    assert answer["culled"] == []
    (warning,) = answer["warnings"]
    assert warning.startswith("Nothing is culled: every face is two-sided, as those of STL")
    assert "material.double_sided to false" in warning
    one_sided = api.stage("culled", scene(painted(stl, "red", double_sided=False), pipeline={"cull": "back"}))
    assert len(one_sided["culled"]) == sum(face["facing"] != "front" for face in answer["kept"]) > 0
    assert one_sided["warnings"] == []


def test_a_picture_warns_only_if_it_asked_for_culling(api, stl):
    assert api.warnings(scene(stl)) == api.warnings(scene(stl, pipeline={"cull": "none"})) == []
    for item in (stl, SHEET):
        request = scene(item, pipeline={"cull": "back"})
        (warning,) = api.warnings(request)
        assert warning.startswith("pipeline.cull has no effect: every face is two-sided")
        assert api.stage("culled", request)["warnings"] == [warning]


def test_among_other_faces_a_files_are_counted_and_ones_own_are_no_surprise(api, stl):
    faces = len(api.stage("world-space", scene(stl))["objects"][0]["faces"])
    (warning,) = api.stage("culled", scene(stl, BOX))["warnings"]
    assert warning.startswith(f"Culling spares {faces} of the {faces + 6} faces")
    assert api.warnings(changed(scene(SHEET, BOX), pipeline={"cull": "back"})) == []
