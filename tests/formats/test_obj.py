import numpy as np
import pytest

from tests.formats.checks import area, outlines, per_corner, read, refusal
from tests.formats.samples import BLUE, GREEN, RED, image, obj

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"


def with_material(statements, **images):
    model = f"mtllib m.mtl\nusemtl a\n{TRIANGLE}vt 0 0\nf 1/1 2/1 3/1"
    files = {f"{name}.png": data for name, data in images.items()}
    return read({"m.obj": model, "m.mtl": f"newmtl a\n{statements}", **files}).mesh.surfaces[0]


def test_negative_indices_count_back_from_their_line():
    mesh = read(f"{TRIANGLE}f -3 -2 -1\nv 5 5 5\nf -1 -2 1\n").mesh
    assert mesh.faces.to_lists() == [[0, 1, 2], [3, 2, 0]]


def test_a_concave_face_keeps_its_corners():
    corners = [[2, 0, 0], [2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0], [0, 0, 0]]
    mesh = read("".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "f 1 2 3 4 5 6").mesh
    assert outlines(mesh) == [corners]
    assert area(mesh) == 3


def test_corners_of_every_form():
    mesh = read(f"{TRIANGLE}vt .25 1\nvt .5\nvn 0 3 4\nvn 0 0 0\nf 1/1/1 2//-2 3/-1\nf 1 2/2/2 3//\n").mesh
    assert per_corner(mesh.uvs[0])[[0, 2, 4]].tolist() == [[0.25, 0], [0.5, 1], [0.5, 1]]
    np.testing.assert_allclose(per_corner(mesh.shading_normals), [[0, 0.6, 0.8]] * 2 + [[0, 0, 1]] * 4, atol=1e-7)


def test_lines_and_points_follow_the_faces_with_their_materials():
    text = f"mtllib m.mtl\n{TRIANGLE}usemtl r\np 1 2\nl 1/1 2/1 3/1\nusemtl G\nf 1 2 3\n"
    mesh = read({"m.obj": text, "m.mtl": "newmtl r\nKd 1 0 0\nnewmtl g\nKd 0 1 0"}).mesh
    assert (mesh.lines.to_lists(), mesh.points.tolist()) == ([[0, 1, 2]], [0, 1])
    assert [mesh.surfaces[number].color[0] for number in mesh.element_surfaces] == [0, 1, 1, 1]


def test_vertices_alone_are_points_with_colours_of_either_scale():
    for colors in ("1 0 0", "255 0 0"):
        mesh = read(f"v 1 2 3 {colors}\nv 4 5 6 0 0 0\n").mesh
        assert mesh.points.tolist() == [0, 1]
        assert mesh.vertex_colors.tolist() == [[1, 0, 0, 1], [0, 0, 0, 1]]


def test_a_weight_does_not_move_a_vertex_and_unused_vertices_go():
    assert read("v 9 9 9\nv 2 4 6 0.5\np 2").mesh.vertices.tolist() == [[2, 4, 6]]


def test_a_soup_is_welded_so_that_it_can_be_smooth():
    mesh = read(f"{TRIANGLE}v 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 4 5 6").mesh
    assert mesh.faces.to_lists() == [[0, 1, 2], [1, 3, 2]]


def test_objects_and_groups_are_parts():
    text = f"{TRIANGLE}f 1 2 3\no empty\ng Wall #2 # a remark\nf 1 2 3\nf 1 2 3\n"
    assert read(text).parts == [("", 0, 1), ("Wall #2", 1, 2)]
    assert read({"a/house.obj": obj()}).parts == [("house", 0, 5)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("f 1 2 4", "There are 3 vertices"),
        ("f 0 1 2", "count from 1"),
        ("f -4 1 2", "There are 3 vertices"),
        ("f 1 2 2.5", "whole number"),
        ("f 1 2 x", "whole number"),
        ("f /1 2 3", "begin with its vertex"),
        ("f 1 2", "truncated"),
        ("v 1 2", "truncated"),
        ("v 1 2 inf\nf 1 2 4", "finite"),
    ],
)
def test_a_bad_line_is_named(line, cause):
    message = refusal({"m.obj": TRIANGLE + line})
    assert message.startswith("m.obj: At line 4, ")
    assert cause in message


def test_what_can_be_done_without_is_a_warning():
    model = read(f"mtllib gone.mtl\nusemtl a\nwhat 1\n{TRIANGLE}vn 0 0 1\nf 1//1 2//1 3//7\n")
    assert len(model.warnings) == 3
    assert all(any(word in warning for warning in model.warnings) for word in ("gone.mtl", "what 1", "vn"))
    assert "'b'" in read({"m.obj": f"usemtl b\n{obj()}", "m.mtl": "newmtl a"}).warnings[0]


def test_free_form_surfaces_are_refused_by_name():
    assert "NURBS" in refusal(f"{TRIANGLE}cstype bspline\nsurf 0 1 0 1 1 2 3\nend\n")


def test_libraries_with_spaces_or_several_to_a_line():
    for statement, name in (("my parts.mtl", "my parts.mtl"), ("x.mtl y.mtl", "y.mtl")):
        files = {"m.obj": f"mtllib {statement}\nusemtl a\n{obj()}", name: "newmtl a\nKd .5", "x.mtl": ""}
        assert read(files).mesh.surfaces[0].color == (0.5, 0.5, 0.5, 1)


@pytest.mark.parametrize(
    ("statements", "field", "expected"),
    [
        ("KD\t0,25 \\\n 0.5 1 # blue", "color", (0.25, 0.5, 1, 1)),
        ("Kd spectral file.rfl", "color", None),
        ("d 0.25\nTr 0.25", "opacity", 0.25),
        ("Tr 0.25", "opacity", 0.75),
        ("Tr 1", "opacity", 1),
        ("d 0", "opacity", 1),
        ("Ns 30", "roughness", 0.5),
        ("Ns 30\nKs 0 0 0", "roughness", 1),
        ("Ns 30\nPr 0.125", "roughness", 0.125),
        ("Pm 1", "metallic", 1),
        ("Ke 4 2 0", "emissive", (1, 0.5, 0, 1)),
        ("Ke 4 2 0", "emissive_strength", 4),
    ],
)
def test_material_statements(statements, field, expected):
    assert getattr(with_material(statements), field) == expected


def test_options_of_a_map():
    texture = with_material("map_Kd -s 2 3 -clamp on -o 0.5 0.25 0 -mm 0 1 t.png", t=image()).texture
    assert texture.wrap == ("clamp", "clamp")
    # The file's (1, 1) is the top right, and goes to (2.5, 3.25) counted from the bottom.
    assert (np.reshape(texture.transform, (2, 3)) @ [1, 0, 1]).tolist() == [2.5, 1 - 3.25]


def test_maps_are_packed_as_the_shader_wants_them():
    statements = "Kd 0 0 0\nmap_Kd c.png\nmap_d g.png\nmap_Pr g.png\nmap_Ke c.png\nmap_Bump -bm 2 n.png"
    surface = with_material(statements, c=image([RED, GREEN]), g=image([10, 20]), n=image([BLUE]))
    assert surface.color is None
    assert surface.texture.bitmap.texels.tolist() == [[[255, 0, 0, 10], [0, 255, 0, 20]]]
    assert surface.metallic_roughness_map.bitmap.texels[0, :, 1].tolist() == [10, 20]
    assert (surface.roughness, surface.metallic, surface.emissive, surface.normal_scale) == (1, 0, (1, 1, 1, 1), 2)
    assert surface.normal_map
    assert with_material("bump g.png", g=image([10, 20])).normal_map is None
