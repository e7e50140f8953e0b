import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.checks import drawn, outlines, per_corner, read, refusal, volume
from tests.formats.samples import BLUE, GREEN, RED, VERTICES, VOLUME, image, model_3mf, object_3mf, package_3mf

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


def decorated(texel, groups="", group=6, attributes="", reach=0, style="none"):
    """The picture of a square of two triangles, whose u and v run from `-reach` to `1 + reach`."""
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    places = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in corners[:, :2] * (0.5 + reach) + 0.5)
    texture = f'<m:texture2d id="5" path="/t.png" tilestyleu="{style}" tilestylev="{style}"/>'
    texture += f'<m:texture2dgroup id="6" texid="5">{places}</m:texture2dgroup>'
    entries = [(0, 1, 2), (0, 2, 3)] if group == 6 else [(0, 1, 2), (3, 4, 5)]
    properties = [f'pid="{group}" p1="{a}" p2="{b}" p3="{c}"' for a, b, c in entries]
    model = model_3mf(BASES + texture + groups + object_3mf(1, attributes, properties, corners, [[0, 1, 2], [0, 2, 3]]))
    return drawn(package_3mf(model, more={"t.png": image([texel])})).color


def over_red_and_green(method="mix"):
    entries = "".join(f'<m:multi pindices="{pair}"/>' for pair in ("0 0", "0 1", "0 2", "1 0", "1 2", "1 3"))
    return f'<m:multiproperties id="9" pids="8 6" blendmethods="{method}">{entries}</m:multiproperties>'


def test_a_clear_texture_shows_each_faces_own_colour_blended_in_linear_light():
    picture = decorated((0, 0, 255, 51), over_red_and_green(), 9)
    beneath, above = (round(255 * (1.055 * light ** (1 / 2.4) - 0.055)) for light in (0.8, 0.2))
    assert [picture[80, 80].tolist(), picture[20, 20].tolist()] == [[beneath, 0, above, 255], [0, beneath, above, 255]]


@pytest.mark.parametrize(
    ("arguments", "inside", "lower_right", "upper_left"),
    [
        ((over_red_and_green(), 9), BLUE, RED, GREEN),
        ((over_red_and_green("multiply"), 9), (0, 0, 0, 255), RED, GREEN),
        (("", 6, 'pid="8" pindex="1"'), BLUE, GREEN, GREEN),
    ],
    ids=["mixed", "multiplied", "over the object's colour"],
)
def test_a_texture_that_is_not_tiled_ends_at_its_edge(arguments, inside, lower_right, upper_left):
    picture = decorated(BLUE, *arguments, reach=0.5)
    assert (picture[27:73, 27:73] == inside).all()
    assert (picture[[50, 77], [77, 50]] == lower_right).all()
    assert (picture[[50, 22], [22, 50]] == upper_left).all()
    assert (decorated(BLUE, *arguments, reach=0.5, style="clamp") == inside).all()


def test_too_many_colours_under_a_texture_are_merged_with_a_warning():
    colors = "".join(f'<m:color color="#{number:06x}"/>' for number in range(300))
    entries = "".join(f'<m:multi pindices="{number} 0"/>' for number in range(300))
    groups = f'<m:colorgroup id="7">{colors}</m:colorgroup>'
    groups += f'<m:multiproperties id="9" pids="7 6">{entries}</m:multiproperties>'
    shape = object_3mf(1, 'pid="9"', [f'p1="{number}"' for number in range(300)], triangles=[[0, 1, 2]] * 300)
    model = read(package_3mf(model_3mf(TEXTURE + groups + shape), more={"t.png": image([(9, 9, 9, 0)])}))
    shown = [model.mesh.surfaces[number].texture.bitmap.texels[0, 0, 2] for number in model.mesh.element_surfaces]
    assert_allclose(shown, np.arange(300) % 256, atol=1)
    assert "more than 256 colours" in model.warnings[0]


@pytest.mark.parametrize(
    ("before", "foreign"),
    [
        ("<object", '<v:slicestack id="3"><v:slice><v:vertex x="1" y="2"/></v:slice></v:slicestack>'),
        ("<item", '<v:item name="spool"/><v:item objectid="1"/>'),
        ("<item", '<v:spare><item objectid="1"/></v:spare>'),
        ("<vertex", '<extra xmlns="urn:other">' + '<vertex x="9" y="9" z="9"/>' * 50 + "</extra>"),
        ("<triangle ", '<v:triangle v1="0" v2="1" v3="2"/>'),
        ('objectid="1"', 'v:path="/spool" '),
    ],
    ids=range(6),
)
def test_other_namespaces_are_ignored(before, foreign):
    model = model_3mf(attributes='xmlns:v="urn:vendor"').replace(before, foreign + before, 1)
    assert outlines(read(package_3mf(model)).mesh) == outlines(model_of().mesh)


def test_any_prefix_may_name_the_core_and_one_may_be_undeclared():
    prefixed = re.sub(r"<(/?)", r"<\1c:", model_3mf()).replace("xmlns=", "xmlns:c=")
    for model in (prefixed, model_3mf(build='<item objectid="1" q:UUID="1"/>')):
        assert outlines(read(package_3mf(model)).mesh) == outlines(model_of().mesh)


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
