"""Textures: where they land, how they are filtered, and what each of glTF's maps does."""

import numpy as np
import pytest

from tests.formats.samples import Gltf
from tests.support.api import changed
from tests.support.colors import assert_light, decoded, encoded, texture_uri
from tests.support.raycast import hit
from tests.support.scenes import (
    ALGORITHMS,
    BOX,
    UNLIT,
    facing_camera,
    facing_points,
    from_origin,
    mapped_square,
    polygon,
    scene,
    square,
)
from tests.support.uploads import form, model

pytestmark = pytest.mark.core

QUARTERS = np.array([[(200, 30, 30), (30, 200, 30)], [(30, 30, 200), (99, 99, 99)]])
CHECKER = np.indices((64, 64)).sum(axis=0) % 2 * 255
# Each pixel's coordinates on `mapped_square()`.
U, V = np.moveaxis(facing_points()[..., :2] * [0.5, -0.5] + 0.5, -1, 0)
FLOOR = polygon((-8, -1, 4), (8, -1, 4), (8, -1, -12), (-8, -1, -12)) | {"uvs": [[0, 1], [1, 1], [1, 0], [0, 0]]}
HEAD_ON = {"type": "directional", "direction": [0, 0, -1]}


def textured(mesh, texels, camera=None, **options):
    material = {"texture": {"uri": texture_uri(*texels), **options}}
    return scene({"mesh": mesh, "material": material}, camera=camera or facing_camera(), pipeline=UNLIT)


@pytest.mark.parametrize(
    ("wrap", "texel_at"),
    [
        ("repeat", lambda place: place % 2),
        ("clamp", lambda place: place.clip(0, 1)),
        ("mirror", lambda place: np.minimum(place % 4, 3 - place % 4)),
    ],
)
def test_wrap_modes(api, wrap, texel_at):
    picture = api.picture(textured(mapped_square(-2, 3), QUARTERS, wrap=wrap, filter="nearest"))
    column, row = (texel_at(np.floor(2 * (5 * each - 2)).astype(int)) for each in (U, V))
    assert (picture[..., :3] == QUARTERS[row, column]).all()


def test_enlarged_texels_blend_in_linear_light(api):
    picture = api.picture(textured(mapped_square(), [[0, 255]], wrap="clamp"))
    assert_light(picture, np.clip(2 * U - 0.5, 0, 1))


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat"])
def test_a_texture_multiplies_the_colour_and_the_light(api, shading):
    material = {"texture": texture_uri([(200, 100, 50)]), "color": "#80ff80", "roughness": 1}
    request = scene({"mesh": mapped_square(), "material": material}, lights=[HEAD_ON | {"intensity": 0.5}])
    picture = api.picture(changed(request, camera=facing_camera(), pipeline={"shading": shading}))
    assert_light(picture, 0.5 * decoded([200, 100, 50]) * decoded([128, 255, 128]))


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_a_floor_that_runs_behind_the_eye_against_ray_cast_uvs(api, visibility):
    # Red is u and green is v, in linear light, so filtering leaves them as they are.
    steps = encoded((np.arange(128) + 0.5) / 128).round()
    request = textured(FLOOR, np.dstack([*np.meshgrid(steps, steps), np.zeros((128, 128))]), from_origin(fov_y=90))
    picture = api.picture(changed(request, pipeline={"visibility": visibility}))
    rays = facing_points() - [0, 0, 1]
    depths = hit(np.zeros(3), rays, FLOOR["vertices"])[0]
    seen = (depths > 0) & (depths < 6)
    uvs = ((rays[seen] * depths[seen, None])[:, [0, 2]] + [8, 12]) / 16
    assert len(uvs) == 4200
    np.testing.assert_allclose(decoded(picture[seen, :2]), uvs, atol=0.008)


@pytest.mark.parametrize("side", [64, 54], ids=["a power of two", "odd levels"])
def test_a_fine_checker_fades_to_the_grey_of_half_the_light(api, side):
    texels = CHECKER[:side, :side]
    assert_light(api.picture(textured(mapped_square(), texels, repeat=7.3)), 0.5)
    assert_light(api.picture(textured(FLOOR, texels, from_origin(fov_y=90), repeat=40))[58:], 0.5)


def test_a_floor_seen_at_a_slant_keeps_the_stripes_that_run_into_the_distance(api):
    stripes = np.tile(np.repeat([0, 255], 32), (64, 1))
    row = api.picture(textured(FLOOR, stripes, from_origin(fov_y=90), repeat=16))[58, :, 0]
    assert (row.min(), row.max()) == (0, 255)


def test_the_colour_of_a_clear_texel_does_not_bleed(api):
    request = textured(mapped_square(), [[(255, 0, 0, 255), (0, 255, 0, 0)]], wrap="clamp")
    picture = api.picture(changed(request, scene={"background": "transparent"}))
    np.testing.assert_allclose(picture[..., 3], 255 * np.clip(1.5 - 2 * U, 0, 1), atol=1)
    assert_light(picture[picture[..., 3] > 0], [1, 0, 0])


