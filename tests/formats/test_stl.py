import numpy as np
import pytest

from renderer.formats.welding import weld
from tests.formats.checks import outlines, read, refusal
from tests.formats.samples import TRIANGLES, positions, stl_binary, stl_text


@pytest.mark.parametrize(
    "data",
    [
        stl_binary(b"solid part\nfacet normal"),
        stl_binary(b"solid part") + bytes(100),
        stl_binary(b"ply\n"),
        stl_binary("solid".encode("utf-16")),
        stl_binary(normal=(np.nan, 1, 1)),
        stl_binary(attributes=[0x2020] * 6),
        stl_text().replace("normal 0 0 0", "normal nan -1.#IND00 x"),
        stl_text().replace("\n", " "),
        stl_text("vertex 1 2 3"),
        stl_text(""),
        stl_text() + "\0" * 8,
        stl_text("part".ljust(74, "\0")),
        stl_text().replace("\n", "\0\0\n", 1),
        stl_text().replace("\n", "\n\0"),
        *(stl_binary(b"STLB ATF 7.0", [filler] * 6) for filler in (0x8000, 0xFFFF, 0xCDCD)),
    ],
    ids=range(17),
)
def test_quirks_read_as_the_clean_file(data):
    model = read(data)
    assert outlines(model.mesh) == positions(TRIANGLES)
    assert (model.mesh.normals, model.mesh.face_colors, model.mesh.surfaces[0].color) == (None, None, None)
    assert model.warnings == []


def test_a_truncated_binary_file_that_begins_with_solid():
    assert "truncated" in refusal(stl_binary(b"solid part")[:-30])


def test_a_count_that_is_too_small():
    assert "counts 2 triangles, but it holds 6" in refusal(stl_binary().replace(b"\6\0\0\0", b"\2\0\0\0"))


def test_each_solid_is_a_part():
    assert read(stl_text("left one") + stl_text("right")).parts == [("left one", 0, 6), ("right", 6, 6)]


def test_viscam_colours():
    colors = read(stl_binary(attributes=[0xFC00, 0x83E0, 0x801F, 0, 0, 0])).mesh.face_colors
    assert colors[:3].tolist() == [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1]]
    assert colors[3, 0] == colors[3, 1] == colors[3, 2] > 0


def test_one_colour_throughout_is_a_colour_and_so_are_black_and_white_among_others():
    assert read(stl_binary(attributes=[0xFC00] * 6)).mesh.surfaces[0].color == (1, 0, 0, 1)
    assert read(stl_binary(attributes=[0x8000, 0xFFFF] * 3)).mesh.face_colors[:2, 0].tolist() == [0, 1]


def test_padding_is_no_part_of_a_solids_name():
    assert read(stl_text("part\0\0\0")).parts == [("part", 0, 6)]


def test_materialise_colours():
    header = b"x COLOR=\xff\xff\x00\xff"
    colors = read(stl_binary(header, [0x001F, 0x7C00, 0x8000, 0x0010, 0, 0])).mesh.face_colors
    assert colors[:3].tolist() == [[1, 0, 0, 1], [0, 0, 1, 1], [1, 1, 0, 1]]
    assert colors[3, 0] == pytest.approx(((16 / 31 + 0.055) / 1.055) ** 2.4)
    assert read(stl_binary(header, [0x8000] * 6)).mesh.surfaces[0].color == (1, 1, 0, 1)
    assert read(stl_binary(header, [0x2020] * 6)).mesh.surfaces[0].color == (1, 1, 0, 1)
    assert read(stl_binary(header)).mesh.surfaces[0].color == (1, 1, 0, 1)


def test_a_vertex_that_is_not_finite():
    assert "finite" in refusal(stl_text().replace("2.25", "nan"))


@pytest.mark.parametrize("spread", [3, 30, 3000])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_welding_agrees_with_sorting(spread, dtype):
    rows = np.random.default_rng(0).normal(0, spread, (50_000, 3)).round().astype(dtype)  # With zeros of both signs.
    distinct, kinds = weld(rows)
    firsts = np.unique(rows + 0.0, axis=0, return_index=True)[1]
    assert np.array_equal(distinct, rows[np.sort(firsts)])
    assert np.array_equal(distinct[kinds], rows)
