"""Translucent surfaces and alpha masks, under every visibility algorithm."""

import itertools

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.colors import assert_light, encoded, texture_uri
from tests.support.raycast import RandomScene, hit
from tests.support.scenes import (
    ALGORITHMS,
    BOX,
    EXACT_ALGORITHMS,
    UNLIT,
    facing_camera,
    mapped_square,
    moved,
    painted,
    scene,
    square,
)

pytestmark = pytest.mark.core

# Solid blue on the left, and blue of alpha 0.2 on the right.
HALF_CLEAR = {"uri": texture_uri([(0, 0, 255, 255), (0, 0, 255, 51)]), "filter": "nearest"}


def facing(visibility, *objects, **fields):
    pipeline = UNLIT | {"visibility": visibility, "line_width": 4}
    return scene(*objects, camera=facing_camera(), pipeline=pipeline, **fields)


def outcomes(api, request, x, y):
    return [(each["object"], each["outcome"]) for each in api.stage("pixel", request, x=x, y=y)["hits"]]


def level_line(z, color="red", **material):
    return painted({"vertices": [[-1, 0, z], [1, 0, z]], "lines": [[0, 1]]}, color, **material)


@pytest.mark.parametrize("visibility", ALGORITHMS)
@pytest.mark.parametrize("samples", [1, 4, 16])
def test_a_shared_edge_blends_once(api, visibility, samples):
    halves = painted(square() | {"faces": [[0, 1, 2], [0, 2, 3]]}, "black", opacity=0.5)
    picture = api.picture(facing(visibility, halves, image={"samples": samples}))
    assert (picture == (188, 188, 188, 255)).all()


@pytest.mark.parametrize("visibility", EXACT_ALGORITHMS)
def test_nested_cubes_in_either_order(api, visibility):
    cubes = painted(BOX, "blue", opacity=0.2), painted({"type": "box", "size": 0.5}, "red", opacity=0.5)
    first, second = (
        api.picture(scene(*each, pipeline=UNLIT | {"visibility": visibility})) for each in (cubes, cubes[::-1])
    )
    assert (first == second).all()
    assert_light(first[48, 45], [0.8, 0.4, 0.6])


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_layers_lie_over_one_another_by_depth_or_under_none_as_listed(api, visibility):
    layers = [painted(square(1, z), np.eye(3)[z], opacity=0.5) for z in range(3)]
    for order in itertools.permutations(range(3)):
        picture = api.picture(facing(visibility, *(layers[z] for z in order), background="transparent"))
        shares = np.empty(3)
        shares[list(order if visibility == "none" else range(3))] = 1 / 8, 1 / 4, 1 / 2
        assert_light(picture, shares / (7 / 8))
        assert (picture[..., 3] == 223).all()


@pytest.mark.parametrize("visibility", EXACT_ALGORITHMS)
def test_piercing_translucent_triangles_against_a_ray_caster(api, visibility):
    soup, random = RandomScene(3, count=25), np.random.default_rng(0)
    colors = np.column_stack([random.integers(0, 2, (25, 3)), random.choice([0.3, 0.6, 1], 25)])
    request = changed(soup.request(visibility=visibility, cull="none", **UNLIT), image={"samples": 1})
    request["scene"]["objects"][0]["mesh"]["face_colors"] = colors
    depths = np.array([hit(*soup.rays(), corners)[0] for corners in soup.triangles])
    depths[(depths < soup.projection["near"]) | (depths > soup.projection["far"])] = np.inf
    light = np.ones((*depths.shape[1:], 3))
    for layer, depth in zip(np.argsort(-depths, axis=0), -np.sort(-depths, axis=0), strict=True):
        light += (colors[layer, :3] - light) * (colors[layer, 3] * np.isfinite(depth))[..., None]
    assert (np.abs(api.picture(request)[..., :3] - encoded(light)).max(axis=-1) > 1).mean() < 0.002


def test_many_layers_all_count(api):
    layers = [painted(square(1, z / 10), "black", opacity=0.03) for z in range(40)]
    assert_light(api.picture(facing("zbuffer", *layers)), 0.97**40)


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_a_mask_cuts_holes_in_colour_and_in_data(api, visibility):
    mask = painted(mapped_square(), "white", moved(0, 0, 1), texture=HALF_CLEAR, alpha_cutoff=0.5)
    request = facing(visibility, painted(square(), "red"), mask)
    drawn = api.buffers(request)
    assert drawn["color"][50, [25, 75]].tolist() == [[0, 0, 255, 255], [255, 0, 0, 255]]
    assert drawn["object_id"][50, [25, 75]].tolist() == [1, 0]
    assert drawn["depth"][50, [25, 75]].tolist() == [9, 10]
    assert outcomes(api, request, 75, 50) == [(1, "hidden"), (0, "visible")]


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_the_pixel_stage_tells_what_is_blended(api, visibility):
    layers = painted(square(1, 0), "lime"), painted(square(1, 1), "red"), painted(square(1, 2), "blue", opacity=0.25)
    request = facing(visibility, *layers, level_line(3, "black", opacity=0.5))
    assert outcomes(api, request, 30, 20) == [(2, "blended"), (1, "visible"), (0, "hidden")]
    assert_light(api.stage("pixel", request, x=30, y=20)["color"], [0.75, 0, 0.25])
    assert outcomes(api, request, 30, 50) == [(3, "blended"), (2, "blended"), (1, "visible"), (0, "hidden")]


@pytest.mark.parametrize("visibility", [*EXACT_ALGORITHMS, "painter"])
@pytest.mark.parametrize("samples", [1, 4])
def test_a_line_behind_a_see_through_face_is_veiled(api, visibility, samples):
    pane = painted(mapped_square(), "white", texture=HALF_CLEAR)
    behind, on, before = (facing(visibility, pane, level_line(z), image={"samples": samples}) for z in (-1, 0, 1))
    assert_light(api.picture(behind)[50, [25, 75]], [[0, 0, 1], [0.8, 0, 0.2]])
    assert outcomes(api, behind, 75, 50) == [(0, "blended"), (1, "visible")]
    for request in (on, before):
        assert (api.picture(request)[50] == (255, 0, 0, 255)).all()


@pytest.mark.parametrize("visibility", EXACT_ALGORITHMS)
def test_an_outline_is_veiled_by_a_face_in_front_and_not_by_its_own_surface(api, visibility):
    edges = {"style": "edges", "edge_color": "red"}
    layers = painted(square(0.5), "white"), painted(square(2, 1), "blue", opacity=0.25)
    assert_light(api.picture(changed(facing(visibility, *layers), pipeline=edges))[50, 25], [0.75, 0, 0.25])
    balls = [painted({"type": "sphere", "segments": 24}, "blue", opacity=opacity) for opacity in (1, 0.5)]
    pipeline = UNLIT | edges | {"visibility": visibility}
    solid, glass = (api.picture(scene(ball, pipeline=pipeline, background="black"))[..., 0] for ball in balls)
    assert (np.abs(solid - glass) > 1).sum() < 0.005 * (solid > 0).sum()
