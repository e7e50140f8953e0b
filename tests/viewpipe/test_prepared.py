"""A prepared scene draws what the same request would, and builds nothing again."""

from copy import deepcopy

import numpy as np
import pytest

import viewpipe
from renderer.formats.images import Images
from renderer.scene import mesh, polygons
from tests.support.scenes import BOX, facing_camera, mapped_square, moved, scene, square, turned, village
from tests.support.uploads import STL

ABOVE = {"position": [1, 5, 2]}


def robot():
    hand = {"name": "hand", "mesh": mapped_square(), "material": {"texture": np.eye(2)}, "transform": [moved(0, 0, 2)]}
    return scene({"name": "arm", "mesh": BOX, "transform": [turned("y", 20)], "children": [hand]}, BOX)


def same(frame, request):
    expected = viewpipe.render(request)
    return all(np.array_equal(frame[name], expected[name]) for name in expected)


def test_another_camera_or_other_options():
    prepared = viewpipe.prepare(robot(), width=60)
    assert same(prepared.render(ABOVE), robot() | {"camera": ABOVE, "image": {"width": 60, "height": 100}})
    options = {"width": 30, "view": "top", "background": "navy", "style": "edges"}
    assert prepared.render(**options).encode() == viewpipe.render(robot(), **options).encode()


@pytest.mark.parametrize("transform", [np.diag([-1.0, 2, 1, 1]), [turned("x", 40) | {"about": "center"}], []])
def test_other_transforms_replace_the_objects_own_for_one_frame(transform):
    prepared, changed = viewpipe.prepare(robot()), deepcopy(robot())
    before = prepared.render()
    changed["scene"]["objects"][0]["transform"] = transform
    changed["scene"]["objects"][1]["transform"] = [moved(2, 0, 0)]
    assert same(prepared.render(transforms={"arm": transform, np.int64(2): moved(2, 0, 0)}), changed)
    assert same(before, robot())
    assert same(prepared.render(), robot())


def test_nothing_is_parsed_or_built_again(monkeypatch):
    prepared = viewpipe.prepare(robot())
    prepared.render()
    for owner, name in ((polygons.Polygons, "build"), (Images, "embedded"), (mesh, "triangulate")):
        monkeypatch.setattr(owner, name, None)
    assert prepared.render(ABOVE, {"hand": moved(0, 1, 0)}).stats["drawn"]


def test_it_keeps_no_array_of_the_callers():
    vertices, faces = np.array(square()["vertices"], float), np.int32([[0, 1, 2, 3]])
    prepared = viewpipe.prepare(scene({"vertices": vertices, "faces": faces}))
    vertices[:], faces[:] = 0, 0
    assert same(prepared.render(transforms={0: np.eye(4)}), scene(square()))


def test_the_depth_follows_the_pose():
    prepared = viewpipe.prepare(scene(square(), camera=facing_camera()), buffer="depth")
    assert [prepared.render(transforms={0: moved(0, 0, z)}).depth[50, 50] for z in (0, 1, 2.5)] == [10, 9, 7.5]


def test_a_model_keeps_its_way_up_and_a_request_does_not():
    small = {"width": 40, "height": 40}
    frame = viewpipe.prepare(STL, **small).render({"orbit": "front"})
    assert frame.encode() == viewpipe.render(STL, view="front", **small).encode()
    request = village() | {"image": small}
    assert same(viewpipe.prepare(request).render(ABOVE), request | {"camera": ABOVE})


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"transforms": {"hnad": np.eye(4)}}, '/transforms/hnad: .* Did you mean "hand"'),
        ({"transforms": {3: np.eye(4)}}, "no object 3: the scene has 3"),
        ({"transforms": {0: np.eye(3)}}, "/transforms/0/0/rows: Give a list of 4 rows"),
        ({"transforms": np.eye(4)}, "names or numbers"),
        ({"camera": {"postion": [1, 2, 3]}}, '/camera/postion: .* Did you mean "position"'),
        ({"color": "red"}, "Give color to prepare"),
    ],
)
def test_faults_are_named(arguments, advice):
    with pytest.raises((viewpipe.RequestError, TypeError), match=advice):
        viewpipe.prepare(robot()).render(**arguments)


def test_a_name_that_two_objects_have_is_refused():
    twins = scene(*[{"name": "twin", "mesh": BOX}] * 2)
    with pytest.raises(viewpipe.RequestError, match="Objects 0 and 1"):
        viewpipe.prepare(twins).render(transforms={"twin": np.eye(4)})
