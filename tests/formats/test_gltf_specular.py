"""Specular-glossiness materials look the same whether factors or maps give them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.checks import drawn
from tests.formats.samples import Gltf

GOLD, BLACK, TEAL, DULL = (255, 226, 155), (0, 0, 0), (0, 128, 128), (56, 56, 56)
DIFFUSE, SPECULAR = "diffuseTexture", "specularGlossinessTexture"


def linear(color):
    return [((byte / 255 + 0.055) / 1.055) ** 2.4 if byte else 0 for byte in color]


def specular_square(given):
    """`given` makes the extension's members from the file. The square fills the picture, with u from left to right."""
    gltf, corners = Gltf(), np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    gltf.attributes |= {"POSITION": gltf.accessor(corners * [2, 2, 0] - [1, 1, 0])}
    gltf.attributes |= dict.fromkeys(("TEXCOORD_0", "TEXCOORD_1"), gltf.accessor(corners[:, :2]))
    material = gltf.add("materials", {"extensions": {"KHR_materials_pbrSpecularGlossiness": given(gltf)}})
    gltf.primitive |= {"indices": gltf.accessor([0, 1, 2, 0, 2, 3], "u1"), "material": material}
    return drawn(gltf.glb(), lit=True).color.astype(int)


def from_factors(diffuse, specular):
    given = {"diffuseFactor": [*linear(diffuse), 1], "specularFactor": linear(specular), "glossinessFactor": 0.6}
    return specular_square(lambda gltf: given)


@pytest.mark.parametrize(
    "given",
    [
        lambda gltf: {DIFFUSE: gltf.texture([BLACK]), SPECULAR: gltf.texture([(*GOLD, 153)])},
        lambda gltf: {DIFFUSE: gltf.texture([BLACK]), "specularFactor": linear(GOLD), "glossinessFactor": 0.6},
        lambda gltf: {"diffuseFactor": [0, 0, 0, 1], SPECULAR: gltf.texture([(*GOLD, 153)])},
        lambda gltf: {DIFFUSE: gltf.texture([BLACK]), SPECULAR: gltf.texture([(*GOLD, 153)] * 2) | {"texCoord": 1}},
    ],
    ids=["both", "diffuse", "specular", "different coordinates"],
)
def test_gold_from_maps_looks_as_from_factors(given):
    expected = from_factors(BLACK, GOLD)
    assert expected[50, 50, 0] > expected[50, 50, 2] + 50
    assert_allclose(specular_square(given), expected, atol=1)


def test_a_specular_map_makes_metal_of_only_its_bright_parts():
    diffuse, specular = [BLACK] * 4 + [TEAL] * 4, [(*GOLD, 153)] * 8 + [(*DULL, 153)] * 8
    picture = specular_square(lambda gltf: {DIFFUSE: gltf.texture(diffuse), SPECULAR: gltf.texture(specular)})
    assert_allclose(picture[50, 25], from_factors(BLACK, GOLD)[50, 25], atol=1)
    assert_allclose(picture[50, 75], from_factors(TEAL, DULL)[50, 75], atol=1)
