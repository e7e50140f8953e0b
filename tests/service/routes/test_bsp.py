"""The BSP tree and its traversal."""

from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.api import changed
from tests.support.raycast import RandomScene, hit
from tests.support.scenes import BOX, floor_plan, polygon, scene, square


def tree_of(api, request):
    return api.post("/v1/bsp/tree", request).json()


def walk(api, request, viewpoint, **params):
    return api.post("/v1/bsp/traversal", request | {"viewpoint": viewpoint}, params=params).json()


def area(vertices):
    corners = np.array(vertices) - vertices[0]
    return np.linalg.norm(np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)) / 2


@pytest.mark.parametrize(
    ("viewpoint", "expected"),
    [
        (None, "K L|J N|I O|H P|G.2|M Q|A.2 S T|R|F G.1|E|D|C|A.1 B"),
        ([9, 1.5, 1], "A.1 B|C|D|E|F G.1|R|A.2 S T|M Q|G.2|H P|I O|J N|K L"),
    ],
)
def test_the_floor_plan(api, viewpoint, expected):
    tree, answer = tree_of(api, floor_plan()), walk(api, floor_plan(), viewpoint)
    assert tree["stats"] == {"nodes": 13, "leaves": 7, "depth": 5, "splits": 2}
    groups = [tree["nodes"][node]["polygons"] for node in answer["nodes"]]
    assert "|".join(" ".join(tree["polygons"][each]["label"] for each in group) for group in groups) == expected
    assert answer["polygons"] == tree["polygons"]
    assert [set(answer["order"][: len(groups[0])]), len(answer["order"])] == [set(groups[0]), 22]
    backward = walk(api, floor_plan(), viewpoint, direction="Front-To-Back")
    assert (backward["order"], backward["nodes"]) == (answer["order"][::-1], answer["nodes"][::-1])


@pytest.mark.parametrize(
    ("viewpoint", "side", "order"),
    [
        ([0, 0, 5], "front", [1, 0, 2]),
        ([3, 0, 0], "on", [1, 0, 2]),
        ([0, 0, -1, 0], "back", [2, 0, 1]),
        ([1, 0, 0, 0], "on", [1, 0, 2]),
    ],
)
def test_viewpoints_at_infinity_and_on_the_plane(api, viewpoint, side, order):
    answer = walk(api, scene(square(), square(1, -1), square(1, 1), pipeline={"bsp": {"splitter": "first"}}), viewpoint)
    assert (answer["steps"], answer["order"]) == ([{"node": 0, "side": side}], order)
    assert answer["viewpoint"] == [*viewpoint, 1][:4]


def test_a_parallel_cameras_viewpoint_is_the_direction_of_its_projectors(api):
    request = scene(BOX, camera={"orbit": "front", "projection": {"type": "oblique", "angle": 0, "depth_scale": 1}})
    assert walk(api, request, None)["viewpoint"] == pytest.approx([0.5**0.5, 0, 0.5**0.5, 0])


ROOM = {"vertices": [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]}
ROOM["faces"] = [[5, 7, 6, 4], [2, 3, 1, 0], [6, 7, 3, 2], [1, 5, 4, 0], [3, 7, 5, 1], [4, 6, 2, 0]]


@pytest.mark.parametrize(
    ("options", "nodes"), [({}, 1), ({"leaves": "single"}, 6), ({"splitters": [{"object": 0, "face": 3}]}, 2)]
)
def test_a_room_is_one_leaf_unless_asked_otherwise(api, options, nodes):
    tree = tree_of(api, scene({"name": "room", "mesh": ROOM}, pipeline={"bsp": options}))
    assert tree["stats"]["nodes"] == nodes
    assert [each["label"] for each in tree["polygons"]] == [f"room:{face}" for face in range(6)]


def test_from_outside_a_convex_leaf_the_walls_that_show_their_backs_come_last(api):
    assert walk(api, scene(ROOM), [5, 5, 0])["order"] == [1, 3, 4, 5, 0, 2]


@pytest.mark.parametrize(
    ("mesh", "total"),
    [
        (polygon((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, -0.2)), 0.5 + 1.08**0.5 / 2),
        (polygon((2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)), 3),
    ],
)
def test_warped_and_concave_faces_keep_their_area(api, mesh, total):
    assert sum(area(each["vertices"]) for each in tree_of(api, scene(mesh))["polygons"]) == pytest.approx(total)


