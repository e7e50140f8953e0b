"""Vectors, transforms in the plane and step by step, shares of pi, and the building of a BSP tree."""

from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose

import viewpipe
from tests.support.api import Api, serving
from tests.support.scenes import floor_plan, moved, polygon, scene, turned


def ask(api, route, question, **params):
    return api.post(f"/v1/geometry/{route}", question, params=params).json()


def test_two_vectors_in_space(api):
    answer = ask(api, "vectors", {"a": [1, 2, 2], "b": [4, 0, 3], "t": 0.25})
    assert (answer["lengths"], answer["dot"], answer["cross"]) == ([3, 5], 10, [6, 5, -8])
    assert (answer["outer"], answer["at"]) == ([[4, 0, 3], [8, 0, 6], [8, 0, 6]], [1.75, 1.5, 2.25])
    assert_allclose(answer["units"], [[1 / 3, 2 / 3, 2 / 3], [0.8, 0, 0.6]])
    assert_allclose(answer["projection"], [1.6, 0, 1.2])
    assert answer["angle"] == pytest.approx(np.degrees(np.arccos(2 / 3)))


@pytest.mark.parametrize(("a", "angle"), [([-1, 1], 135), ([-2, 0], 180), ([1, 1e-9], np.degrees(1e-9))])
def test_the_angle_runs_to_a_half_turn_however_short_the_vectors(api, a, angle):
    answer = ask(api, "vectors", {"a": a, "b": [1e-200, 0]})
    assert (answer["angle"], answer["projection"]) == (pytest.approx(angle), pytest.approx([a[0], 0]))


def test_a_zero_vector_has_no_direction_and_dimensions_must_agree(api):
    answer = ask(api, "vectors", {"a": [3, 4], "b": [0, 0]})
    assert answer["units"] == [[0.6, 0.8], None]
    assert answer["angle"] is answer["projection"] is answer["at"] is None
    assert api.refusal({"a": [1, 2], "b": [1, 2, 3]}, "/v1/geometry/vectors")[0] == "/b"


