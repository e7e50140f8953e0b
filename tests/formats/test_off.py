import struct

import pytest

from tests.formats import samples
from tests.formats.checks import outlines, per_corner, read, refusal

TRIANGLE = "0 0 0\n1 0 0\n0 1 0\n"


@pytest.mark.parametrize("header", ["OFF 5 5 8", "OFF5 5 8", "OFF\n5 5", "5 5 0", "nOFF\n3\n5 5 8", "OFF\n5\n5\n8"])
def test_headers(header):
    model = read({"m.off": samples.off().replace("OFF\n5 5 8", header)})
    assert outlines(model.mesh) == samples.positions(samples.FACES)


def test_vertices_may_share_a_line():
    assert outlines(read("OFF\n3 1 0\n0 0 0 1 0 0\n0 1 0\n3 0 1 2").mesh) == [[[0, 0, 0], [1, 0, 0], [0, 1, 0]]]


def test_everything_that_a_vertex_can_have():
    rows = "".join(f"{position} 2  0 1 0  255 0 0 51  0.5 0.25\n" for position in ("0 0 0", "2 0 0", "0 2 0"))
    mesh = read(f"STCN4OFF\n3 1 0\n{rows}3 0 1 2\n").mesh
    assert outlines(mesh) == [[[0, 0, 0], [1, 0, 0], [0, 1, 0]]]
    assert per_corner(mesh.normals)[0].tolist() == [0, 1, 0]
    assert mesh.vertex_colors[0].tolist() == pytest.approx([1, 0, 0, 0.2])
    assert per_corner(mesh.uvs[0])[0].tolist() == [0.5, 0.75]


def test_face_colours_of_every_kind_with_lines_and_points():
    faces = "1 2\n3 0 1 2 255 0 0\n2 0 1 0 0 255\n3 0 1 2 0.0 1.0 0.0 0.5\n3 0 1 2 7\n3 0 1 2\n"
    mesh = read(f"OFF\n3 6 0\n{TRIANGLE}{faces}").mesh
    assert mesh.face_colors[:2].tolist() == [[1, 0, 0, 1], [0, 1, 0, 0.5]]
    assert mesh.face_colors[2].tolist() == mesh.face_colors[3].tolist()
    assert (mesh.lines.to_lists(), mesh.points.tolist()) == ([[0, 1]], [2])


@pytest.mark.parametrize(
    ("color", "alpha"), [("255 51 0 1.0", 1), ("255 51 0 0.5", 0.5), ("255 51 0 51", 0.2), ("1 0.2 0 51", 0.2)]
)
def test_alpha_has_its_own_scale(color, alpha):
    by_face = read(f"OFF\n3 1 0\n{TRIANGLE}3 0 1 2 {color}").mesh.face_colors
    by_vertex = read(f"COFF\n1 0 0\n0 0 0 {color}").mesh.vertex_colors
    assert [*by_face[0], *by_vertex[0]] == pytest.approx([1, (0.255 / 1.055) ** 2.4, 0, alpha] * 2)


def test_binary_faces_with_colours():
    data = struct.pack(">3i9f5i3f", 3, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 3, 0, 1, 2, 3, 0, 0, 1)
    assert read(b"OFF BINARY\n" + data).mesh.face_colors.tolist() == [[0, 0, 1, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"OFF\n3 1 0\n{TRIANGLE}3 0 1 3", "vertex 3"),
        (f"OFF\n3 1 0\n{TRIANGLE}4 0 1 2", "line 6"),
        (f"OFF\n-3 1 0\n{TRIANGLE}3 0 1 2", "whole numbers"),
        ("nOFF\n5\n1 0 0\n1 2 3 4 5", "5 dimensions"),
        ("OFF\n0 0 0\n", "no geometry"),
    ],
)
def test_faults_are_named(text, cause):
    assert cause in refusal(text)
