"""Worlds: built for many objects at once, kept between requests, and moved."""

import gc
import weakref
from types import MappingProxyType

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from renderer import Limits, RequestError, render
from renderer.formats.reading import read_model
from renderer.geometry.cloud import Cloud
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages import world_cache
from renderer.stages.models import attach_models
from renderer.stages.world import moved_world
from tests.support.scenes import BOX, moved, painted, scene, square, turned

TEXTURE = "data:,P5 2 1 255 ab"
STORED = {"type": "model", "id": "part"}
MIRROR = {"type": "mirror", "normal": [1, 0, 0]}
SPIN = turned("z", 30) | {"about": "center"}


def world_of(*objects, limits=None, part=None, **fields):
    parsed = parse(RenderRequest, scene(*objects, **fields)).scene
    attach_models(parsed, {"part": part}.get, limits or Limits())
    return world_cache.world_of(parsed, limits or Limits())


def triangle_file(height=1):
    return read_model({"part.obj": b"v 0 0 0\nv 1 0 0\nv 0 %d 0\nf 1 2 3\n" % height}, Limits())


def test_the_same_objects_get_the_same_world_under_any_camera_and_light():
    part, objects = triangle_file(), (painted(STORED, "red", moved(1, 0, 0)), square(), painted(BOX, "tan"))
    first = world_of(*objects, part=part)
    assert world_of(*objects, part=part, camera={"orbit": "top"}, lights=[], background="black") is first
    assert world_of(*objects, part=triangle_file(2)).positions[2].tolist() == [1, 2, 0]


def test_every_difference_between_objects_gives_another_world():
    one, other = painted(BOX, "red"), painted(BOX, "blue")
    scenes = [
        [one, other],
        [other, one],
        [one | {"children": [other]}],
        [one | {"name": "a"}, other],
        *([painted(BOX, "red", step)] for step in (moved(1, 1, 1), {"type": "scale", "by": 1}, turned("z", 30), SPIN)),
        *([painted(BOX, "red", **{field: 0.5})] for field in ("opacity", "metallic", "roughness")),
        *([painted(BOX, "red", texture=each)] for each in (TEXTURE, TEXTURE[:-1] + "c", {"uri": TEXTURE, "repeat": 2})),
        *([mesh] for mesh in (BOX, BOX | {"size": 2}, {"type": "cone"}, {"type": "cylinder"}, square(), square(2))),
        *([square() | {field: [[0, 1, 2]]}] for field in ("faces", "lines")),
        [square() | {"lines": [[0, 1, 2, 3]]}],
        [square() | {"lines": [[0, 1], [2, 3]]}],
    ]
    worlds = [world_of(*objects) for objects in scenes]
    assert len(set(worlds)) == len(scenes)
    assert [world_of(*objects) for objects in scenes] == worlds


@pytest.mark.parametrize("limits", [Limits(max_triangles=11), Limits(max_texture_pixels=1)])
def test_a_kept_world_is_held_to_each_request_s_limits(limits):
    world_of(painted(BOX, "red", texture=TEXTURE))
    with pytest.raises(RequestError, match="over the limit"):
        world_of(painted(BOX, "red", texture=TEXTURE), limits=limits)


def test_kept_worlds_stay_within_their_budget_and_the_one_in_use_stays(monkeypatch):
    monkeypatch.setattr(world_cache, "BUDGET", 2_000_000)
    used, others = world_of(BOX), []
    for number in range(30):
        others.append(weakref.ref(world_of({"type": "sphere", "radius": number + 1})))
        assert world_of(BOX) is used
    left = [world for each in others if (world := each())]
    assert others[-1]() in left
    assert sum(array.nbytes for world in left for array in vars(world).values() if type(array) is np.ndarray) < 2e6
    assert len(left) < 10


def test_a_model_brings_room_for_one_copy_and_takes_its_worlds_along(monkeypatch):
    monkeypatch.setattr(world_cache, "BUDGET", 20_000)
    lines = [b"v %d %d 0" % (number, number % 2) for number in range(3000)]
    lines += [b"f %d %d %d" % (number, number + 1, number + 2) for number in range(1, 2999)]
    part = read_model({"strip.obj": b"\n".join(lines)}, Limits())
    assert world_of(STORED, STORED, part=part) is not world_of(STORED, STORED, part=part)
    world = weakref.ref(world_of(STORED, BOX, part=part))
    assert world() is world_of(STORED, BOX, part=part)
    del part
    assert world() is None


