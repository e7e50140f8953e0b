"""Whatever has an answer in numbers has a figure, with no number in it that a reader cannot draw."""

import re

import pytest

from tests.support.figures import SCENE_ROUTES, Drawing, with_format

BOX = {"mesh": {"type": "box"}}
TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
ZERO, HUGE = [0, 0, 0], 1e12


def scene(*objects, **sections):
    return {"scene": {"objects": list(objects)}, "image": {"width": 80, "height": 60}} | sections


def box_under(**step):
    return scene(BOX | {"transform": [step]})


def looking(projection=None, **camera):
    return scene(BOX, camera=camera | ({"projection": projection} if projection else {}))


SCENES = {
    "empty": scene(),
    "one point": scene({"mesh": {"vertices": [ZERO], "points": [0]}}),
    "lines": scene({"mesh": {"vertices": TRIANGLE, "lines": [[0, 1, 2]]}}),
    "no area": scene({"mesh": {"vertices": [ZERO, [1, 0, 0], [2, 0, 0]], "faces": [[0, 1, 2]]}}),
    "tiny": box_under(type="scale", by=[1e-9] * 3),
    "distant": box_under(type="translate", by=[1e9, 0, 0]),
    "behind": looking(position=[0, 0, 5], target=[0, 0, 9]),
    "inside": looking(position=ZERO, target=[0, 0, 9]),
    "from above": looking({"type": "orthographic"}, orbit="top"),
    "oblique": looking({"type": "oblique"}, orbit="front"),
    "deep": looking({"near": 1e-6, "far": HUGE, "depth_range": [1, 0]}, position=[2, 2, 3], target=ZERO),
    "sliver": scene(BOX, image={"width": 3000, "height": 13}),
    "styled": scene(BOX, pipeline={"style": "wireframe", "visibility": "none", "cull": "front"}),
    "cut": scene(BOX, pipeline={"visibility": "painter", "clip_planes": [{"point": ZERO, "normal": [1, 0, -1]}]}),
}
LINE, PLANE = {"type": "line", "point": ZERO, "direction": [1, 0, 0]}, {"type": "plane", "through": TRIANGLE}
THINGS = [{"type": "point", "at": ZERO}, LINE, LINE | {"point": [0, 1, 2], "direction": [1, 1, 0]}, PLANE]
QUESTIONS = [
    *(("vectors", {"a": a, "b": b, "t": 3}) for a in (ZERO, [1, 2, 3], [HUGE, 0, 0]) for b in (ZERO, [-1, -2, -3])),
    *(("relate", {"a": a, "b": b}) for a in THINGS for b in THINGS),
    *(
        ("transform?steps=true", {"transform": steps, **things})
        for steps in (
            [],
            [{"type": "scale", "by": ZERO}],
            [{"type": "rotate", "axis": "x", "angle": 180}],
            [{"type": "translate", "by": [1, 0, 0]}] * 14,
            [{"type": "matrix", "rows": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0]]}],
        )
        for things in ({}, {"points": TRIANGLE}, {"vectors": [ZERO], "normals": [[0, 0, 1]]})
    ),
    ("clip?steps=true", {"window": [[0, 0], [1, 0], [0, 1]]}),
    ("clip?steps=true", {"planes": [{"point": ZERO, "normal": [0, 1, 1]}], "segments": [[ZERO, ZERO], TRIANGLE[1:]]}),
    ("clip", {"planes": [{"point": [HUGE, 0], "normal": [1, 0]}], "polygons": [TRIANGLE]}),
    ("raster?steps=true", {}),
    ("raster?steps=true", {"lines": [[[0, 0], [0, 0]], [[-500, 3.5], [900, 40]]], "triangles": [[[1, 1]] * 3]}),
]


def check(api, route, request):
    response = api.send(with_format(route, "svg"), request)
    if response.status_code == 422 and "face=0" in route and "There is no" in response.text:
        return
    assert response.status_code == 200, (route, response.text)
    drawing = Drawing(api, route, request, response)
    assert not re.search(r'="[^"]*(nan|inf)[^"]*"', re.sub(r'href="[^"]*"', "", drawing.text)), route
    assert (drawing.overlaps(), drawing.overflows()) == ([], []), route


@pytest.mark.parametrize(("turn", "name"), list(enumerate(SCENES)))
def test_an_odd_scene_has_its_figures(api, turn, name):
    # The first three lack the most, and try every figure. The others share them out, to save time.
    for route in SCENE_ROUTES if turn < 3 else SCENE_ROUTES[turn % 3 :: 3]:
        check(api, route, SCENES[name])


@pytest.mark.parametrize(("route", "question"), QUESTIONS)
def test_an_odd_question_has_its_figure(api, route, question):
    check(api, f"geometry/{route}", question)