@pytest.mark.parametrize(
    ("step", "rows"),
    [
        ({"type": "translate", "by": [3, 4]}, [[1, 0, 3], [0, 1, 4]]),
        ({"type": "scale", "by": 2, "about": "center"}, [[2, 0, -1], [0, 2, -2]]),
        ({"type": "scale", "by": [2, 3]}, [[2, 0, 0], [0, 3, 0]]),
        ({"type": "rotate", "angle": 90, "about": [1, 0]}, [[0, -1, 1], [1, 0, -1]]),
        ({"type": "rotate", "axis": "Z", "angle": -90}, [[0, 1, 0], [-1, 0, 0]]),
        ({"type": "align", "from": [1, 1], "to": [-2, -2]}, [[-1, 0, 0], [0, -1, 0]]),
        ({"type": "mirror", "normal": [1, -1]}, [[0, 1, 0], [1, 0, 0]]),
        ({"type": "shear", "normal": [0, 1], "direction": [1, 0], "factor": 2}, [[1, 2, 0], [0, 1, 0]]),
        ({"type": "frame", "origin": [5, 6], "axes": [[1, 2], [3, 4]]}, [[1, 3, 5], [2, 4, 6]]),
        ({"type": "matrix", "rows": [[1, 2, 3], [4, 5, 6], [0, 0, 1]]}, [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_each_step_in_the_plane(api, step, rows):
    answer = ask(api, "transform", {"transform": [step], "points": [[1, 2]], "vectors": [[1, 2]]})
    matrix = np.array([*rows, [0, 0, 1]])
    assert_allclose(answer["matrix"], matrix, atol=1e-12)
    assert_allclose(answer["inverse"], np.linalg.inv(matrix), atol=1e-12)
    assert_allclose(answer["normal_matrix"], np.linalg.inv(matrix[:2, :2]).T, atol=1e-12)
    assert_allclose([answer["points"], answer["vectors"]], [[matrix[:2] @ (1, 2, w)] for w in (1, 0)], atol=1e-12)
    assert answer["determinant"] == pytest.approx(np.linalg.det(matrix))


def test_only_a_pair_makes_a_question_flat(api):
    assert len(ask(api, "transform", {"transform": [turned("z", 30)]})["matrix"]) == 4
    screw = ask(api, "transform", {"transform": [{"type": "rotate", "angle": -30, "about": [1, 2]}]})["rotation"]
    assert_allclose([*screw["axis"], screw["angle"], *screw["about"]], [0, 0, -1, 30, 1, 2])


@pytest.mark.parametrize(
    ("steps", "points", "pointer"),
    [
        ([{"type": "rotate", "angle": 30}], [[1, 2, 3]], "/transform/0/axis"),
        ([turned("x", 30)], [[1, 2]], "/transform/0/axis"),
        ([moved(1, 2, 3)], [[1, 2]], "/transform/0/by"),
        ([{"type": "matrix", "rows": np.eye(4)}], [[1, 2]], "/transform/0/rows"),
        ([{"type": "quaternion", "xyzw": [0, 0, 0, 1]}], [[1, 2]], "/transform/0/type"),
        ([{"type": "mirror", "normal": [0, 0]}], [], "/transform/0/normal"),
        ([], [[1, 2], [1, 2, 3]], "/points/1"),
        ([], [[1, "2"]], "/points/0/1"),
    ],
)
def test_mixed_dimensions_are_refused_at_their_place(api, steps, points, pointer):
    assert api.refusal({"transform": steps, "points": points}, "/v1/geometry/transform")[0] == pointer


@pytest.mark.parametrize("axis", [[-1, 0, 2], [1, 2, 3], [1, 0, 0], [0, 0, -1], [0, -1, 0]])
@pytest.mark.parametrize("about", [[0, -2, 1], "center"])
def test_the_factors_of_a_turn_lay_its_line_on_z_and_multiply_to_it(api, axis, about):
    question = {"transform": [moved(0, -2, 0), turned(axis, 30) | {"about": about}], "points": [[0, 0, 1]]}
    answer = ask(api, "transform", question, steps=True)
    move, turn = answer["steps"]
    assert (move["factors"], move["product"], turn["product"]) == (None, move["matrix"], answer["matrix"])
    assert_allclose(np.array(turn["matrix"]) @ move["matrix"], turn["product"], atol=1e-12)
    factors = [np.array(factor["matrix"]) for factor in turn["factors"]]
    assert_allclose(reduce(np.matmul, factors[::-1]), turn["matrix"], atol=1e-12)
    tip = factors[2] @ factors[1] @ factors[0] @ [*np.add([0, -2, 1], axis), 1]
    assert_allclose(tip, [0, 0, np.linalg.norm(axis), 1], atol=1e-12)
    assert_allclose([factors[i] @ factors[6 - i] for i in range(3)], [np.eye(4)] * 3, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "degrees"), [("pi/6", 30), ("-2pi/3", -120), ("3 * PI / 4", 135), ("π", 180), ("0.5pi rad", 90)]
)
def test_an_angle_may_be_a_share_of_pi(api, text, degrees):
    assert ask(api, "transform", {"transform": [turned("x", text)]}) == ask(
        api, "transform", {"transform": [turned("x", degrees)]}
    )


@pytest.mark.parametrize("text", ["pi/0", "pi/", "pi deg", "*pi", "1e999pi", "1e999pi/1e999"])
def test_other_uses_of_pi_are_refused(api, text):
    assert api.refusal({"transform": [turned("x", text)]}, "/v1/geometry/transform")[0] == "/transform/0/angle"


def test_the_floor_plans_first_split(api):
    steps = api.post("/v1/bsp/tree", floor_plan(), params={"steps": True}).json()["steps"]
    assert [step["splitter"] for step in steps] == list("RCEMJH")
    sides = {"front": "A.1 B C D E F G.1", "back": "A.2 G.2 H I J K L M N O P Q S T", "on": "R", "cut": "A G"}
    assert steps[0] == {"node": 0, "splitter": "R"} | {side: labels.split() for side, labels in sides.items()}
    assert viewpipe.render(floor_plan(), width=8, height=8).bsp("tree", steps=True)["steps"] == steps


@pytest.mark.parametrize("seed", range(3))
def test_each_step_parts_just_what_its_parent_handed_down(api, seed):
    request = scene(*(polygon(*corners) for corners in np.random.default_rng(seed).normal(size=(12, 3, 3)).tolist()))
    tree = api.post("/v1/bsp/tree", request, params={"steps": True}).json()
    steps, handed = {step["node"]: step for step in tree["steps"]}, {0: {str(number) for number in range(12)}}
    assert list(steps) == [node["id"] for node in tree["nodes"] if node["plane"]]
    assert sum(len(step["cut"]) for step in steps.values()) == tree["stats"]["splits"] > 12
    for node in tree["nodes"]:
        held = [tree["polygons"][each]["label"] for each in node["polygons"]]
        step = steps.get(node["id"], {"splitter": held[0], "on": held, "front": [], "back": [], "cut": []})
        front, back = ({f"{label}.{half}" for label in step["cut"]} for half in (1, 2))
        assert step["splitter"] in step["on"] == held
        assert (front <= set(step["front"]), back <= set(step["back"])) == (True, True)
        assert {*step["front"], *step["back"], *held, *step["cut"]} - front - back == handed[node["id"]]
        handed |= {node[side]: set(step[side]) for side in ("front", "back")}


def test_steps_count_toward_the_size_of_an_answer():
    with serving(max_answer_items=300) as client:
        for route, request in (
            ("bsp/tree", scene({"type": "sphere", "segments": 8})),
            ("geometry/transform", {"transform": [moved(1, 0, 0)] * 9}),
        ):
            Api(client).post(f"/v1/{route}", request)
            assert "MAX_ANSWER_ITEMS" in Api(client).refusal(request, f"/v1/{route}?steps=true")[1]
