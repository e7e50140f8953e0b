import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.checks import outlines, per_corner, read, refusal, volume
from tests.formats.samples import VERTICES, VOLUME, image, model_3mf, object_3mf, package_3mf

COLORS = '<m:colorgroup id="7"><m:color color="#FF0000"/><m:color color="#0000ff33"/></m:colorgroup>'
BASES = '<basematerials id="8"><base displaycolor="#FF0000"/><base displaycolor="#00FF00"/></basematerials>'
TEXTURE = (
    '<m:texture2d id="5" path="/3D/Textures/t.png" tilestyleu="mirror" tilestylev="clamp" filter="nearest"/>'
    '<m:texture2dgroup id="6" texid="5"><m:tex2coord u="0.5" v="0.25"/><m:tex2coord u="1" v="1"/></m:texture2dgroup>'
)
MIXTURE = '<m:compositematerials id="9" matid="8" matindices="0 1"><m:composite values=".1 .3"/></m:compositematerials>'
LAYERS = '<m:multiproperties id="9" pids="{}"><m:multi pindices="1 1"/></m:multiproperties>'


def model_of(*arguments):
    return read(package_3mf(model_3mf(*arguments), more={"3D/Textures/t.png": image()}))


def components(number, *references):
    listed = "".join(f"<component {reference}/>" for reference in references)
    return f'<object id="{number}" name="group"><components>{listed}</components></object>'


def test_components_and_items_use_row_vectors_and_mirrors_stay_right_side_out():
    group = components(2, 'objectid="1" transform="0 1 0 -1 0 0 0 0 1 10 0 0"', 'objectid="1"')
    model = model_of(
        object_3mf() + group, '<item objectid="2" transform="1 0 0 0 1 0 0 0 -2 0 0 5"/><item objectid="1"/>'
    )
    x, y, z = np.transpose(VERTICES)
    assert_allclose(model.mesh.vertices.T, np.hstack([[10 - y, x, 5 - 2 * z], [x, y, 5 - 2 * z], [x, y, z]]))
    assert volume(model.mesh) == pytest.approx(5 * VOLUME)
    assert model.parts == [("group", 0, 12), ("object 1", 12, 6)]


def test_several_parts_as_slicers_save_them():
    root = model_3mf(components(1, 'p:path="/3D/Objects/a.model" objectid="1"'), attributes='requiredextensions="p"')
    more = {"3D/Objects/a.model": model_3mf(build="", attributes='unit="centimeter"'), "Metadata/plate.gcode": "G1"}
    assert_allclose(read(package_3mf(root, "3D/other.model", more)).mesh.vertices / 10, VERTICES)


@pytest.mark.parametrize(("group", "color", "opacity"), [(7, (0, 0, 1, 1), 1), (8, (0, 1, 0, 1), 0.2)])
def test_one_colour_goes_into_the_surface_and_only_a_material_is_translucent(group, color, opacity):
    mesh = model_of(COLORS + BASES.replace("00FF00", "00FF0033") + object_3mf(1, f'pid="{group}" pindex="1"')).mesh
    assert (mesh.surfaces[0].color, mesh.surfaces[0].opacity, mesh.vertex_colors) == (color, opacity, None)


def test_a_texture_shows_the_layer_beneath_where_it_is_clear():
    model = model_3mf(BASES + TEXTURE + LAYERS.format("8 6") + object_3mf(1, 'pid="9" pindex="0"'))
    mesh = read(package_3mf(model, more={"3D/Textures/t.png": image([(9, 9, 9, 0), (9, 9, 9, 255)])})).mesh
    assert mesh.surfaces[0].texture.bitmap.texels.tolist() == [[[0, 255, 0, 255], [9, 9, 9, 255]]]


def test_colours_by_object_triangle_and_corner():
    properties = ['pid="7" p1="0" p2="1" p3="0"', 'p1="0"']
    mesh = model_of(COLORS + BASES + object_3mf(1, 'pid="8" pindex="1"', properties)).mesh
    red, green, blue = [1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1]
    assert_allclose(mesh.vertex_colors[mesh.faces.items], [red, blue, red, *[red] * 3, *[green] * 12])
    assert outlines(mesh) == outlines(model_of().mesh)


def test_a_texture_on_some_triangles():
    mesh = model_of(TEXTURE + object_3mf(properties=['pid="6" p1="0" p2="1" p3="0"'])).mesh
    first, second = (mesh.surfaces[number].texture for number in mesh.element_surfaces[:2])
    assert (first.wrap, first.nearest, second) == (("mirror", "clamp"), True, None)
    assert per_corner(mesh.uvs[0])[:2].tolist() == [[0.5, 0.75], [1, 0]]


@pytest.mark.parametrize(("group", "linear"), [(MIXTURE, [0.25, 0.75, 0]), (LAYERS.format("8 7"), [0, 0.8, 0.2])])
def test_mixtures_and_layers_blend_in_linear_light(group, linear):
    [surface] = model_of(COLORS + BASES + group + object_3mf(1, 'pid="9" pindex="0"')).mesh.surfaces
    assert_allclose(surface.color[:3], [value and 1.055 * value ** (1 / 2.4) - 0.055 for value in linear])


@pytest.mark.parametrize("attributes", ['pid="4"', 'pid="7" pindex="2"', 'pid="9"'])
def test_a_missing_property_is_a_warning(attributes):
    model = model_of(COLORS + LAYERS.format("9 3") + object_3mf(1, attributes))
    assert model.mesh.surfaces[0].color is None
    assert "group" in model.warnings[0]


def test_long_meshes_read_the_same_however_their_xml_is_spelt():
    random = np.random.default_rng(0)
    vertices, triangles = random.normal(0, 1e-3, (3000, 3)).round(9), random.integers(0, 3000, (5000, 3))
    plain = COLORS + object_3mf(1, "", [""] * 100 + ['pid="7" p1="0"'], vertices, triangles)
    commented = plain.replace("<vertices>", "<vertices><!--" + '<vertex x="1" y="1" z="1"/>' * 50 + "-->")
    for resources in (plain, commented, plain.replace('"', "'"), plain.replace("0.", "0,")):
        mesh = model_of(resources).mesh
        assert outlines(mesh) == vertices[triangles].tolist()
        assert np.flatnonzero(mesh.vertex_colors[mesh.triangles[:, 0], 0] == 1).tolist() == [100]
    assert "line 3001" in refusal(package_3mf(model_3mf(plain.replace("<triangles>", "<triangles"))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings(encoding):
    assert volume(read(package_3mf(model_3mf().encode(encoding))).mesh) == pytest.approx(VOLUME)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (model_3mf(components(1, 'objectid="2"') + components(2, 'objectid="1"')), "cycle"),
        (model_3mf("".join(components(n, f'objectid="{n + 1}"') for n in range(1, 2000))), "nested"),
        (model_3mf(build='<item objectid="3"/>'), "object 3"),
        (model_3mf(build='<item objectid="1" p:path="/gone.model"/>'), "gone.model"),
        (model_3mf(build='<item objectid="1" transform="1 0 0"/>'), "12 numbers"),
        (model_3mf().replace('v3="4"', 'v3="5"'), "vertex 5"),
        (model_3mf().replace(' z="2.25"', ""), "lacks its attribute 'z'"),
        (model_3mf(attributes='xmlns:b="urn:beamlattice" requiredextensions="b"'), "beamlattice"),
        ('<!DOCTYPE model [<!ENTITY a "aaaa">]>' + model_3mf(), "DOCTYPE"),
        (model_3mf()[:-40], "truncated"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(model, cause):
    assert cause in refusal(package_3mf(model))
