"""Faults that can arise in several formats, in each of them."""

import unicodedata

import numpy as np
import pytest

from tests.formats.checks import drawn, outlines, read, refusal
from tests.formats.samples import TEXTS, XYZ, Gltf, obj, ply_header, ply_text, positions, words

CLOUD = [[-0.49, -0.01, 0], [np.nan] * 3, [0.01, -0.01, 0], [np.nan] * 3, [0.51, -0.01, 0], [np.nan] * 3]
ROWS = "".join(f"{words(point)}\n" for point in CLOUD)
SQUARE = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]


def gltf_cloud():
    gltf = Gltf()
    gltf.primitive |= {"attributes": {"POSITION": gltf.accessor(CLOUD)}, "indices": None, "mode": 0}
    return gltf.glb()


@pytest.mark.parametrize(
    "data",
    [
        ply_header("ascii", "element vertex 6", *XYZ) + ROWS,
        f"OFF\n6 0 0\n{ROWS}",
        "".join(f"v {row}\n" for row in ROWS.splitlines()),
        gltf_cloud(),
    ],
    ids=["ply", "off", "obj", "glb"],
)
def test_a_point_is_numbered_by_its_row_whatever_gaps_come_before(data):
    assert drawn(data).face_id[50, [25, 50, 75]].tolist() == [0, 2, 4]


def square_with_normals(faces):
    """In each format that can give a face normals which point behind it."""
    rows = "".join(f"{words(corner)} 0 0 1\n" for corner in SQUARE) + "".join(f"3 {words(face)}\n" for face in faces)
    vertex = ("element vertex 4", *XYZ, *(line.replace("float ", "float n") for line in XYZ))
    lines = [f"v {words(corner)}" for corner in SQUARE] + [f"f {words(f'{n + 1}//1' for n in face)}" for face in faces]
    return {
        "ply": ply_header("ascii", *vertex, "element face 2", "property list uchar int vertex_indices") + rows,
        "off": f"NOFF\n4 2 0\n{rows}",
        "obj": "\n".join(["vn 0 0 1", *lines]),
    }


@pytest.mark.parametrize("kind", ["ply", "off", "obj"])
def test_a_face_wound_against_its_normals_is_lit_as_its_neighbour_is(kind):
    frame = drawn(square_with_normals([[0, 1, 2], [0, 3, 2]])[kind], lit=True)
    assert np.allclose(frame.normal, [0, 0, 1])
    assert (frame.color == drawn(square_with_normals([[0, 1, 2], [0, 2, 3]])[kind], lit=True).color).all()


@pytest.mark.parametrize("order", [1, -1])
def test_twin_faces_in_a_file(order):
    faces = ["usemtl front\nf 1 2 3 4", "usemtl back\nf 4 3 2 1"][::order]
    text = "\n".join(["mtllib m.mtl", *(f"v {words(corner)}" for corner in SQUARE), *faces])
    frame = drawn({"m.obj": text, "m.mtl": "newmtl front\nKd 1 0 0\nnewmtl back\nKd 0 0 1"})
    assert (frame.color == [255, 0, 0, 255]).all()


@pytest.mark.parametrize("padding", ["\0", "\x1a"])
@pytest.mark.parametrize("kind", TEXTS)
def test_text_padded_to_a_whole_block(kind, padding):
    text, _, faces = TEXTS[kind]
    model = read(text.rstrip().ljust(4096, padding))
    assert (outlines(model.mesh), model.warnings) == (positions(faces), [])


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        *((f"m.{suffix}", "", "is empty") for suffix in ("obj", "stl", "ply", "off", "gltf", "glb", "3mf")),
        ("m.gltf", Gltf().text().replace("{", "{\n // mine", 1), "JSON has no comments"),
        ("m.gltf", f"```json\n{Gltf().text()}```", "Markdown"),
        ("m.gltf", Gltf(nodes=[{"name": "表x"}]).text().encode("cp932"), "not UTF-8"),
        ("m.gltf", Gltf(nodes=[{"scale": [np.nan, 1, 1]}]).text(), "finite"),
        ("m.obj", '"v 0 0 0"', "line 1"),
        ("m.ply", ply_text().replace("property list", "propety list"), "'propety list"),
    ],
    ids=range(13),
)
def test_a_refusal_names_its_cause(name, data, cause):
    assert cause in refusal({name: data})


@pytest.mark.parametrize(
    "line", [unicodedata.normalize("NFD", "usemtl doré").encode(), "usemtl doré\n# ".encode() + b"\xff"]
)
def test_a_material_is_found_however_its_accent_is_stored(line):
    model = read({"m.obj": b"mtllib m.mtl\n" + line + b"\n" + obj().encode(), "m.mtl": "newmtl doré\nKd 1 1 0"})
    assert model.mesh.surfaces[0].color == (1, 1, 0, 1)
