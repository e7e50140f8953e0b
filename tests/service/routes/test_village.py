"""A classroom example, stage by stage. The figures were computed independently."""

import numpy as np
from numpy.testing import assert_allclose

from tests.support.scenes import village

NDC = [(0.7849, -0.5727, 0.1600), (0.3383, -0.5274, 0.3448), (-0.2676, -0.6923, -0.3273), (0.3423, -0.8173, -0.8372)]
VIEW = [(-0.6, 0.8, 0, -0.4), (0.0796, 0.0597, 0.9950, -1.2736), (0.7960, 0.5970, -0.0995, -7.7115), (0, 0, 0, 1)]


def assert_digits(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=5.1e-5)


def test_world_space(api):
    objects = api.stage("world-space", village())["objects"]
    assert [item["name"] for item in objects] == ["house-1", "house-2", "tower"]
    assert sum(len(item["vertices"]) for item in objects) == 28
    assert sum(len(item["faces"]) for item in objects) == 20
    assert objects[0]["vertices"][:4] == [[2, 4, 0], [2, 3, 0], [4, 3, 0], [4, 4, 0]]
    assert objects[0]["vertices"][8:] == [[2, 3.5, 2], [4, 3.5, 2]]
    assert objects[1]["faces"][:2] == [[0, 3, 2, 1], [0, 1, 5, 8, 4]]
    assert objects[0]["face_normals"][0] == [0, 0, -1]


def test_matrices(api):
    answer = api.stage("matrices", village())
    assert_digits(answer["view"], VIEW)
    assert_digits([answer["basis"][axis] for axis in "uvw"], np.array(VIEW)[:3, :3])
    assert_digits(answer["projection"], [(1.8305, 0, 0, 0), (0, 2.4407, 0, 0), (0, 0, -1.5, -5), (0, 0, -1, 0)])
    assert (answer["near"], answer["far"]) == (2, 10)
    assert (np.array(answer["viewport"]) @ [-1, 1, -1, 1]).tolist() == [0, 0, 0, 1]
    assert (np.array(answer["viewport"]) @ [1, -1, 1, 1]).tolist() == [800, 600, 1, 1]
    clip = np.array(answer["objects"][0]["clip_from_object"]) @ [-0.5, -1, 0, 1]
    assert_digits(clip[:3] / clip[3], NDC[0])


def test_camera_space(api):
    answer = api.stage("camera-space", village())
    expected = [(1.6, -0.8756, -3.7314), (0.8, -0.9353, -4.3284), (-0.4, -0.7761, -2.7364), (0.4, -0.7164, -2.1393)]
    assert_digits(answer["objects"][0]["vertices"][:4], expected)
    assert_digits(answer["objects"][0]["face_normals"][0], -np.array(VIEW)[:3, 2])
    assert_digits(answer["view"], VIEW)


def test_screen_space(api):
    house = api.stage("screen-space", village())["objects"][0]
    assert_digits(house["ndc"][:4], NDC)
    assert_allclose(house["pixel"][0], (400 * 1.7849, 300 * 1.5727), atol=0.03)
    assert house["outside"] == [[]] * 9 + [["top"]]


def test_depth_range_changes_ndc_but_not_clip_or_the_picture(api):
    flipped = village()
    flipped["camera"]["projection"]["depth_range"] = [1, -1]
    house = api.stage("screen-space", flipped)["objects"][0]
    assert_digits(house["ndc"][:4], np.array(NDC) * (1, 1, -1))
    assert house["clip"] == api.stage("screen-space", village())["objects"][0]["clip"]
    assert_digits(api.stage("matrices", flipped)["projection"][2], (0, 0, 1.5, 5))
    assert (api.picture(flipped) == api.picture(village())).all()


def test_clipped(api):
    answer = api.stage("clipped", village())
    cut = [each for each in answer["polygons"] if each["status"] == "clipped"]
    assert [(each["object"], each["face"], len(each["ndc"])) for each in cut] == [(0, 3, 6), (0, 5, 5), (0, 6, 5)]
    assert (len(answer["polygons"]), answer["discarded"]) == (20, [])
    gable = cut[0]
    assert gable["source"] == [2, 3, 7, None, None, 6]
    assert_digits(gable["ndc"][3:5], [(0.0584, 1, -0.4564), (-0.0406, 1, -0.3753)])
    assert_allclose([point[0] for point in gable["world"]], 4)


def test_culled(api):
    answer = api.stage("culled", village())
    kept = [(each["object"], each["face"]) for each in answer["kept"]]
    assert kept == [(0, 3), (0, 4), (0, 6), (1, 3), (1, 4), (1, 6), (2, 2), (2, 3)]
    assert [each["facing"] for each in answer["kept"] + answer["culled"]] == ["front"] * 8 + ["back"] * 12
