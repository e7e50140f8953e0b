"""The files that `viewpipe examples` writes, for the manual's commands to use."""

import io
import json
import struct
from collections.abc import Iterator

import numpy as np
from PIL import Image

from renderer.base.arrays import Floats
from service.examples import EXAMPLES
from service.examples.questions import FRAMES

_TEETH = 12
_HOUSE_OBJ = b"""mtllib house.mtl
v -1 0 1.5
v 1 0 1.5
v 1 1.2 1.5
v 0 2.2 1.5
v -1 1.2 1.5
v -1 0 -1.5
v 1 0 -1.5
v 1 1.2 -1.5
v 0 2.2 -1.5
v -1 1.2 -1.5
vt 0 0
vt 4 0
vt 4 3.6
vt 2 6.6
vt 0 3.6
vt 6 0
vt 6 3.6
usemtl wall
f 1/1 2/2 3/3 4/4 5/5
f 7/1 6/2 10/3 9/4 8/5
f 2/1 7/6 8/7 3/5
f 6/1 1/6 5/7 10/5
usemtl slate
f 3 8 9 4
f 10 5 4 9
f 1 6 7 2
"""
_HOUSE_MTL = b"newmtl wall\nKd 1 1 1\nmap_Kd brick.png\n\nnewmtl slate\nKd 0.3 0.35 0.42\n"


def example_files() -> dict[str, bytes]:
    requests = {f"{each.name}.json": json.dumps(each.request).encode() for each in (*EXAMPLES.values(), *FRAMES)}
    return requests | {"part.stl": _gear(), "house.obj": _HOUSE_OBJ, "house.mtl": _HOUSE_MTL, "brick.png": _bricks()}


def _gear() -> bytes:
    """A binary STL in millimetres, with z up."""
    triangles = np.array(list(_gear_triangles()))
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    facets = (
        struct.pack("<12fH", *normal, *corners.flat, 0) for normal, corners in zip(normals, triangles, strict=True)
    )
    return b"".join([struct.pack("<80sI", b"A gear", len(triangles)), *facets])


def _gear_triangles() -> Iterator[Floats]:
    """Bands between four rings: the bore's and the teeth's, at the bottom and at the top."""
    angles = np.linspace(0, 2 * np.pi, 4 * _TEETH, endpoint=False)
    bore, teeth = np.full(len(angles), 6), np.tile([16, 20, 20, 16], _TEETH)
    rings = [
        np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.full(len(angles), z)])
        for radii, z in ((bore, 0), (teeth, 0), (teeth, 6), (bore, 6), (bore, 0))
    ]
    for band in range(4):
        first, second = rings[band], rings[band + 1]
        for step in range(len(angles)):
            yield np.array([first[step - 1], first[step], second[step]])
            yield np.array([first[step - 1], second[step], second[step - 1]])


def _bricks() -> bytes:
    """Two courses, the lower one half a brick along."""
    texels = np.full((64, 64, 3), (178, 84, 58), np.uint8)
    texels[:4] = texels[32:36] = texels[:32, :3] = texels[32:, 32:35] = (226, 218, 204)
    file = io.BytesIO()
    Image.fromarray(texels).save(file, "PNG")
    return file.getvalue()
