"""A glTF file's own cameras, and its animations at a moment."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import viewpipe
from renderer import Limits
from renderer.file_choices import at_moment
from tests.formats.checks import read
from tests.formats.samples import BLUE, VERTICES, Gltf

HALF = np.sqrt(0.5)
REST = np.array(VERTICES, float)


def animate(gltf, path, values, times=(1, 3), node=0, dtype="f4", name=None, **sampler):
    output = gltf.accessor(values, dtype, normalized=dtype != "f4")
    sampler |= {"input": gltf.accessor(times), "output": output}
    channel = {"sampler": 0, "target": {"node": node, "path": path}}
    gltf.add("animations", {"name": name, "channels": [channel], "samplers": [sampler]})
    return gltf


def vertices_at(gltf, time, animation=None):
    return at_moment(read(gltf.glb()), animation, time, Limits()).mesh.vertices


def turned(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return REST @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]


@pytest.mark.parametrize(("time", "linear", "step"), [(-5, 2, 2), (1, 2, 2), (1.5, 4, 2), (3, 10, 10), (99, 10, 10)])
def test_keys_are_blended_or_held_and_the_ends_last(time, linear, step):
    for interpolation, shift in (("LINEAR", linear), ("STEP", step)):
        gltf = animate(Gltf(), "translation", [[2, 0, 0], [10, 0, 0]], interpolation=interpolation)
        assert_allclose(vertices_at(gltf, time), np.add(REST, [shift, 0, 0]))


@pytest.mark.parametrize("time", [0, 1.5, 2.25, 3])
def test_a_spline_with_a_cubics_slopes_is_that_cubic(time):
    keys = [[size] * 3 for size in (99, 1, 3, 27, 27, 99)]  # t³ and its slope, at 1 and at 3.
    gltf = animate(Gltf(), "scale", keys, interpolation="CUBICSPLINE")
    assert_allclose(vertices_at(gltf, time), REST * max(time, 1) ** 3)


@pytest.mark.parametrize(("factor", "dtype"), [(1, "f4"), (-1, "f4"), (32767, "i2")])
def test_a_rotation_goes_the_short_way_at_an_even_pace(factor, dtype):
    gltf = animate(Gltf(), "rotation", [[0, 0, 0, abs(factor)], np.multiply([0, 0, HALF, HALF], factor)], dtype=dtype)
    assert_allclose(vertices_at(gltf, 1.5), turned(22.5), atol=1e-4)


def test_morph_weights():
    gltf = Gltf()
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor([shift] * 5)} for shift in ([4, 0, 0], [0, 8, 0])]
    assert_allclose(vertices_at(animate(gltf, "weights", [0, 1, 1, 0]), 1.5), np.add(REST, [1, 6, 0]))


def test_a_skin_follows_its_joints():
    gltf = Gltf(nodes=[{"mesh": 0, "skin": 0}, {"children": [2]}, {}, {}], skins=[{"joints": [2, 3]}])
    gltf.attributes["JOINTS_0"] = gltf.accessor([[0, 1, 0, 0]] * 5, "u1")
    gltf.attributes["WEIGHTS_0"] = gltf.accessor([[0.75, 0.25, 0, 0]] * 5)
    animate(gltf, "rotation", [[0, 0, 0, 1], [0, 0, HALF, HALF]], node=1)
    assert_allclose(vertices_at(gltf, 2), 0.75 * turned(45) + 0.25 * REST, atol=1e-6)


def test_an_animation_is_chosen_by_name_or_number_and_shares_its_textures():
    gltf = Gltf()
    gltf.primitive["material"] = gltf.add("materials", {"emissiveTexture": gltf.texture([BLUE])})
    for name, size in (("Walk", 2), ("Run", 3)):
        animate(gltf, "scale", [[size] * 3], [0], name=name)
    for choice, size in ((None, 2), ("Run", 3), ("1", 3)):
        assert_allclose(vertices_at(gltf, 0, choice), size * REST)
    model = pickle.loads(pickle.dumps(read(gltf.glb())))
    assert at_moment(model, None, 1, Limits()).mesh.surfaces[0] is model.mesh.surfaces[0]
    assert_allclose(model.mesh.vertices, REST)
    with pytest.raises(viewpipe.RequestError, match=r"no animation 'Fly'\. It has: 0 'Walk', 1 'Run'"):
        vertices_at(gltf, 0, "Fly")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"times": [1, 2, 3]}, "3 times, but 2 values"),
        ({"node": 7}, "node 7"),
        ({"interpolation": "X"}, "not valid glTF"),
    ],
)
def test_a_damaged_animation_spoils_only_its_own_poses(changes, words):
    gltf = animate(Gltf(), "scale", [[1, 1, 1], [2, 2, 2]], **changes)
    assert_allclose(read(gltf.glb()).mesh.vertices, REST)
    with pytest.raises(viewpipe.RequestError, match=words):
        vertices_at(gltf, 2)


def filmed():
    """Both cameras hang from a node that is scaled, and turned to look along -x from (10, 0, 0)."""
    rig = {"children": [2, 3], "rotation": [0, HALF, 0, HALF], "scale": [2, 2, 2], "translation": [4, 0, 0]}
    nodes = [
        {"mesh": 0},
        rig,
        {"camera": 1, "name": "Crane", "translation": [0, 0, 3]},
        {"camera": 0, "translation": [0, 0, 3]},
    ]
    cameras = [
        {"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 4, "znear": 0, "zfar": 50}},
        {"type": "perspective", "name": "Wide", "perspective": {"yfov": 1, "znear": 0.1}},
        {"type": "perspective", "perspective": {"yfov": -1}},
    ]
    return animate(
        Gltf(nodes=nodes, cameras=cameras, scenes=[{"nodes": [0, 1]}]), "translation", [[4, 0, 0], [8, 0, 0]], node=1
    ).glb()


@pytest.mark.parametrize(
    ("options", "x", "projection"),
    [
        ({"camera": 0}, 10, {"type": "orthographic", "height": 8}),
        ({"camera": "Wide"}, 10, {"fov_y": "1rad"}),
        ({"camera": "Crane", "time": 2}, 12, {"fov_y": "1rad"}),
        ({"camera": 1, "fov": 30}, 10, {"fov_y": 30}),
    ],
)
def test_a_files_camera_sees_what_the_same_camera_in_a_request_does(api, options, x, projection):
    request = {
        "scene": {"objects": [{"mesh": filmed()}]},
        "camera": {"position": [x, 0, 0], "target": [0, 0, 0], "projection": projection},
    }
    options = options | {"width": 61, "height": 41, "buffer": "depth", "format": "npy"}
    frame = viewpipe.render(filmed(), **options)
    assert_allclose(frame.depth, viewpipe.render(request, width=61, height=41).depth, rtol=1e-4)
    assert api.client.post("/v1/render/file", params=options, content=filmed()).content == frame.encode()
    assert viewpipe.prepare(filmed(), **options).render().encode() == frame.encode()


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (filmed(), {"camera": 3}, "It has: 0, 1 'Wide' 'Crane', 2"),
        (filmed(), {"camera": 2}, "damaged"),
        (filmed(), {"camera": 0, "view": "top"}, "not both"),
        (filmed(), {"time": float("nan")}, "finite"),
        (Gltf(cameras=5, animations="none").glb(), {"camera": 0}, "It has none"),
        ({"scene": {"objects": []}}, {"time": 1}, "not for a request"),
    ],
    ids=range(6),
)
def test_a_choice_that_cannot_be_made_is_explained(source, options, words):
    with pytest.raises(viewpipe.RequestError, match=words):
        viewpipe.render(source, **options)


def test_time_is_idle_in_a_still_file():
    with pytest.warns(viewpipe.RenderWarning, match="no animation"):
        viewpipe.render(Gltf().glb(), time=1, size=8)
