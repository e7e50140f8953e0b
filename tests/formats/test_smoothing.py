"""OBJ's smoothing groups, and glTF's tangents."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import viewpipe
from tests.formats.checks import read
from tests.formats.samples import Gltf, data_uri, image

HALF = np.sqrt(0.5)
UP, BENT = [0, 0, 1], [0, -0.28, 0.96]


def normals_at_the_fold(first, second, far="0 1 -1", corners="2 1 4"):
    """Of two triangles that share the edge from the origin along x. The first faces +z."""
    text = f"v 0 0 0\nv 1 0 0\nv 0 1 0\nv {far}\nvn 1 0 0\n{first}\nf 1 2 3\n{second}\nf {corners}\n"
    values, index = read(text.encode()).mesh.shading_normals
    return values[index[[0, 4]]]


@pytest.mark.parametrize("group", ["s 1", "s on", "S 4294967296"])
def test_one_group_blends_across_a_right_angle(group):
    assert_allclose(normals_at_the_fold(group, "", "0 0 -1"), [[0, -HALF, HALF]] * 2, atol=1e-6)


@pytest.mark.parametrize("groups", [("s 1", "s 2"), ("s off", ""), ("s 0", "s 0"), ("s 1", "s off")])
def test_a_gentle_edge_stays_sharp_between_groups_and_without_one(groups):
    assert_allclose(normals_at_the_fold(*groups, "0 -0.96 -0.28"), [UP, BENT], atol=1e-6)


def test_without_groups_the_angle_decides_and_a_files_normals_always_win():
    assert_allclose(*normals_at_the_fold("", "", "0 -0.96 -0.28"))
    assert_allclose(normals_at_the_fold("s 1", "", "0 0 -1", "2//1 1//1 4//1")[1], [1, 0, 0])


def square(normal, tangent=None, texel=None, **node):
    """Its u runs along x, and its v down y."""
    gltf = Gltf()
    places = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    material = {"pbrMetallicRoughness": {"metallicFactor": 0}, "doubleSided": True}
    given = {"POSITION": places, "NORMAL": [normal] * 4, "TEXCOORD_0": places[:, :2] * (1, -1)}
    if tangent:
        given["TANGENT"] = [tangent] * 4
    if texel:
        source = gltf.add("images", {"uri": data_uri(image([texel]))})
        material["normalTexture"] = {"index": gltf.add("textures", {"source": source})}
    attributes = {name: gltf.accessor(values) for name, values in given.items()}
    gltf.primitive.update(
        attributes=attributes, indices=gltf.accessor([0, 1, 2, 0, 2, 3], "u1"), material=gltf.add("materials", material)
    )
    gltf.node.update(node)
    return viewpipe.load_model(gltf.glb())


def shade(model, transform=(), side=1):
    scene = {
        "objects": [{"mesh": model, "transform": list(transform)}],
        "lights": [{"type": "directional", "direction": [-0.5 * side, -0.2 * side, -0.8 * side]}],
    }
    return int(viewpipe.render({"scene": scene, "camera": {"position": [0, 0, 4 * side]}}, size=9).color[4, 4, 1])


TEXEL = (204, 166, 218, 255)
X, Y, Z = np.array(TEXEL[:3]) / 127.5 - 1


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("tangent", "normal"),
    [([0, 1, 0, 1], [-Y, X, Z]), ([1, 0, 0, -1], [X, -Y, Z]), ([0, 0, 0, 1], [X, Y, Z]), (None, [X, Y, Z])],
)
def test_a_normal_map_follows_the_files_tangents(tangent, normal, side):
    assert shade(square(UP, tangent, TEXEL), side=side) == pytest.approx(shade(square(normal), side=side), abs=1)


def test_tangents_are_mirrored_by_a_node_and_by_a_request():
    expected = pytest.approx(shade(square([Y, X, Z])), abs=1)
    assert shade(square(UP, [0, 1, 0, 1], TEXEL, scale=[-1, 1, 1])) == expected
    assert shade(square(UP, [0, 1, 0, 1], TEXEL), [np.diag([-1.0, 1, 1, 1])]) == expected