def test_a_deep_tree_builds_serialises_and_traverses(api):
    request = scene({"type": "sphere", "segments": 64})
    assert tree_of(api, request)["stats"] == {"nodes": 2048, "leaves": 1, "depth": 2048, "splits": 0}
    assert sorted(walk(api, request, None)["order"]) == list(range(2048))
    assert api.post("/v1/bsp/tree?format=svg", request).text.count("<g id=") == 2048


@given(st.integers(0, 10**6), st.sampled_from(["balanced", "first"]), st.sampled_from(["convex", "single"]))
def test_pieces_keep_each_area_and_lie_on_their_side_of_every_ancestor(api, seed, splitter, leaves):
    random = RandomScene(seed, count=10)
    tree = tree_of(api, random.request(bsp={"splitter": splitter, "leaves": leaves}))
    areas = np.bincount(
        [each["face"] for each in tree["polygons"]], [area(each["vertices"]) for each in tree["polygons"]]
    )
    assert areas == pytest.approx([area(corners) for corners in random.triangles])
    waiting, held = [(tree["root"], [])], []
    while waiting:
        index, bounds = waiting.pop()
        node = tree["nodes"][index]
        plane = np.array(node["plane"] or [0, 0, 0, 0])
        held += node["polygons"]
        for each in node["polygons"]:
            corners = np.insert(tree["polygons"][each]["vertices"], 3, 1, axis=1)
            assert (corners @ np.transpose([*bounds, plane, -plane]) > -1e-5).all()
        waiting += [(node[side], [*bounds, sign * plane]) for side, sign in (("front", 1), ("back", -1)) if node[side]]
    assert sorted(held) == list(range(len(tree["polygons"])))


@given(st.integers(0, 10**6), st.booleans())
def test_along_any_ray_no_farther_piece_comes_later(api, seed, parallel):
    random, generator = RandomScene(seed, count=10), np.random.default_rng(seed + 1)
    place, targets = (
        generator.normal(0, 2, 3),
        random.triangles.mean(axis=1).repeat(20, axis=0) + generator.normal(0, 0.3, (200, 3)),
    )
    origins, directions = np.broadcast_arrays(
        *((targets + 1000 * place, -place) if parallel else (place, targets - place))
    )
    answer = walk(api, random.request(), [*place, 0 if parallel else 1])
    nearest = np.full(200, np.inf)
    for each in answer["order"]:
        t, _ = hit(origins, directions, answer["polygons"][each]["vertices"])
        met = np.isfinite(t) & (t > 0)
        assert (t[met] <= nearest[met] + 1e-4).all()
        nearest[met] = t[met]
    assert np.isfinite(nearest).any()


def test_diagrams_keep_names_as_text(api):
    request = scene({"name": '<b>"\\\x01', "mesh": square()}, square(1, 1))
    svg = ElementTree.fromstring(api.post("/v1/bsp/tree?format=SVG", request).text)
    assert '<b>"\\?' in [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]
    dot = api.post("/v1/bsp/tree?format=dot", request).text
    assert r'label="<b>\"\\?"' in dot
    assert dot.count("->") == 1


@pytest.mark.parametrize(
    ("splitter", "pointer", "advice"),
    [("r", "", "named 'r'"), ({"object": 20}, "/object", "20 objects"), ({"object": 0, "face": 1}, "/face", "1 faces")],
)
def test_an_unknown_splitter(api, splitter, pointer, advice):
    found, detail = api.refusal(changed(floor_plan(), pipeline={"bsp": {"splitters": ["R", splitter]}}))
    assert found == "/pipeline/bsp/splitters/1" + pointer
    assert advice in detail


def test_a_new_viewpoint_does_not_build_the_tree_again(api, monkeypatch):
    first = walk(api, floor_plan(), [2, 9, 1])
    monkeypatch.setattr("renderer.visibility.bsp.trees.build_tree", None)
    assert walk(api, floor_plan(), [9, 1.5, 1])["order"] != first["order"]


def test_world_space_and_the_tree_need_no_camera_that_could_show_the_scene(api):
    speck = scene({"mesh": {"type": "box"}, "transform": [{"type": "scale", "by": 1e-300}]})
    assert api.refusal(speck)[0] == "/camera"
    assert np.abs(api.stage("world-space", speck)["objects"][0]["vertices"]).max() == 0.5e-300
    assert api.post("/v1/bsp/tree", speck).json()["warnings"] == []
