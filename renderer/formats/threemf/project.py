"""What a slicer keeps in a 3MF beside the model: the filaments' colours, each volume's kind, and the plates.

Bambu Studio and Orca make each volume a component of its object. PrusaSlicer makes it a run of the object's triangles.
"""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from renderer.formats.assembly import BYTES_PER_COPY
from renderer.formats.model import FileError, quoted
from renderer.formats.threemf.parsing import Attributes, check_size, parse_xml
from renderer.formats.upload import Upload
from renderer.scene.fields import Rgba

_LAYOUTS = ("Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config")
_SOLID, _NEGATIVE = ("normal_part", "ModelPart"), ("negative_part", "NegativeVolume")
_HEX = re.compile(rb"#([0-9a-fA-F]{6})")
# Settings take about 60 kB. These bound the time that is spent on searching them.
_LONGEST_SETTINGS, _MOST_FILAMENTS = 1 << 22, 256


@dataclass
class Volume:
    component: int | None = None
    """The id of the object that holds its mesh."""
    triangles: slice | None = None
    kind: str = _SOLID[0]
    filament: int = 0
    """From 1. With 0 it has its object's."""

    @property
    def is_solid(self) -> bool:
        return self.kind in _SOLID


@dataclass
class ObjectSettings:
    name: str = ""
    filament: int = 0
    volumes: list[Volume] = field(default_factory=list)

    def volumes_of(self, components: list[int]) -> list[Volume]:
        """Two volumes may share a mesh, so their order counts before their ids do."""
        if [volume.component for volume in self.volumes] == components:
            return self.volumes
        by_id = {volume.component: volume for volume in self.volumes}
        return [by_id.get(component, Volume()) for component in components]


@dataclass
class PlateSettings:
    name: str = ""
    instances: list[list[int]] = field(default_factory=list)
    """Each is an object's id, and which of that object's build items is meant."""


class Project:
    """It is empty for a 3MF that no slicer wrote."""

    def __init__(self, package: Upload) -> None:
        self.colors = _filament_colors(package)
        self.objects: dict[int, ObjectSettings] = {}
        self.plates: list[PlateSettings] = []
        self._budget = package.budget
        self._open: ObjectSettings | Volume | PlateSettings | list[int] | None = None
        self._object = ObjectSettings()
        for name in _LAYOUTS:
            if package.files.get(name):
                self._read(name, package)
        if any(volume.kind in _NEGATIVE for each in self.objects.values() for volume in each.volumes):
            package.warn("It has negative volumes. They are left out, and are not subtracted from their objects.")

    def _read(self, name: str, package: Upload) -> None:
        try:
            check_size(package.files[name], package.budget)
            parse_xml(package.files[name], self._element, namespaces=False)
        except FileError as error:
            self.objects, self.plates = {}, []
            package.warn(f"The slicer's settings in {quoted(name)} are ignored. {error}")

    def _element(self, tag: str, given: Attributes) -> None:
        if tag == "metadata":
            self._setting(given.get("key", ""), given.get("value", ""))
            return
        self._budget.spend(2 * BYTES_PER_COPY, "for its slicer's settings")
        match tag:
            case "object":
                self._open = self._object = self.objects[int(given["id"])] = ObjectSettings()
            case "part":
                self._open = Volume(int(given["id"]), kind=given.get("subtype", _SOLID[0]))
                self._object.volumes.append(self._open)
            case "volume":
                self._open = Volume(triangles=slice(max(int(given["firstid"]), 0), max(int(given["lastid"]) + 1, 0)))
                self._object.volumes.append(self._open)
            case "plate":
                self._open = PlateSettings()
                self.plates.append(self._open)
            case "model_instance" if self.plates:
                self._open = [-1, 0]
                self.plates[-1].instances.append(self._open)

    def _setting(self, key: str, value: str) -> None:
        match self._open, key:
            case (ObjectSettings() as named, "name") | (PlateSettings() as named, "plater_name"):
                named.name = value
            case ObjectSettings() | Volume() as printed, "extruder":
                printed.filament = min(max(int(value or 0), 0), _MOST_FILAMENTS + 1)
            case Volume() as volume, "volume_type":
                volume.kind = value
            case Volume() as volume, "modifier" if value == "1" and volume.is_solid:
                volume.kind = "ParameterModifier"
            case list() as instance, "object_id" | "instance_id":
                instance[key == "instance_id"] = int(value)


def _filament_colors(package: Upload) -> list[Rgba | None]:
    as_json = package.files.get("Metadata/project_settings.config", b"")[:_LONGEST_SETTINGS]
    if listed := re.search(rb'"filament_colour"\s*+:\s*+\[([^][]*+)', as_json):
        return _colors(listed[1], b",")
    as_lines = package.files.get("Metadata/Slic3r_PE.config", b"")[:_LONGEST_SETTINGS]
    found = (re.search(rb"(?m)^[; ]*+%s_colour *+=(.*)" % key, as_lines) for key in (b"extruder", b"filament"))
    extruders, filaments = (_colors(line[1], b";") if line else [] for line in found)
    return [first or second for first, second in zip_longest(extruders, filaments)]


def _colors(text: bytes, separator: bytes) -> list[Rgba | None]:
    colors: list[Rgba | None] = []
    for word in text.split(separator, _MOST_FILAMENTS)[:_MOST_FILAMENTS]:
        if found := _HEX.search(word):
            red, green, blue = bytes.fromhex(found[1].decode())
            colors.append((red / 255, green / 255, blue / 255, 1.0))
        else:
            colors.append(None)
    return colors
