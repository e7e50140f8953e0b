"""COLLADA."""

import numpy as np
import pytest

import viewpipe
from tests.formats.checks import area, per_corner, read, refusal, volume
from tests.formats.samples import FACES, VERTICES, VOLUME, image, words

PAIRS = words(f"{corner} {corner % 2}" for face in FACES for corner in face)
INPUTS = '<input semantic="VERTEX" source="#v" offset="0"/><input semantic="TEXCOORD" source="#uv" offset="1"/>'
POLYLIST = f'<polylist material="s">{INPUTS}<vcount>4 3 3 3 3</vcount>\n<p>{PAIRS}</p></polylist>'
USE = '<instance_geometry url="#g"><instance_material symbol="s" target="#m"/></instance_geometry>'
TEXTURED = '<diffuse><texture texture="sampler"/></diffuse><shininess><float>30</float></shininess>'
NESTED = """<node name="turned"><translate>10 0 0</translate><rotate>0 0 1 90</rotate><instance_node url="#n"/></node>
<node><matrix>-2 0 0 0 0 1 0 0 0 0 1 5 0 0 0 1</matrix><instance_node url="#n"/></node>"""


def source(name, values, stride):
    accessor = f'<technique_common><accessor stride="{stride}"/></technique_common>'
    return f'<source id="{name}"><float_array>{words(values)}</float_array>\n{accessor}</source>'


def dae(primitive=POLYLIST, nodes=f"<node>{USE}</node>", shader=TEXTURED, path="t.png", shared=USE):
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset><unit meter="0.01"/><up_axis>Z_UP</up_axis></asset>
<library_images><image id="i"><init_from>{path}</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><newparam sid="a"><surface><init_from>i</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>a</source><wrap_s>CLAMP</wrap_s></sampler2D></newparam>
<technique><phong>{shader}</phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>{source("p", np.ravel(VERTICES), 3)}{source("uv", [0, 0, 1, 0.25], 2)}
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{primitive}</mesh></geometry></library_geometries>
<library_nodes><node id="n" name="shared">{shared}</node></library_nodes>
<library_visual_scenes><visual_scene id="w">{nodes}</visual_scene></library_visual_scenes></COLLADA>"""


def test_polygons_texture_unit_and_axis(tmp_path):
    (tmp_path / "t.png").write_bytes(image())
    (tmp_path / "m.dae").write_text(dae())
    model = viewpipe.load_model(tmp_path / "m.dae")
    assert (model.format, model.up, model.unit, model.warnings) == ("dae", "z", 0.01, [])
    assert volume(model.mesh) == pytest.approx(VOLUME)
    assert per_corner(model.mesh.uvs[0])[6:9].tolist() == [[0, 1], [1, 0.75], [0, 1]]
    assert model.mesh.surfaces[0].texture.wrap == ("clamp", "repeat")


def test_nodes_are_placed_and_mirrored():
    model = read(dae(nodes=NESTED))
    assert model.parts == [("shared", 0, 6), ("shared", 6, 6)]
    np.testing.assert_allclose(model.mesh.vertices[[4, 9]], [[9.25, 0.75, 2.25], [-1.5, 0.75, 7.25]])
    assert volume(model.mesh) == pytest.approx(3 * VOLUME)


@pytest.mark.parametrize(
    ("tag", "corners"), [("triangles", "012023"), ("polygons", "0123"), ("trifans", "0123"), ("tristrips", "1203")]
)
def test_each_primitive_makes_the_square(tag, corners):
    mesh = read(dae(f"<{tag}>{INPUTS}<p>{' 0 '.join(corners)} 0</p></{tag}>")).mesh
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    assert (area(mesh), np.cross(b - a, c - a)[:, 2].tolist()) == (2.25, [2.25, 2.25])


@pytest.mark.parametrize(
    ("mode", "amount", "opacity"), [("A_ONE", 0.25, 0.25), ("RGB_ZERO", 0.25, 0.75), ("A_ONE", 0, 1)]
)
def test_colour_and_transparency(mode, amount, opacity):
    shader = f'<diffuse><color>1 0.5 0 1</color></diffuse><transparent opaque="{mode}"><color>1 1 1 1</color>'
    (surface,) = read(
        dae(shader=f"{shader}</transparent><transparency><float>{amount}</float></transparency>")
    ).mesh.surfaces
    assert (surface.color, surface.opacity) == ((1, 0.5, 0, 1), opacity)


def test_no_path_is_opened(tmp_path):
    (tmp_path / "t.png").write_bytes(image())
    (tmp_path / "o.dae").write_text(dae())
    outside = f'<node>{USE}<instance_node url="{tmp_path}/o.dae#n"/></node>'
    model = read(dae(nodes=outside, path=(tmp_path / "t.png").as_uri()))
    assert (model.mesh.faces.rows, model.mesh.surfaces[0].texture, len(model.warnings)) == (6, None, 2)
    declared = f'<!DOCTYPE COLLADA [<!ENTITY e SYSTEM "{tmp_path}/o.dae">]><COLLADA '
    assert "entities" in refusal(dae(path="&e;").replace("<COLLADA ", declared))


def test_a_cycle_is_refused():
    assert "cycle" in refusal(dae(nodes=NESTED, shared='<instance_node url="#n"/>'))