@pytest.mark.parametrize(
    "mesh",
    [
        BOX | {"size": [1e-200, 3, 1e20]},
        {"type": "plane", "size": [2, 5], "segments": 3},
        {"type": "sphere", "radius": 3},
        {"type": "cylinder", "radius": 3, "height": 0.1},
        {"type": "cone", "radius": 3, "height": 0.1},
        {"type": "torus", "radius": 7},
    ],
)
def test_a_primitive_that_is_stretched_to_its_size_equals_one_built_at_it(mesh):
    built, world = parse(RenderRequest, scene(mesh)).scene.objects[0].mesh.build(), world_of(mesh)
    assert_allclose(world.positions, built.vertices, rtol=1e-14, atol=1e-15)
    assert_allclose(world.normals, built.shading_normals.values, rtol=1e-6, atol=1e-7)


def family(group_steps, child_steps):
    lined = square() | {"lines": [[0, 2]], "points": [1]}
    children = [painted(BOX | {"size": [1, 2, 3]}, "red", *child_steps), painted(lined, "blue", moved(0, 2, 0))]
    return {"children": []}, {"children": children, "transform": group_steps}, painted(BOX, "red", turned("x", 9))


@pytest.mark.parametrize("steps", [[], [turned("y", 40), moved(1, 2, 3)], [moved(1, 0, 0), SPIN], [MIRROR]])
def test_a_moved_world_equals_one_built_there(steps):
    before, after = world_of(*family([SPIN], [moved(5, 0, 0)])), world_of(*family([SPIN], steps))
    parsed = parse(RenderRequest, scene(painted(BOX, "red", *steps))).scene.objects[0].transform
    positions, world = before.positions.copy(), moved_world(before, {2: parsed})
    for name in ("positions", "normals", "triangles", "triangle_normals", "face_surfaces", "bounds"):
        assert_array_equal(getattr(world, name), getattr(after, name))
    assert (world.triangles is before.triangles) == (MIRROR not in steps)
    assert_array_equal(before.positions, positions)


def test_an_error_points_at_the_object_among_its_siblings():
    huge = painted(BOX, "red", *[{"type": "scale", "by": 1e20}] * 2)
    with pytest.raises(RequestError) as refusal:
        world_of(BOX, {"children": [{"children": [{"mesh": BOX}]}, huge]})
    assert refusal.value.problems[0].pointer == "/scene/objects/1/children/1/transform"


@pytest.mark.parametrize("was_on", [True, False])
def test_the_collector_is_left_as_it_was_found(was_on):
    (gc.enable if was_on else gc.disable)()
    try:
        with pytest.raises(RequestError):
            render({})
        assert gc.isenabled() == was_on
    finally:
        gc.enable()


@pytest.mark.core
@pytest.mark.parametrize("spread", [(1, 1, 1), (100, 0, 1e-3), (0, 0, 1)])
@pytest.mark.parametrize("count", [1, 40, 20_000])
def test_a_cloud_finds_the_extremes_of_all_its_points(count, spread):
    random = np.random.default_rng(count)
    points = random.normal(size=(count, 3)) * spread
    cloud = Cloud(points, points.min(axis=0), points.max(axis=0))
    for rows in random.normal(size=(20, 5, 4)):
        values = points @ rows[:, :3].T + rows[:, 3]
        ahead = values[values[:, -1] > 0]
        assert_allclose(cloud.least(rows), (ahead[:, :-1] / ahead[:, -1:]).min(axis=0, initial=np.inf), rtol=1e-8)


def test_small_meshes_that_are_built_together_come_out_as_they_do_alone():
    random = np.random.default_rng(0)
    concave = [[0, 0, 0], [2, 0, 0], [2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0]]
    shapes = [
        {"faces": [[0, 1, 2, 3, 4, 5]]},
        {"faces": [[0, 1, 2], [0, 3, 2], [0, 3, 4, 5], [1, 1, 2]]},
        {"faces": [[1, 2, 3]], "index_base": 1, "normals": [[0, 0, 0], *[[1, 0, 0]] * 5]},
        {"faces": [[0, 1, 3], [1, 2, 3]], "crease_angle": 0},
        {"lines": [[0, 1, 2]]},
    ]
    meshes = [shape | {"vertices": concave + random.normal(0, 0.02, (6, 3))} for shape in shapes * 5]
    together, alone = world_of(*meshes), [world_of(mesh) for mesh in meshes]
    for of_triangles in (
        lambda world: world.positions[world.triangles],
        lambda world: world.normals[world.triangle_normals],
        lambda world: world.face_numbers[world.triangle_faces],
        lambda world: np.diff(world.face_triangles),
    ):
        assert_array_equal(of_triangles(together), np.concatenate([of_triangles(world) for world in alone]))


def test_any_mapping_may_stand_for_an_object_or_a_step():
    step = MappingProxyType(moved(1, 2, 3))
    world = world_of(MappingProxyType({"mesh": BOX, "transform": [step]}))
    assert world.objects.world_from_object[0, :3, 3].tolist() == [1, 2, 3]
