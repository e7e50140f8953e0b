"""A COLLADA file's visual scene: its nodes, depth first, and where each puts its geometry."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.formats.assembly import BYTES_PER_COPY, assemble
from renderer.formats.collada.document import Document
from renderer.formats.collada.geometry import PRIMITIVES, read_primitive
from renderer.formats.collada.materials import Materials
from renderer.formats.model import Contents, FileError, Part, quoted
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_DEEPEST = 200
# The price of each element of each copy of a node. It bounds the time that instances of instances can take.
_BYTES_PER_VISIT = 4 * BYTES_PER_COPY


def read(data: bytes, name: str, upload: Upload) -> Contents:
    document = Document(data, name, upload)
    root, library = document.root, _Library(document)
    chosen = root.find("scene/instance_visual_scene")
    scene = None if chosen is None else document.find(chosen.get("url"), "visual_scene")
    scene = root.find("*/visual_scene") if scene is None else scene
    if scene is None:  # A library of meshes: show them all.
        scene = Element("node")
        scene.extend(Element("instance_geometry", url=each.get("id", "")) for each in root.iter("geometry"))
    choices: list[int] = []
    matrices, parts, faces = [], [], 0
    for label, instance, matrix in _instances(document, scene, np.eye(4), "", 0):
        numbers, binding = library.meshes_of(instance)
        upload.budget.spend(len(numbers) * BYTES_PER_COPY, "to place its meshes")
        choices += numbers
        matrices += [matrix @ binding] * len(numbers)
        parts.append(
            Part(
                label or instance.get("url", "").lstrip("#"), faces, sum(library.meshes[n].faces.rows for n in numbers)
            )
        )
        faces += parts[-1].faces
    mesh = assemble(library.meshes, np.array(choices, np.int64), np.array(matrices), upload.budget)
    up = root.findtext("asset/up_axis", "").strip().upper()
    if up == "X_UP":
        upload.warn("Its x axis is up. Say so with the option 'up', or in the camera.")
    return Contents(mesh, parts, up="z" if up == "Z_UP" else "y", unit=_unit(root.find("asset/unit")))


def _unit(given: Element | None) -> float | None:
    try:
        metres = 0.0 if given is None else float(given.get("meter", "1").replace(",", "."))
    except ValueError:
        return None
    return metres if 0 < metres < 1e30 else None


def _instances(
    document: Document, node: Element, matrix: Floats, label: str, depth: int
) -> Iterator[tuple[str, Element, Floats]]:
    deadline.check()
    if depth > _DEEPEST:
        raise FileError(f"Its nodes form a cycle, or are nested more than {_DEEPEST} deep.")
    document.upload.budget.spend((1 + len(node)) * _BYTES_PER_VISIT, "to place its nodes")
    label = node.get("name") or node.get("id") or label
    for child in node:
        if child.tag in ("matrix", "translate", "rotate", "scale", "lookat"):
            matrix = matrix @ _step(document, child)
        elif child.tag == "skew":
            document.upload.warn("Its <skew> transforms are ignored.")
    for child in node:
        if child.tag in ("instance_geometry", "instance_controller"):
            yield label, child, matrix
        elif child.tag in ("node", "instance_node"):
            inner = child if child.tag == "node" else _target(document, child.get("url"), "node")
            if inner is not None:
                yield from _instances(document, inner, matrix, label, depth + 1)


def _target(document: Document, url: str | None, *tags: str) -> Element | None:
    found = document.find(url, *tags)
    if found is None:
        document.upload.warn(f"{quoted(url or '')} is not in the file itself, and is left out.")
    return found


def _step(document: Document, step: Element) -> Floats:
    matrix = np.eye(4)
    match step.tag:
        case "matrix" | "bind_shape_matrix":
            matrix[:3] = document.numbers(step, 16).reshape(4, 4)[:3]
        case "translate":
            matrix[:3, 3] = document.numbers(step, 3)
        case "scale":
            matrix[:3, :3] *= document.numbers(step, 3)
        case "rotate":
            axis, angle = document.numbers(step, 4)[:3], np.radians(document.numbers(step)[3])
            crossing = np.cross(np.eye(3), axis / (np.linalg.norm(axis) or 1))
            matrix[:3, :3] += np.sin(angle) * crossing + (1 - np.cos(angle)) * crossing @ crossing
        case "lookat":
            eye, target, up = document.numbers(step, 9).reshape(3, 3)
            right = np.cross(up, eye - target)
            axes = np.stack([right, np.cross(eye - target, right), eye - target], axis=1)
            matrix[:3, :3], matrix[:3, 3] = axes / np.linalg.norm(axes, axis=0), eye
    return matrix


class _Library:
    """Each primitive is read once, and becomes a mesh for each material that is bound to it."""

    def __init__(self, document: Document) -> None:
        self.meshes: list[Mesh] = []
        self._document, self._materials = document, Materials(document)
        self._numbers: dict[tuple[Element, str | None, str | None], int | None] = {}
        self._shapes: dict[tuple[Element, str | None], Mesh | None] = {}

    def meshes_of(self, instance: Element) -> tuple[list[int], Floats]:
        """And the matrix of a skin's bind pose, in which it is drawn."""
        shape, binding = _target(self._document, instance.get("url"), "geometry", "controller"), np.eye(4)
        for _ in range(2):  # A skin may be of a morph.
            if (
                shape is not None
                and (control := next((c for c in shape if c.tag in ("skin", "morph")), None)) is not None
            ):
                if (given := control.find("bind_shape_matrix")) is not None:
                    binding = _step(self._document, given)
                shape = _target(self._document, control.get("source"), "geometry", "controller")
        bound = {each.get("symbol"): each for each in instance.iter("instance_material")}
        primitives = [] if shape is None else [each for each in shape.iterfind("mesh/*") if each.tag in PRIMITIVES]
        self._document.upload.budget.spend((len(primitives) + len(bound)) * BYTES_PER_COPY, "to place its meshes")
        numbers = (self._number(each, bound.get(each.get("material"))) for each in primitives)
        return [number for number in numbers if number is not None], binding

    def _number(self, primitive: Element, bound: Element | None) -> int | None:
        material = primitive.get("material") if bound is None else bound.get("target")
        uvs = None if bound is None else bound.find("bind_vertex_input")
        uv_set = None if uvs is None else uvs.get("input_set")
        key = primitive, uv_set, material
        if key not in self._numbers:
            if key[:2] not in self._shapes:
                self._shapes[key[:2]] = read_primitive(self._document, primitive, uv_set)
            mesh = self._shapes[key[:2]]
            self._numbers[key] = len(self.meshes) if mesh else None
            if mesh:
                self.meshes.append(replace(mesh, surfaces=(self._materials.surface(material, bool(mesh.uvs)),)))
        return self._numbers[key]
