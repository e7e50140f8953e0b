"""STEP and IGES. OpenCASCADE turns their surfaces into a GLB of triangles, which the glTF reader then takes."""

import json
import re
import struct
from dataclasses import replace
from typing import Any

from renderer.formats.encodings import as_utf8
from renderer.formats.gltf import scene
from renderer.formats.model import Contents, FileError
from renderer.formats.native.cad_text import iges_unit, step_unit, without_references
from renderer.formats.native.process import convert
from renderer.formats.upload import Upload
from renderer.scene.surface import Surface

# What OpenCASCADE calls a shape that the file does not name.
_UNNAMED = re.compile(r"=>\[.*|SOLID|SHELL|COMPOUND|FACE|NAUO\d*|\d*")
_TRIANGLES = 4


def read_step(data: bytes, name: str, upload: Upload) -> Contents:
    text = without_references(as_utf8(data), upload)
    try:
        return _contents(convert("cad", text, upload.budget, "step"), 1.0, step_unit(text), upload)
    except FileError as error:  # Its references may be why nothing was found.
        raise FileError(" ".join([str(error), *upload.warnings])) from None


def read_iges(data: bytes, name: str, upload: Upload) -> Contents:
    text = as_utf8(data) if not data[:1].isascii() or b"\0" in data[:2] else data  # Its columns count bytes.
    return _contents(convert("cad", text, upload.budget, "iges"), 0.001, iges_unit(text), upload)


def _contents(converted: bytes, converted_unit: float, unit: float | None, upload: Upload) -> Contents:
    """Back in the file's own unit. OpenCASCADE takes a file that states none to be in millimetres."""
    is_damaged, glb = converted[0], converted[1:]
    if is_damaged:
        upload.warn("Some of its entities are damaged or missing, so faces may be missing too. Export it again.")
    end = 20 + int.from_bytes(glb[12:16], "little")
    upload.budget.allow(20 * end, "to read its parts")
    try:
        tree = json.loads(glb[20:end].decode(errors="replace"), strict=False)
    except ValueError:
        raise FileError("It is damaged: its surfaces have no finite size.") from None
    if not tree.get("meshes"):
        raise FileError("It holds no geometry: no surfaces were found in it.")
    _drop_loose_curves(tree.get("nodes", []), tree["meshes"])
    _name_parts(tree.get("nodes", []), tree["meshes"])
    text = json.dumps(tree).encode()
    head = struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text) + len(glb) - end, len(text), b"JSON")
    contents = scene.read(head + text + glb[end:], "", upload)
    mesh = contents.mesh
    # The file gives colours, and no materials: glTF's default would make them metal.
    surfaces = tuple(Surface(color=each.color, opacity=each.opacity, double_sided=True) for each in mesh.surfaces)
    mesh = replace(mesh, vertices=mesh.vertices * (converted_unit / (unit or 0.001)), surfaces=surfaces)
    return Contents(mesh, contents.parts, unit=unit)


def _drop_loose_curves(nodes: list[dict[str, Any]], meshes: list[dict[str, Any]]) -> None:
    """Beside surfaces they are axes and sketches, which are no part of the product."""
    faces = [[each for each in mesh["primitives"] if each.get("mode", _TRIANGLES) == _TRIANGLES] for mesh in meshes]
    if not any(faces):
        return
    for mesh, own in zip(meshes, faces, strict=True):
        mesh["primitives"] = own or mesh["primitives"]
    for node in nodes:
        if "mesh" in node and not faces[node["mesh"]]:
            del node["mesh"]


def _name_parts(nodes: list[dict[str, Any]], meshes: list[dict[str, Any]]) -> None:
    """A node without a name of its own takes its mesh's, or else its parent's. Parents come first."""
    inherited: dict[int, str] = {}
    for number, node in enumerate(nodes):
        names = (node.get("name", ""), meshes[node["mesh"]].get("name", "") if "mesh" in node else "")
        node["name"] = next((name for name in names if not _UNNAMED.fullmatch(name)), inherited.get(number, names[0]))
        inherited |= dict.fromkeys(node.get("children", ()), node["name"])
