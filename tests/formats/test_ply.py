import struct

import numpy as np
import pytest

from tests.formats import samples
from tests.formats.checks import outlines, per_corner, read, refusal
from tests.formats.samples import XYZ, image, ply_header

RGB = ("property uchar red", "property uchar green", "property uchar blue")
INDICES = "property list uchar int vertex_indices"
TRIANGLE = "0 0 0\n1 0 0\n0 1 0\n"


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n"])
def test_a_binary_body_may_begin_with_a_line_feed(ending):
    header = ply_header("binary_little_endian", "element vertex 1", *(line.replace("float", "uchar") for line in XYZ))
    assert read(header.replace("\n", ending).encode() + b"\n\r\n").mesh.vertices.tolist() == [[10, 13, 10]]
    assert outlines(read(samples.ply_binary(ending=ending)).mesh) == samples.positions(samples.FACES)


def test_any_types_in_any_order_among_unknown_properties_and_elements():
    header = ply_header(
        "binary_big_endian",
        *("Written by some program", "element note 2", "property list uint8 char text"),
        *("element face 2", "property short flags", "property list int32 uint16 vertex_index", *RGB),
        *("element vertex 4", "property double z", "property list uchar float extra", "property int8 y"),
        *("property uint x", "element nothing 7"),
    )
    faces = struct.pack(">hi3H3Bhi4H3B", 7, 3, 0, 1, 2, 255, 0, 0, 7, 4, 3, 2, 1, 0, 0, 0, 255)
    vertices = b"".join(struct.pack(f">dB{n}fbI", n / 2, n, *[9] * n, -n, n) for n in range(4))
    mesh = read(header.encode() + b"\2hi\0" + faces + vertices).mesh
    assert mesh.vertices.tolist() == [[n, -n, n / 2] for n in range(4)]
    assert mesh.faces.to_lists() == [[0, 1, 2], [3, 2, 1, 0]]
    assert mesh.face_colors.tolist() == [[1, 0, 0, 1], [0, 0, 1, 1]]


def test_strips_keep_their_winding_across_restarts():
    header = ply_header("ascii", "element vertex 6", *XYZ, "element tristrips 1", INDICES)
    vertices = "".join(f"{n // 2} {1 - n % 2} 0\n" for n in range(6))
    mesh = read(f"{header}{vertices}11 0 1 2 3 4 -1 4 4 3 5 -1\n").mesh
    assert mesh.faces.to_lists() == [[0, 1, 2], [2, 1, 3], [2, 3, 4], [3, 4, 5]]


@pytest.mark.parametrize(("kind", "row"), [("uchar", "255 0 51"), ("float", "1 0 .2"), ("ushort", "65535 0 13107")])
def test_a_point_cloud_with_colours_of_any_type(kind, row):
    header = ply_header("ascii", "element vertex 2", *XYZ, *(line.replace("uchar", kind) for line in RGB))
    model = read(f"{header}nan nan nan 0 0 0\n1 2 3 {row}\n")
    assert (model.mesh.vertices.tolist(), model.mesh.points.tolist()) == ([[1, 2, 3]], [0])
    np.testing.assert_allclose(model.mesh.vertex_colors, [[1, 0, (0.255 / 1.055) ** 2.4, 1]], rtol=1e-6)
    assert "no finite position" in model.warnings[0]


@pytest.mark.parametrize(
    ("color_type", "alpha_type", "row", "alpha"),
    [
        ("uchar", "float", "255 0 0 1.0", 1),
        ("uchar", "float", "255 0 0 0.25", 0.25),
        ("uchar", "uchar", "255 0 0 1", 1),
        ("uchar", "uchar", "255 0 0 51", 0.2),
        ("float", "uchar", "1 0 0 51", 0.2),
        ("ushort", "uchar", "65535 0 0 51", 0.2),
        ("ushort", "ushort", "255 0 0 13107", 0.2),
    ],
)
def test_alpha_has_its_own_scale(color_type, alpha_type, row, alpha):
    colors = [line.replace("uchar", color_type) for line in RGB]
    header = ply_header("ascii", "element vertex 1", *XYZ, *colors, f"property {alpha_type} alpha")
    assert read(f"{header}0 0 0 {row}").mesh.vertex_colors[0].tolist() == pytest.approx([1, 0, 0, alpha])


@pytest.mark.parametrize(
    ("encoding", "body"),
    [("ascii", b"True 1 2 3\n0 4 5 6\n"), ("binary_big_endian", struct.pack(">?3f?3f", True, 1, 2, 3, False, 4, 5, 6))],
)
def test_a_bool_property(encoding, body):
    header = ply_header(encoding, "element vertex 2", "property bool is_green", *XYZ)
    assert read(header.encode() + body).mesh.vertices.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_edges_and_normals():
    normals = ("property float nx", "property float ny", "property float nz")
    edges = ("element edge 1", "property int vertex1", "property int vertex2")
    header = ply_header("ascii", "element vertex 3", *XYZ, *normals, "element face 2", INDICES, *edges)
    mesh = read(header + TRIANGLE.replace("\n", " 2 0 0\n") + "0\n3 0 1 2\n2 1\n").mesh
    assert (mesh.faces.to_lists(), mesh.lines.to_lists()) == ([[0, 1, 2]], [[2, 1]])
    assert per_corner(mesh.normals).tolist() == [[1, 0, 0]] * 3


def test_textures_as_meshlab_writes_them():
    face = ("element face 2", INDICES, "property list uchar float texcoord", "property int texnumber")
    header = ply_header(
        "ascii", "comment TextureFile a.png", "comment TextureFile B b.png", "element vertex 3", *XYZ, *face
    )
    text = f"{header}{TRIANGLE}3 0 1 2 6 0 0 1 0 0 .75 1\n3 2 1 0 0 0\n"
    mesh = read({"m.ply": text, "a.png": image(), "b b.png": image([samples.BLUE])}).mesh
    assert per_corner(mesh.uvs[0])[:3].tolist() == [[0, 1], [1, 1], [0, 0.25]]
    assert [mesh.surfaces[number].texture.bitmap.texels.shape[1] for number in mesh.element_surfaces] == [1, 2]


def test_a_single_colour_gives_way_to_the_kind_that_varies():
    header = ply_header("ascii", "element vertex 3", *XYZ, *RGB, "element face 1", INDICES, *RGB)
    mesh = read(header + TRIANGLE.replace("\n", " 9 9 9\n") + "3 0 1 2 255 0 0").mesh
    assert (mesh.vertex_colors, mesh.face_colors.tolist()) == (None, [[1, 0, 0, 1]])
    mesh = read(header + "0 0 0 255 0 0\n1 0 0 0 0 0\n0 1 0 0 0 0\n3 0 1 2 9 9 9").mesh
    assert (mesh.vertex_colors[0].tolist(), mesh.face_colors) == ([1, 0, 0, 1], None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3 3 0 4", "3 3 0 5", "vertex 5, but there are 5"),
        ("3 3 0 4", "3 3 0 -1", "vertex -1"),
        ("float z", "real z", "'property real z'"),
        ("vertex 5", "vertex -5", "'element vertex -5'"),
        ("property list", "what list", "gives them no properties"),
        ("float z", "float w", "x, y and z"),
        ("format ascii 1.0\n", "", "format line"),
        ("property float z\n", "", "properties in the header"),
    ],
)
def test_faults_are_named(old, new, cause):
    assert cause in refusal(samples.ply_text().replace(old, new))


def test_rows_beyond_the_count_are_a_warning():
    assert "goes on" in read(samples.ply_text().replace("face 5", "face 4")).warnings[0]
