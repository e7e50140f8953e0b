"""One pyramid in every format, and the means to write other small files."""

import base64
import io
import json
import struct
import zipfile

import numpy as np
from PIL import Image

# A pyramid on a square of side 1.5 with height 2.25, so its volume is 1.5 * 1.5 * 2.25 / 3.
VERTICES = [[0, 0, 0], [1.5, 0, 0], [1.5, 1.5, 0], [0, 1.5, 0], [0.75, 0.75, 2.25]]
FACES = [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
TRIANGLES = [[0, 3, 2], [0, 2, 1], *FACES[1:]]
VOLUME = 1.6875
RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)


def positions(faces):
    return [[VERTICES[index] for index in face] for face in faces]


def words(numbers):
    return " ".join(map(str, numbers))


def image(*rows, kind="PNG"):
    saved = io.BytesIO()
    Image.fromarray(np.array(rows or [[RED, GREEN]], np.uint8)).save(saved, kind)
    return saved.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return saved.getvalue()


def obj():
    lines = [f"v {words(vertex)}" for vertex in VERTICES] + [f"f {words(np.add(face, 1))}" for face in FACES]
    return "\n".join(lines) + "\n"


def stl_text(name="pyramid"):
    lines = [f"solid {name}"]
    for corners in positions(TRIANGLES):
        lines += ["facet normal 0 0 0", "outer loop", *(f"vertex {words(at)}" for at in corners), "endloop", "endfacet"]
    return "\n".join([*lines, f"endsolid {name}\n"])


def stl_binary(header=b"", attributes=(0,) * 6, normal=(0, 0, 0)):
    facets = zip(positions(TRIANGLES), attributes, strict=True)
    records = [struct.pack("<12fH", *normal, *np.ravel(corners), attribute) for corners, attribute in facets]
    return header.ljust(80) + struct.pack("<I", len(records)) + b"".join(records)


def _counted_rows(faces):
    return "".join(f"{words(row)}\n" for row in [*VERTICES, *([len(face), *face] for face in faces)])


def off():
    return "OFF\n5 5 8\n" + _counted_rows(FACES)


def off_binary(order=">"):
    colors = [0] * (order == ">")
    faces = [number for face in FACES for number in (len(face), *face, *colors)]
    return b"OFF BINARY\n" + struct.pack(f"{order}3i15f{len(faces)}i", 5, 5, 8, *np.ravel(VERTICES), *faces)


def ply_header(encoding, *lines):
    return "\n".join(["ply", f"format {encoding} 1.0", *lines, "end_header\n"])


XYZ = ("property float x", "property float y", "property float z")


def _pyramid_header(encoding, faces):
    lists = "property list ushort int vertex_indices"
    return ply_header(encoding, "element vertex 5", *XYZ, f"element face {len(faces)}", lists)


def ply_text(faces=FACES):
    return _pyramid_header("ascii", faces) + _counted_rows(faces)


def ply_binary(order="<", faces=FACES, ending="\n"):
    header = _pyramid_header("binary_little_endian" if order == "<" else "binary_big_endian", faces)
    rows = [struct.pack(f"{order}H{len(face)}i", len(face), *face) for face in faces]
    return header.replace("\n", ending).encode() + struct.pack(f"{order}15f", *np.ravel(VERTICES)) + b"".join(rows)


def data_uri(data):
    return "data:application/octet-stream;base64," + base64.b64encode(data).decode()


class Gltf:
    """The pyramid as one node with one primitive, for a test to change."""

    def __init__(self, **members):
        self.binary = b""
        self.tree = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": [], "scenes": [{"nodes": [0]}]}
        self.attributes = {"POSITION": self.accessor(VERTICES)}
        self.primitive = {"attributes": self.attributes, "indices": self.accessor(np.ravel(TRIANGLES), "u2")}
        self.node = {"mesh": 0}
        self.tree |= {"meshes": [{"primitives": [self.primitive]}], "nodes": [self.node], **members}

    def add(self, kind, member):
        self.tree.setdefault(kind, []).append(member)
        return len(self.tree[kind]) - 1

    def view(self, data, **more):
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data), **more}
        self.binary += data + bytes(-len(data) % 4)
        return self.add("bufferViews", view)

    def accessor(self, values, dtype="f4", **more):
        values = np.array(values, f"<{dtype}")
        component = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}[dtype]
        kind = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[values[0].size]
        described = {"componentType": component, "count": len(values), "type": kind}
        return self.add("accessors", {"bufferView": self.view(values.tobytes()), **described, **more})

    def texture(self, *rows, **more):
        source = self.add("images", {"bufferView": self.view(image(*rows))})
        return {"index": self.add("textures", {"source": source, **more})}

    def text(self, uri=None):
        buffer = {"byteLength": len(self.binary), "uri": uri or data_uri(self.binary)}
        return json.dumps({**self.tree, "buffers": [buffer]}, indent=1, ensure_ascii=False)

    def glb(self):
        text = json.dumps({**self.tree, "buffers": [{"byteLength": len(self.binary)}]}).encode()
        chunks = [(b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.binary)]
        body = b"".join(struct.pack("<I4s", len(data), kind) + data for kind, data in chunks)
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def object_3mf(number=1, attributes="", properties=(), vertices=VERTICES, triangles=TRIANGLES):
    points = "\n".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in vertices)
    extras = [*properties, *[""] * len(triangles)]
    faces = "\n".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" {extras[i]}/>' for i, (a, b, c) in enumerate(triangles))
    mesh = f"<mesh><vertices>{points}</vertices>\n<triangles>{faces}</triangles></mesh>"
    return f'<object id="{number}" {attributes}>{mesh}</object>'


def model_3mf(resources=None, build='<item objectid="1"/>', attributes=""):
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    spaces = f'xmlns="{schemas}/core/2015/02" xmlns:m="{schemas}/material/2015/02"'
    spaces += f' xmlns:p="{schemas}/production/2015/06"'
    resources = object_3mf() if resources is None else resources
    return f"<model {spaces} {attributes}><resources>{resources}</resources><build>{build}</build></model>"


def package_3mf(model=None, path="3D/3dmodel.model", more=None):
    kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"
    relationships = f'<Relationships><Relationship Target="/{path}" Id="r" Type="{kind}"/></Relationships>'
    return zipped({"_rels/.rels": relationships, path: model or model_3mf(), **(more or {})})


# Each with its format and the faces that it holds.
TEXTS = {
    "obj": (obj(), "obj", FACES),
    "stl text": (stl_text(), "stl", TRIANGLES),
    "ply text": (ply_text(), "ply", FACES),
    "off text": (off(), "off", FACES),
    "gltf": (Gltf().text(), "gltf", TRIANGLES),
}
EVERY_KIND = {name: (text.encode(), *rest) for name, (text, *rest) in TEXTS.items()} | {
    "stl binary": (stl_binary(), "stl", TRIANGLES),
    "ply little-endian": (ply_binary("<"), "ply", FACES),
    "ply big-endian": (ply_binary(">"), "ply", FACES),
    "ply triangles": (ply_binary(">", TRIANGLES), "ply", TRIANGLES),
    "off big-endian": (off_binary(">"), "off", FACES),
    "off little-endian": (off_binary("<"), "off", FACES),
    "glb": (Gltf().glb(), "glb", TRIANGLES),
    "3mf": (package_3mf(), "3mf", TRIANGLES),
}
