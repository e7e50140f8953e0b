"""Small files that use every feature of their readers, as the starting points for mutation."""

import struct
import zipfile
from contextlib import suppress

import DracoPy
import numpy as np

from renderer.base.errors import RequestError
from tests.formats import (
    native_samples,
    samples,
    test_clouds,
    test_collada,
    test_gltf,
    test_meshopt,
    test_slicers,
    test_threemf,
)
from tests.formats.checks import read
from tests.formats.samples import XYZ, image, ply_header, zipped

_OBJ = b"""mtllib m.mtl
o thing
v 0 0 0 1 0 0
v 1.5 0 0
v 1 1e0 0 1
v 0 1 \\
 0,5 # remark
vt 0 1
vt .5
vn 0 0 1
usemtl a
f 1/1/1 2/2/1 3/-1/-1 4//1
g other
l 1 2 -1
p 3
"""
_MTL = b"""newmtl a
Kd 1 0.5 0
Ks 1 1 1
Ke 2 0 0
Ns 10
d 0.5
Pm 1
map_Kd -s 2 2 -o 1 -clamp on t.png
map_d u.png
map_Pr t.png
bump -bm 2 u.png
"""
_PLY_LINES = (
    *("comment TextureFile t.png", "element vertex 3", *XYZ, "property uchar red", "property uchar green"),
    *("property uchar blue", "element face 1", "property list uchar int vertex_indices"),
    *("property list uchar float texcoord", "property int texnumber", "element edge 1", "property int vertex1"),
    *("property int vertex2", "element tristrips 1", "property list int int vertex_indices"),
)
_PLY_ROWS = [0, 0, 0, 9, 9, 9], [1, 0, 0, 9, 9, 9], [0, 1, 0, 0, 0, 0], [3, 0, 1, 2, 6, *range(6), 0], [0, 1]
_PLY_VALUES = [number for row in _PLY_ROWS for number in row]
_STRIP = [4, 0, 1, 2, -1]
_OFF = b"STCNOFF\n3 3 0\n" + b"0 1 2 0 0 1 1 0 0 1 .5 .5\n" * 3 + b"3 0 1 2 255 0 0\n2 0 1\n1 0 .5 .5 .5 .5\n"


def _posed_gltf():
    gltf = test_gltf.skinned()
    indices = {"bufferView": gltf.view(b"\4"), "componentType": 5121}
    sparse = {"count": 1, "indices": indices, "values": {"bufferView": 0}}
    gltf.attributes |= {"NORMAL": gltf.accessor(samples.VERTICES, sparse=sparse), "COLOR_0": 0}
    gltf.primitive |= {"targets": [{"POSITION": 0}], "mode": 5}
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0, "ROTATION": gltf.attributes["WEIGHTS_0"]}}}
    gltf.node |= {"weights": [0.5], "extensions": instancing, "children": [1]}
    return gltf


def _draco(**options):
    vertices = np.array(samples.VERTICES)
    return DracoPy.encode(
        vertices, np.array(samples.TRIANGLES), normals=vertices + 1, tex_coord=vertices[:, :2], **options
    )


def _painted_3mf():
    given = test_threemf
    groups = given.COLORS + given.BASES + given.TEXTURE + given.MIXTURE
    groups += given.LAYERS.format("8 7 6").replace('id="9"', 'id="3"')
    painted = samples.object_3mf(1, 'pid="9" pindex="0"', ['pid="7" p1="0" p2="1" p3="0"', 'pid="3" p1="0"'])
    mirrored = given.components(2, 'objectid="1" transform="0 1 0 1 0 0 0 0 1 9 0 0"', 'objectid="1"')
    return samples.model_3mf(groups + painted + mirrored, '<item objectid="2"/>').encode()


SEEDS = {
    "obj": [_OBJ, samples.obj().encode("utf-16")],
    "mtl": [_MTL],
    "stl": [samples.stl_text().encode(), samples.stl_binary(b"COLOR=abcd", [1, 2, 3, 0x8000, 5, 6])],
    "ply": [
        (ply_header("ascii", *_PLY_LINES) + "\n".join(map(samples.words, [*_PLY_ROWS, _STRIP]))).encode(),
        ply_header("binary_big_endian", *_PLY_LINES[:-2]).encode()
        + struct.pack(">" + "3f3B" * 3 + "B3iB6fi2i", *_PLY_VALUES),
        samples.ply_binary(),
    ],
    "off": [_OFF, samples.off().encode(), samples.off_binary(">"), samples.off_binary("<")],
    "gltf": [_posed_gltf().glb(), test_gltf.textured().glb(), test_gltf.compressed().glb()],
    "draco": [_draco(preserve_order=True), _draco(compression_level=10, create_metadata=True)],
    "3mf": [_painted_3mf(), samples.model_3mf(samples.object_3mf(triangles=samples.TRIANGLES * 7)).encode()],
    "slicer": [test_slicers.BAMBU_LAYOUT.encode(), test_slicers.PRUSA_LAYOUT.encode()],
    "paint": [test_slicers.painted_model("1C01C00601C1CA61C00200A2002002002", "48841", "0FC").encode()],
    "dae": [test_collada.dae(nodes=test_collada.NESTED).encode()],
    "meshopt": [test_meshopt.packed()],
    "las": [test_clouds.las(7, record=(2112, b'PROJCS["a",UNIT["metre",1]]'))],
    "pcd": [test_clouds.pcd(encoding) for encoding in ("ascii", "binary", "binary_compressed")],
    "xyz": [b"2\n1 2 3 -9 0 128 255\n4 5 6.5 0 1 2 3\n", b"x,y,z,r,g,b\n1,2,3,0.5,0,1\n"],
    "splats": [test_clouds.splats()],
    "zip": [zipped({"m.obj": _OBJ, "m.mtl": _MTL, "t.png": image()}), samples.package_3mf()],
}
# Each reading of these starts a process.
NATIVE_SEEDS = {
    "fbx": native_samples.fbx(embedded=image()),
    "3ds": native_samples.three_ds(),
    "step": native_samples.step(),
    "iges": native_samples.iges(),
    "laz": test_clouds.las(compress=True),
    "ktx2": native_samples.ktx2(),
}
_IMAGES = {"t.png": image(), "u.png": image([samples.BLUE])}


def read_as(kind, data):
    """Read one of the seeds, or what has become of it, with the files that go with it."""
    if kind == "3mf":
        files = {"m.3mf": zipped({"3D/3dmodel.model": data, **_IMAGES}, zipfile.ZIP_STORED)}
    elif kind == "slicer":
        files = test_slicers.bambu(layout=data)
    elif kind == "paint":
        files = test_slicers.bambu(data, layout="")
    elif kind == "ktx2":
        files = native_samples.with_ktx2(data)
    elif kind in ("meshopt", "splats"):
        files = data
    elif kind == "draco":
        files = test_gltf.compressed(lambda _: data, position=2).glb()
    else:
        files = {"m.obj": _OBJ} if kind == "mtl" else {"m.mtl": _MTL}
        files |= {f"m.{kind}": data, **_IMAGES}
    return read(files, max_unpacked_bytes=1 << (28 if kind in NATIVE_SEEDS else 26))


def read_or_refuse(kind, data):
    """The only outcomes allowed: a mesh that kernels can trust, or a `RequestError`."""
    with suppress(RequestError):
        mesh = read_as(kind, data).mesh
        assert len(mesh.shading_normals.index) == len(mesh.faces.items)
        assert len(mesh.triangles) == (mesh.faces.lengths - 2).clip(0).sum()