def test_a_texture_that_cannot_be_used_is_explained(api):
    for uri in ("brick.png", "data:image/png;base64,AAAA"):
        pointer, _ = api.refusal(scene({"mesh": BOX, "material": {"texture": uri}}))
        assert pointer == "/scene/objects/0/material/texture"
    (warning,) = api.warnings(textured(square(), QUARTERS))
    assert "no uvs" in warning


class Panel(Gltf):
    """`mapped_square()` as a glTF file. Its second set of coordinates is the first, transposed."""

    def __init__(self):
        super().__init__()
        mesh = mapped_square()
        self.primitive["indices"] = self.accessor([0, 1, 2, 0, 2, 3], "u2")
        self.attributes["POSITION"] = self.accessor(mesh["vertices"])
        self.attributes["TEXCOORD_0"] = self.accessor(mesh["uvs"])
        self.attributes["TEXCOORD_1"] = self.accessor(np.fliplr(mesh["uvs"]))

    def picture(self, api, lights, pbr=None, **material):
        material["pbrMetallicRoughness"] = {"metallicFactor": 0} | (pbr or {})
        self.primitive["material"] = self.add("materials", material)
        stored = api.client.post("/v1/models", content=self.glb()).json()
        return api.picture(scene(model(stored["id"]), camera=facing_camera(), lights=lights))


@pytest.mark.parametrize(
    ("use", "u", "v"),
    [
        ({}, U, V),
        ({"texCoord": 1}, V, U),
        ({"extensions": {"KHR_texture_transform": {"offset": [0.2, 0.1], "scale": [2, 1]}}}, 2 * U + 0.2, V + 0.1),
        ({"extensions": {"KHR_texture_transform": {"rotation": np.pi / 2}}}, V, -U),
    ],
    ids=["first set", "second set", "offset and scale", "rotation"],
)
def test_an_unlit_gltf_material_shows_its_texture_where_its_coordinates_say(api, use, u, v):
    panel = Panel()
    texture = panel.texture(*QUARTERS, sampler=panel.add("samplers", {"magFilter": 9728})) | use
    picture = panel.picture(api, [], {"baseColorTexture": texture}, extensions={"KHR_materials_unlit": {}})
    assert (picture[..., :3] == QUARTERS[(v % 1 * 2).astype(int), (u % 1 * 2).astype(int)]).all()


@pytest.mark.parametrize("toward", [(0.6, 0, 0.8), (0, 0.6, 0.8), (0, -0.6, 0.8)])
@pytest.mark.parametrize("scale", [1, 0.5])
def test_a_normal_map_bends_the_normal_right_by_red_and_up_by_green(api, toward, scale):
    panel, texel = Panel(), np.array([90, 200, 226])
    normal = (texel / 127.5 - 1) * [scale, scale, 1]
    lamp = {"type": "directional", "direction": np.negative(toward)}
    picture = panel.picture(api, [lamp], normalTexture=panel.texture([texel]) | {"scale": scale})
    assert_light(picture, normal @ toward / np.linalg.norm(normal))


def test_an_occlusion_map_dims_only_ambient_light(api):
    panel, lights = Panel(), [{"type": "ambient", "intensity": 0.5}, HEAD_ON | {"intensity": 0.25}]
    picture = panel.picture(api, lights, occlusionTexture=panel.texture([(51, 255, 255)]) | {"strength": 0.5})
    assert_light(picture, 0.5 * (1 + 0.5 * (0.2 - 1)) + 0.25)


def test_an_emissive_map_glows_in_the_dark(api):
    panel = Panel()
    picture = panel.picture(api, [], emissiveTexture=panel.texture([(200, 100, 50)]), emissiveFactor=[1, 0.5, 1])
    assert_light(picture, decoded([200, 100, 50]) * [1, 0.5, 1])


def test_roughness_is_read_from_green_and_metalness_from_blue(api):
    panel = Panel()
    pbr = {"metallicFactor": 1, "metallicRoughnessTexture": panel.texture([(0, 153, 255)])}
    # Head on, a white metal returns 1 / (4 roughness^4) of what a matt surface does.
    assert_light(panel.picture(api, [HEAD_ON | {"intensity": 0.2}], pbr), 0.2 / (4 * 0.6**4))


@pytest.mark.parametrize(
    ("material", "cover"),
    [
        ({}, 1),
        ({"alphaMode": "BLEND"}, 0.4),
        ({"alphaMode": "MASK"}, 0),
        ({"alphaMode": "MASK", "alphaCutoff": 0.3}, 1),
    ],
)
def test_alpha_modes(api, material, cover):
    panel = Panel()
    assert_light(panel.picture(api, [], {"baseColorTexture": panel.texture([(0, 0, 0, 102)])}, **material), 1 - cover)


def test_an_mtl_material_gives_colour_and_opacity(api):
    files = {
        "wall.obj": "mtllib wall.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n",
        "wall.mtl": "newmtl a\nKd 0.2 0.4 0.6\nKs 0 0 0\nd 0.75\n",
    }
    stored = api.client.post("/v1/models", files=form(files)).json()
    picture = api.picture(scene(model(stored["id"]), camera=facing_camera(), lights=[HEAD_ON]))
    assert_light(picture, 0.75 * decoded([51, 102, 153]) + 0.25)
