"""KHR_materials_transmission: what lies behind shows, multiplied by the base colour."""

import base64
import json

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.colors import assert_light, decoded, texture_uri
from tests.support.scenes import ALGORITHMS, facing_camera, moved, painted, scene, square
from tests.support.uploads import model

AMBER = np.array([0.9, 0.5, 0.1])
WALL = painted(square(2, -1), "black", emissive="white", roughness=1)


def pane(api, color=AMBER, alpha=1, factor=1, texture=None, **pbr):
    """A square of side 1 that faces +z."""
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]], np.float32)
    data = np.column_stack([corners - 0.5, np.zeros(6, np.float32)]).tobytes() + corners.tobytes()
    glass = {"transmissionFactor": factor} | ({"transmissionTexture": {"index": 0}} if texture else {})
    material = {
        "pbrMetallicRoughness": {"baseColorFactor": [*color, alpha], "metallicFactor": 0, "roughnessFactor": 0.3} | pbr,
        "alphaMode": "BLEND" if alpha < 1 else "OPAQUE",
        "extensions": {"KHR_materials_transmission": glass},
    }
    file = {
        "asset": {"version": "2.0"},
        "extensionsRequired": ["KHR_materials_transmission"],
        "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}],
        "bufferViews": [{"buffer": 0, "byteLength": 72}, {"buffer": 0, "byteOffset": 72, "byteLength": 48}],
        "accessors": [{"bufferView": at, "componentType": 5126, "count": 6, "type": f"VEC{3 - at}"} for at in (0, 1)],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "materials": [material],
        "nodes": [{"mesh": 0}],
        "scenes": [{"nodes": [0]}],
    } | (
        {"images": [{"uri": texture}], "textures": [{"source": 0, "sampler": 0}], "samplers": [{"magFilter": 9728}]}
        if texture
        else {}
    )
    stored = api.client.post("/v1/models", content=json.dumps(file)).json()
    assert stored["warnings"] == []
    return model(stored["id"])


def in_the_dark(*objects, **fields):
    return scene(*objects, **{"camera": facing_camera(), "lights": []} | fields)


@pytest.mark.parametrize("visibility", ALGORITHMS[:5])
@pytest.mark.parametrize("samples", [1, 4, 16])
def test_each_pane_multiplies_what_is_behind_it_by_its_colour_less_the_four_percent_it_mirrors(
    api, visibility, samples
):
    second = {"mesh": pane(api, color=(0.5, 1, 1)), "transform": [moved(0.4, 0, 1)]}
    request = in_the_dark(second, WALL, pane(api), pipeline={"visibility": visibility}, image={"samples": samples})
    picture = api.picture(request)
    assert_light(picture[27:73, 27:43], 0.96 * AMBER)
    assert_light(picture[27:73, 47:73], 0.96**2 * AMBER * (0.5, 1, 1))
    assert (picture[:20] == 255).all()


def test_the_rest_is_scattered_and_metal_lets_nothing_through(api):
    lit = {"lights": [{"type": "ambient", "intensity": 0.2}]}
    assert_light(api.picture(in_the_dark(pane(api, factor=0.25), **lit))[50, 50], AMBER * (0.25 * 0.96 + 0.75 * 0.2))
    assert_light(api.picture(in_the_dark(pane(api, metallicFactor=1), **lit))[50, 50], AMBER * 0.2)


def test_alpha_is_coverage_and_a_texture_says_where_it_is_clear(api):
    assert_light(api.picture(in_the_dark(pane(api, alpha=0.5)))[50, 50], 0.5 + 0.5 * 0.96 * AMBER)
    picture = api.picture(in_the_dark(pane(api, texture=texture_uri([(0, 255, 255, 255), (255, 0, 0, 255)]))))
    assert_light(picture[50, [35, 65]], [0 * AMBER, 0.96 * AMBER])


def test_it_keeps_the_whole_highlight_of_a_solid_surface(api):
    lamp = {"lights": [{"type": "directional", "direction": [0, 0, -1], "intensity": 0.4}], "background": "black"}
    glass, solid = (
        api.picture(in_the_dark(each, **lamp))[50, 50] for each in (pane(api), pane(api, (0, 0, 0), factor=0))
    )
    assert solid[0] > 100
    assert np.abs(glass - solid).max() <= 1


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat", "unlit"])
def test_a_transparent_picture_laid_over_white_is_the_picture_on_white(api, shading):
    request = scene(pane(api), camera=facing_camera(), pipeline={"shading": shading})
    *color, alpha = api.picture(changed(request, scene={"background": "transparent"}))[50, 50]
    assert alpha < 255
    assert_light(api.picture(request)[50, 50], decoded(color) * alpha / 255 + 1 - alpha / 255, within=3)


def test_data_buffers_hold_it_and_its_shadow_is_faint(api):
    assert api.buffers(in_the_dark(WALL, pane(api)))["object_id"][50, 50] == 1
    sun = {"type": "directional", "direction": [0.5, 0, -1], "shadows": True}
    picture = api.picture(in_the_dark(painted(square(2, -1), "white", roughness=1), pane(api), lights=[sun]))
    assert 0.7 < decoded(picture[50, 88, 0]) / decoded(picture[5, 88, 0]) < 0.95


def test_fog_is_not_laid_twice_on_what_shows_through(api):
    request = in_the_dark(pane(api, color=(1, 1, 1)), background="gray", fog={"start": 0, "end": 20})
    picture = api.picture(request)
    assert np.abs(picture[50, 50] - picture[5, 5]).max() <= 3


def test_the_ground_shadow_shows_through_it(api):
    camera, block = facing_camera() | {"up": [0, 0, 1]}, painted({"type": "box", "size": 0.5}, "red", moved(0, 0, -9))
    request = in_the_dark(block, pane(api, color=(1, 1, 1)), camera=camera, ground_shadow=True)
    bare = decoded(api.picture(changed(request, pipeline={"cull": "front"}))[50, 63:73, 0])
    assert bare.min() < 0.9
    assert_light(api.picture(request)[50, 63:73], 0.96 * bare)


def test_in_an_svg_it_is_translucent(api):
    assert "opacity" in api.post("/v1/render", scene(pane(api), image={"format": "svg"})).text
    assert "opacity" not in api.post("/v1/render", scene(pane(api, factor=0), image={"format": "svg"})).text


def test_in_the_studio_clear_glass_shows_on_white_and_most_at_a_slant(api):
    head_on, slanted = (
        api.picture(scene(pane(api, color=(1, 1, 1)), camera={"orbit": {"azimuth": turn, "elevation": 0}}))[50, 50, 0]
        for turn in (0, -75)
    )
    assert slanted + 25 < head_on < 250
    assert head_on > 230
