import numpy as np
import pytest

from service.examples import EXAMPLES
from tests.support.api import changed


def test_the_route_lists_the_source(api):
    listed = api.client.get("/v1/examples").json()["examples"]
    assert listed == [vars(example) for example in EXAMPLES.values()]


def test_each_lesson_is_a_question_for_its_route(api):
    lessons = api.client.get("/v1/examples").json()["lessons"]
    assert {each["lesson"] for each in lessons} == {"vectors", "transform", "relate", "clip", "raster"}
    assert len({*EXAMPLES, *(each["name"] for each in lessons)}) == len(EXAMPLES) + len(lessons)
    for each in lessons:
        assert api.post(f"/v1/geometry/{each['lesson']}", each["request"]).json()["warnings"] == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_fills_a_good_part_of_its_picture_without_a_warning(api, name):
    request = EXAMPLES[name].request
    assert api.warnings(request) == []
    assert (api.buffers(request)["object_id"] >= 0).mean() > 0.1


def test_the_cycle_defeats_the_painter_and_no_exact_algorithm(api):
    def seen(visibility):
        return api.buffers(changed(EXAMPLES["cycle"].request, pipeline={"visibility": visibility}))["object_id"]

    truth = seen("zbuffer")
    assert np.count_nonzero(seen("painter") != truth) > 1000
    for visibility in ("newell", "bsp", "warnock"):
        np.testing.assert_array_equal(seen(visibility), truth)
