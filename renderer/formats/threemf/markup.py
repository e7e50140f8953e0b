"""The XML of one model part, as plain records. It is read as a stream; no tree is built."""

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from renderer.formats.assembly import BYTES_PER_COPY, BYTES_PER_MESH
from renderer.formats.model import FileError, quoted
from renderer.formats.threemf.parsing import Attributes, UndeclaredPrefixError, check_size, parse_xml
from renderer.formats.threemf.runs import MARKER, lift_runs
from renderer.formats.upload import Upload

ABSENT = -1

# Only extensions that change the shape matter. These leave the mesh as a fair picture of it.
_UNDERSTOOD = ("/core/", "/material/", "/production/", "/slice/", "trianglesets", "bambulab", "slic3r")
_PRODUCTION_PATH = "/3dmanufacturing/production/2015/06:path"
_PAINTS = ("paint_color", "mmu_segmentation")
# Each kind of group, and what its entries are called.
_ENTRY_TAGS = {
    "basematerials": "base",
    "colorgroup": "color",
    "compositematerials": "composite",
    "multiproperties": "multi",
    "pbmetallicdisplayproperties": "pbmetallic",
    "texture2d": None,
    "texture2dgroup": "tex2coord",
}


class Reference(NamedTuple):
    """A build item or a component."""

    object: int
    path: str | None
    transform: list[float]


@dataclass
class Object:
    name: str
    group: int
    entry: int
    """With `group`, the property of each triangle that names none."""
    coordinates: "array[float]" = field(default_factory=lambda: array("d"))
    corners: "array[int]" = field(default_factory=lambda: array("i"))
    properties: "array[int]" = field(default_factory=lambda: array("i"))
    """For each triangle that has any: its number, its group, and its corners' three entries."""
    components: list[Reference] = field(default_factory=list)
    paints: dict[int, str] = field(default_factory=dict)
    """By triangle, what a slicer has painted on it."""


@dataclass
class Group:
    """A list of properties: colours, texture coordinates, mixtures or layers."""

    kind: str
    attributes: Attributes
    entries: list[Attributes] = field(default_factory=list)


class ModelPart:
    def __init__(self, data: bytes, upload: Upload, *, namespaces: bool) -> None:
        self.unit = "millimeter"
        self.objects: dict[int, Object] = {}
        self.groups: dict[int, Group] = {}
        self.items: list[Reference] = []
        self._budget = upload.budget
        self._path_ending = _PRODUCTION_PATH if namespaces else ":path"
        self._object = Object("", ABSENT, ABSENT)
        self._group = Group("", {})
        check_size(data, upload.budget)
        rest, self._runs = lift_runs(data, upload)
        parse_xml(rest, self._element, namespaces=namespaces)

    def _element(self, tag: str, given: Attributes) -> None:
        if tag == "triangle":
            corners = self._object.corners
            corners.extend((int(given["v1"]), int(given["v2"]), int(given["v3"])))
            if len(given) > 3 and ("p1" in given or "pid" in given):
                first = given.get("p1", self._object.entry)
                entries = int(first), int(given.get("p2", first)), int(given.get("p3", first))
                group = int(given.get("pid", self._object.group))
                self._object.properties.extend((len(corners) // 3 - 1, group, *entries))
            elif len(given) > 3:
                for name, paint in given.items():
                    if paint and name.endswith(_PAINTS):
                        self._object.paints[len(corners) // 3 - 1] = paint
        elif tag == "vertex":
            try:
                self._object.coordinates.extend((float(given["x"]), float(given["y"]), float(given["z"])))
            except ValueError:
                self._object.coordinates.extend(number(given[axis]) for axis in "xyz")
        elif tag == MARKER:
            of_vertices, numbers = self._runs.pop(given["id"])
            if of_vertices:
                self._object.coordinates.frombytes(numbers.tobytes())
            else:
                self._object.corners.frombytes(numbers.astype(np.intc).tobytes())
        else:
            self._rarer_element(tag, given)

    def _rarer_element(self, tag: str, given: Attributes) -> None:
        self._budget.spend(BYTES_PER_MESH if tag == "object" else 2 * BYTES_PER_COPY, "for its resources")
        match tag:
            case "model":
                self.unit = given.get("unit", self.unit)
                _check_extensions(given)
            case "object":
                group, entry = int(given.get("pid", ABSENT)), int(given.get("pindex", 0))
                self._object = self.objects[int(given["id"])] = Object(given.get("name", ""), group, entry)
            case "component":
                self._object.components.append(_reference(given, self._path_ending))
            case "item":
                self.items.append(_reference(given, self._path_ending))
            case _ if tag in _ENTRY_TAGS:
                self._group = self.groups[int(given["id"])] = Group(tag, given)
            case _ if tag == _ENTRY_TAGS.get(self._group.kind):
                self._group.entries.append(given)


def read_part(data: bytes, upload: Upload) -> ModelPart:
    if not data:
        raise FileError("It is empty.")
    try:
        return ModelPart(data, upload, namespaces=True)
    except UndeclaredPrefixError:
        return ModelPart(data, upload, namespaces=False)


def number(text: str) -> float:
    """Some exporters write the decimal comma of their locale."""
    return float(text.replace(",", "."))


def _reference(given: Attributes, path_ending: str) -> Reference:
    transform = [number(word) for word in (given.get("transform") or "1 0 0 0 1 0 0 0 1 0 0 0").split(None, 12)]
    if len(transform) != 12:
        raise ValueError("a transform has 12 numbers")
    path = next((value for name, value in given.items() if name.endswith(path_ending)), None)
    return Reference(int(given["objectid"]), path, transform)


def _check_extensions(model: Attributes) -> None:
    for prefix in model.get("requiredextensions", "").split():
        namespace = model.get(f"xmlns:{prefix}", prefix)
        if not any(known in namespace for known in _UNDERSTOOD):
            raise FileError(f"It requires the 3MF extension {quoted(namespace)}, which is not supported.")
