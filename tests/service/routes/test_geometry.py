"""The routes that work on bare numbers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support.scenes import moved, turned


def ask(api, route, question, **params):
    return api.post(f"/v1/geometry/{route}", question, params=params).json()


def assert_digits(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=5.1e-5)


def test_a_rotation_about_a_line(api):
    answer = ask(api, "transform", {"transform": [turned([-1, 0, 2], 30) | {"about": [0, -2, 1]}]})
    assert (answer["rigid"], answer["rotation"]["slide"], answer["points"]) == (True, 0, None)
    assert_digits([*answer["rotation"]["axis"], answer["rotation"]["angle"]], (-0.4472, 0, 0.8944, 30))
    assert_digits(answer["rotation"]["about"], (0.4, -2, 0.2))
    assert_digits(np.array(answer["matrix"]) @ answer["inverse"], np.eye(4))


@given(st.integers(0, 10**6), st.sampled_from([1e-4, 20, 90, 135, 179.9999, 180, 250]))
def test_the_screw_gives_the_motion_back(api, seed, angle):
    axis, offset = np.random.default_rng(seed).normal(size=(2, 3))
    answer = ask(api, "transform", {"transform": [turned(axis, angle), moved(*offset)]})
    screw = answer["rotation"]
    again = [
        turned(screw["axis"], screw["angle"]) | {"about": screw["about"]},
        moved(*np.multiply(screw["axis"], screw["slide"])),
    ]
    assert screw["angle"] == pytest.approx(min(angle, 360 - angle))
    assert_allclose(ask(api, "transform", {"transform": again})["matrix"], answer["matrix"], atol=1e-7)


def test_points_vectors_and_normals_go_their_own_ways(api):
    steps = [{"type": "scale", "by": [2, 1, 1]}, moved(0, 5, 0)]
    answer = ask(
        api, "transform", {"transform": steps, **{kind: [[1, 0, 1]] for kind in ("points", "vectors", "normals")}}
    )
    assert (answer["points"], answer["vectors"]) == ([[2, 5, 1]], [[2, 0, 1]])
    assert_digits(answer["normals"], [(0.4472, 0, 0.8944)])
    assert (answer["determinant"], answer["rigid"], answer["rotation"]) == (2, False, None)


def test_what_does_not_apply_is_null(api):
    flat = ask(api, "transform", {"transform": [{"type": "scale", "by": [1, 0, 1]}], "normals": [[0, 1, 0]]})
    assert (flat["inverse"], flat["normal_matrix"], flat["normals"]) == (None, None, None)
    assert not ask(api, "transform", {"transform": [{"type": "mirror", "normal": [1, 2, 3]}]})["rigid"]
    assert ask(api, "transform", {"transform": [moved(0, 3, 0)]})["rotation"] == {
        "axis": [0, 1, 0],
        "angle": 0,
        "about": [0, 0, 0],
        "slide": 3,
    }


def point(*at):
    return {"type": "point", "at": at}


def line(at, direction):
    return {"type": "line", "point": at, "direction": direction}


def plane(at, normal):
    return {"type": "plane", "point": at, "normal": normal}


FLOOR = {"type": "plane", "through": [[0, 0, 0], [1, 0, 0], [0, 1, 0]]}


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (
            point(6, 4, 5),
            line([1, 0, 2], [2, -1, 1]),
            {"distance": 6.0415, "closest": [(6, 4, 5), (4, -1.5, 3.5)], "angle": None},
        ),
        (point(4, -3, 2), plane([1, 1, 3], [1, -1, 1]), {"signed_distance": 3.4641, "intersection": None}),
        (FLOOR, point(1, 2, -3), {"signed_distance": -3, "closest": [(1, 2, 0), (1, 2, -3)]}),
        (point(0, 0, 0), point(3, 4, 0), {"distance": 5, "signed_distance": None}),
        (
            line([5, 0, 0], [1, 0, 0]),
            line([1, 1, 2], [-1, 1, 0]),
            {"distance": 2, "closest": [(2, 0, 0), (2, 0, 2)], "angle": 45},
        ),
        (line([5, 0, 0], [1, 0, 0]), line([0, 3, 0], [-2, 0, 0]), {"closest": [(5, 0, 0), (5, 3, 0)], "angle": 0}),
        (line([0, 0, 1], [1, 0, 0]), FLOOR, {"signed_distance": 1, "angle": 0, "intersection": None}),
        (plane([0, 0, 7], [0, 0, -1]), FLOOR, {"signed_distance": 7, "angle": 0}),
    ],
)
def test_figures_apart(api, a, b, expected):
    answer = ask(api, "relate", {"a": a, "b": b})
    for name, value in expected.items():
        if value is None:
            assert answer[name] is None
        else:
            assert_digits(answer[name], value)


@pytest.mark.parametrize(
    ("a", "b", "angle", "shared"),
    [
        ({"type": "line", "through": [[0, 0, 1], [1, 0, 2]]}, FLOOR, 45, point(-1, 0, 0)),
        (line([0, 0, 0], [1, 1, 1]), line([3, 2, 1], [-1, 0, 1]), 90, point(2, 2, 2)),
        (line([1, 2, 0], [0, 3, 0]), FLOOR, 0, line([1, 2, 0], [0, 1, 0])),
        (plane([2, 5, 9], [1, 0, 0]), FLOOR, 90, line([2, 5, 0], [0, -1, 0])),
        (plane([2, 5, 0], [0, 0, 4]), FLOOR, 0, plane([2, 5, 0], [0, 0, 1])),
    ],
)
def test_figures_that_meet(api, a, b, angle, shared):
    answer = ask(api, "relate", {"a": a, "b": b})
    assert (answer["distance"], answer["intersection"]["type"]) == (0, shared["type"])
    assert_digits(answer["angle"], angle)
    for name in shared.keys() - {"type"}:
        assert_digits(answer["intersection"][name], shared[name])


WINDOW = [[0, 0], [4, 0], [4, 4], [0, 4]]


@pytest.mark.parametrize("window", [WINDOW, WINDOW[::-1], [*WINDOW, WINDOW[0]]])
def test_clipping_to_a_window(api, window):
    polygons = [[[2, 2], [6, 2], [2, 6]], [[5, 5], [6, 5], [5, 6]]]
    answer = ask(
        api, "clip", {"window": window, "polygons": polygons, "segments": [[[-2, 0], [6, 4]], [[-1, 1], [1, -2]]]}
    )
    assert sorted(answer["polygons"][0]) == [[2, 2], [2, 4], [4, 2], [4, 4]]
    assert answer["polygons"][1] is None
    assert answer["segments"] == [[[0, 1], [4, 3]], None]


def test_clipping_to_planes_step_by_step(api):
    planes = [{"point": [0, 0, 1], "normal": [0, 0, 1]}, {"point": [0, 0, 3], "normal": [0, 0, -2]}]
    question = {"planes": planes, "polygons": [[[0, 0, 0], [4, 0, 4], [0, 0, 4]]], "segments": [[[0, 0, 0], [8, 0, 4]]]}
    answer = ask(api, "clip", question, steps=True)
    assert answer["steps"]["polygons"] == [[[[1, 0, 1], [4, 0, 4], [0, 0, 4], [0, 0, 1]], answer["polygons"][0]]]
    assert answer["polygons"] == [[[1, 0, 1], [3, 0, 3], [0, 0, 3], [0, 0, 1]]]
    assert answer["steps"]["segments"] == [[{"enters": 0.25, "leaves": 1}, {"enters": 0.25, "leaves": 0.75}]]


@pytest.mark.parametrize("algorithm", ["bresenham", "dda"])
def test_lines(api, algorithm):
    answer = ask(
        api, "raster", {"lines": [[[0, 0], [4, 2]], [[0, 0], [-2, -5]], [[3, 3], [3, 3]]], "line_algorithm": algorithm}
    )
    assert [each["pixels"] for each in answer["lines"]] == [
        [[0, 0], [1, 0], [2, 1], [3, 1], [4, 2]],
        [[0, 0], [0, -1], [-1, -2], [-1, -3], [-2, -4], [-2, -5]],
        [[3, 3]],
    ]


def test_rasterising_step_by_step(api):
    answer = ask(api, "raster", {"lines": [[[20, 10], [30, 18]]], "triangles": [[[0, -2], [4, 0], [0, 2]]]}, steps=True)
    assert answer["lines"][0]["errors"] == [6, 2, -2, 14, 10, 6, 2, -2, 14, 10, 6]
    (triangle,) = answer["triangles"]
    assert triangle["spans"] == [[-2, 0, 0], [-1, 0, 2], [0, 0, 2], [1, 0, 0]]
    assert triangle["split"] == {"flat_bottom": [[0, -2], [0, 0], [4, 0]], "flat_top": [[0, 0], [4, 0], [0, 2]]}


@pytest.mark.parametrize(
    ("route", "question", "pointer"),
    [
        ("clip", {"window": [[0, 0], [4, 0], [1, 1], [0, 4]]}, "/window"),
        ("clip", {"window": [[0, 0], [1, 1], [2, 2]]}, "/window"),
        ("clip", {"polygons": []}, ""),
        (
            "relate",
            {"a": point(0, 0, 0), "b": {"type": "plane", "through": [[0, 0, 0], [1, 1, 1], [2, 2, 2]]}},
            "/b/through",
        ),
        ("relate", {"a": {"type": "line", "point": [0, 0, 0]}, "b": FLOOR}, "/a"),
        ("raster", {"lines": [[[0, 0], [1e9, 0]]]}, "/lines/0/1/0"),
        ("raster", {"lines": [[[0, 0], [16000, 0]]] * 100}, ""),
    ],
)
def test_bad_questions(api, route, question, pointer):
    assert api.refusal(question, f"/v1/geometry/{route}")[0] == pointer
