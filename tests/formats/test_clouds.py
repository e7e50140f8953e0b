"""LAS, LAZ, PCD, XYZ, PTS and packed splats."""

import io
import struct

import laspy
import numpy as np
import pytest

from renderer.formats.colors import srgb_bytes
from tests.formats.checks import read, refusal
from tests.formats.samples import ply_header, words

POINTS = [[1.5, 2, -3], [0, 0.25, 8], [4, 4, 4]]
COLORS = [[255, 0, 10], [0, 128, 0], [1, 2, 3]]
PACKED = [red << 16 | green << 8 | blue for red, green, blue in COLORS]
ORIGIN = [637_000.0, 4_851_000.0, 100.0]


def las(point_format=2, gain=257, compress=False, record=None):
    header = laspy.LasHeader(point_format=point_format, version="1.4" if point_format > 3 else "1.2")
    header.offsets, header.scales = ORIGIN, [0.001] * 3
    header.vlrs.extend([laspy.VLR("LASF_Projection", record[0], "", record[1])] if record else [])
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = (np.add(POINTS, ORIGIN) + 0.001).T
    if "red" in cloud.point_format.dimension_names:
        cloud.red, cloud.green, cloud.blue = np.transpose(COLORS) * gain
    cloud.write(file := io.BytesIO(), do_compress=compress)
    return file.getvalue()


def pcd(encoding, colors=PACKED):
    head = (
        "# .PCD\nVERSION .7\nFIELDS x y z pad rgb\nSIZE 4 8 4 1 4\nTYPE F F F U U\nCOUNT 1 1 1 9 1\nWIDTH 3\nHEIGHT 1\n"
    )
    rows = [(*point, *bytes(9), color) for point, color in zip(POINTS, colors, strict=True)]
    if encoding == "ascii":
        body = "".join(f"{words(row)}\n" for row in rows).encode()
    elif encoding == "binary":
        body = b"".join(struct.pack("<fdf9BI", *row) for row in rows)
    else:  # Runs of 24, 25 and 12 literal bytes; and a reference that repeats one zero 26 times.
        plain = struct.pack("<3f3d3fB", *np.transpose(POINTS).ravel(), 0)
        body = b"\x17" + plain[:24] + b"\x18" + plain[24:] + b"\xe0\x11\0\x0b" + struct.pack("<3I", *colors)
        body = struct.pack("<II", len(body), 87) + body
    return f"{head}POINTS 3\nDATA {encoding}\n".encode() + body


def splats():
    bounds = [f"property float {end}_{axis}" for axes in ("xyz", "rgb") for end in ("min", "max") for axis in axes]
    packed = ("property uint packed_position", "property uint packed_color")
    header = ply_header("binary_little_endian", "element chunk 1", *bounds, "element vertex 2", *packed)
    rows = 2047 << 21 | 341 << 11, 0xFF0000FF, 2047, 0x00FFFF00
    return header.encode() + struct.pack("<12f4I", 1, 0, -1, 2, 3, 1, 0, 0, 0.2, 1, 1, 0.6, *rows)


def colors_of(model):
    return None if model.mesh.vertex_colors is None else srgb_bytes(model.mesh.vertex_colors[:, :3]).tolist()


@pytest.mark.parametrize(
    ("point_format", "gain", "compress"),
    [*((number, 257, False) for number in range(11)), (3, 1, False)]
    + [pytest.param(number, 257, True, marks=pytest.mark.process) for number in (1, 7)],
)
def test_las_keeps_millimetres_of_map_coordinates(point_format, gain, compress):
    model = read(las(point_format, gain, compress))
    assert (model.format, model.up, model.unit) == ("laz" if compress else "las", "z", None)
    np.testing.assert_allclose(model.mesh.vertices - ORIGIN, np.add(POINTS, 0.001), rtol=0, atol=1e-8)
    assert colors_of(model) == (COLORS if point_format in (2, 3, 5, 7, 8, 10) else None)


@pytest.mark.parametrize(
    ("record", "unit"),
    [
        ((34735, struct.pack("<8H", 1, 1, 0, 1, 3076, 0, 1, 9002)), 0.3048),
        ((2112, b'PROJCS["a",GEOGCS["b",UNIT["degree",0.01745]],UNIT["metre",1]],VERT_CS["c",UNIT["foot",0.3]]'), 1),
        ((2112, b'GEOGCS["b",UNIT["degree",0.01745]]'), None),
    ],
)
def test_the_unit_of_las(record, unit):
    assert read(las(record=record)).unit == unit


@pytest.mark.parametrize("data", [las(), pcd("ascii"), pcd("binary"), pcd("binary_compressed")], ids=range(4))
def test_truncation_and_the_limit(data):
    assert "truncated" in refusal(data[:-12])
    assert "VIEWPIPE_MAX_TRIANGLES" in refusal(data, max_triangles=2)


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed", "floats"])
def test_pcd(encoding):
    as_floats = np.array(PACKED, np.uint32).view(np.float32).tolist()
    model = read(pcd("ascii", as_floats) if encoding == "floats" else pcd(encoding))
    assert (model.format, model.mesh.vertices.tolist(), colors_of(model)) == ("pcd", POINTS, COLORS)


@pytest.mark.parametrize(
    ("heading", "row", "is_colored"),
    [
        ("", "{x} {y} {z}", False),
        ("", "{x}, {y}, {z}, 0, 1, 0", False),
        ("", "{x} {y} {z} {r} {g} {b}", True),
        ("3\n", "{x} {y} {z} -1200 {r} {g} {b}", True),
        ("", "{x}\t{y}\t{z}\t0\t0\t-1\t{r}\t{g}\t{b}", True),
        ("//X;Y;Z;R;G;B;Intensity\n", "{x};{y};{z};{r};{g};{b};7", True),
        ("id,y,x,z\n", "9,{y},{x},{z}", False),
        (",x,y,z\n", "9,{x},{y},{z}", False),
        ("Columns: id x y z\n", "9 {x} {y} {z}", False),
        ("Point ID;Northing;Easting;Elevation (m)\n", "9;{y};{x};{z}", False),
        ("Scan of the yard\nb,g,r,z,y,x\n", "{b},{g},{r},{z},{y},{x}", True),
    ],
)
def test_columns_of_text(heading, row, is_colored):
    rows = [row.format(**dict(zip("xyzrgb", [*point, *COLORS[n]], strict=True))) for n, point in enumerate(POINTS)]
    model = read(heading + "\n".join(rows))
    assert (model.mesh.vertices.tolist(), colors_of(model)) == (POINTS, COLORS if is_colored else None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3\n4 5\n6 7 8", "line 2"),
        ("2\nwater\nO 0 0 0\nH 1 0 0", "molecule"),
        ("1,2,3\n1,,2,3", "empty cell"),
        ("n/a,2,3\n4,5,6", "first row"),
        (",2,3\n4,5,6", "first row"),
        ("1,2,3\n#DIV/0!,5,6\n7,8,9", "#DIV/0!"),
        ("x,y,z,code\n1,2,3,kerb\n4,n.a.,6,kerb", "line 3, '4 n.a. 6 kerb': Its y is not a number"),
        ("1,2,3,kerb\n4,5,6,kerb", "not a number"),
        ("Point ID X Y Z\n1 4 5 6", "names 5 columns"),
    ],
)
def test_text_that_is_no_cloud(text, cause):
    assert cause in refusal({"a.xyz": text})


def test_a_column_of_labels_under_a_heading():
    model = read({"a.xyz": 'x,y,z,code,r,g,b\n1,2,3,"kerb",255,0,10\n4,5,6,pole,0,128,0'})
    assert (model.mesh.vertices.tolist(), colors_of(model)) == ([[1, 2, 3], [4, 5, 6]], COLORS[:2])


def test_a_long_run_of_commas_is_searched_once():
    assert len(read({"a.xyz": "1,2,3\n4,5,6" + "," * 2**20}).mesh.points) == 2


def test_a_first_point_that_was_not_seen_keeps_its_number_and_spoils_no_colour():
    model = read({"a.xyz": "nan nan nan nan nan nan\n1 2 3 255 0 10\n4 5 6 0 128 0"})
    assert (model.mesh.point_numbers.tolist(), colors_of(model)) == ([1, 2], COLORS[:2])


def test_a_pcd_colour_is_a_float_or_an_integer_as_it_is_written():
    head = "FIELDS x y z rgb\0\nTYPE F F F F\nPOINTS 1\nDATA ascii\n0 0 0 "
    assert colors_of(read(head + "4.2108e+06")) == [list(struct.pack(">f", 4.2108e6)[1:])]
    assert colors_of(read(head + "4210800")) == [list((4210800).to_bytes(3))]


def test_packed_splats():
    model = read(splats())
    np.testing.assert_allclose(model.mesh.vertices, [[2, 1, -1], [1, 0, 1]])
    assert colors_of(model) == [[255, 0, 51], [0, 255, 153]]
