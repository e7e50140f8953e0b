"""A 3MF package's build: the items on the plate, and the components that they are made of."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.formats.archives import unzip
from renderer.formats.assembly import BYTES_PER_COPY, assemble
from renderer.formats.images import Images
from renderer.formats.model import Contents, FileError, Part, Plate, blaming, quoted
from renderer.formats.threemf.markup import ModelPart, Reference, read_part
from renderer.formats.threemf.parsing import Attributes, check_size, parse_xml
from renderer.formats.threemf.project import ObjectSettings, Project
from renderer.formats.threemf.properties import Properties
from renderer.formats.threemf.volumes import as_printed
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_MILLIMETERS = {"micron": 0.001, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
_DEEPEST = 200


class _Placed(NamedTuple):
    """Copies of meshes, as `assemble` takes them."""

    choices: Array
    matrices: Floats


def read(data: bytes, name: str, upload: Upload) -> Contents:
    package = _Package(Upload(unzip(data, upload.budget), upload.budget))
    root = package.root
    part = package.part(root)
    items = part.items or _unused_objects(part)
    placed = [package.place(item, root, ()) for item in items]
    face_counts = np.array([mesh.face_count for mesh in package.meshes], np.int64)
    parts = []
    first = 0
    for item, (choices, _) in zip(items, placed, strict=True):
        path = package.path(item, root)
        label = package.settings(path, item.object).name or package.part(path).objects[item.object].name
        parts.append(Part(label or f"object {item.object}", first, int(face_counts[choices].sum())))
        first += parts[-1].faces
    for warning in package.contents.warnings:
        upload.warn(warning)
    mesh = assemble(package.meshes, *_joined(placed), upload.budget)
    unit = _MILLIMETERS.get(part.unit, 1.0) / 1000
    return Contents(mesh, parts, unit=unit, plates=_plates(package.project, items, parts))


def _plates(project: Project, items: list[Reference], parts: list[Part]) -> tuple[Plate, ...]:
    """Those that hold anything, under the numbers that the slicer shows."""
    seen: Counter[int] = Counter()
    unplaced = {}
    for number, item in enumerate(items):
        if parts[number].faces:
            unplaced[item.object, seen[item.object]] = number
        seen[item.object] += 1
    plates = []
    for number, plate in enumerate(project.plates, 1):
        if held := [unplaced.pop((owner, copy)) for owner, copy in plate.instances if (owner, copy) in unplaced]:
            plates.append(Plate(number, plate.name, sorted(held)))
    return tuple(plates)


class _Package:
    def __init__(self, contents: Upload) -> None:
        self.contents = contents
        self.meshes: list[Mesh] = []
        self._images = Images(contents)
        self._parts: dict[str, ModelPart] = {}
        self._properties: dict[str, Properties] = {}
        self._objects: dict[tuple[str, int, int], _Placed] = {}
        self.project = Project(contents)
        self.root = self._find_root()

    def _find_root(self) -> str:
        targets = []

        def note(tag: str, given: Attributes) -> None:
            if given.get("Type", "").endswith("/3dmodel"):
                targets.append(given["Target"])

        if relationships := self.contents.find("/_rels/.rels", ""):
            with blaming(relationships):
                check_size(self.contents.files[relationships], self.contents.budget)
                parse_xml(self.contents.files[relationships], note, namespaces=False)
        for target in [*targets[:1], "/3D/3dmodel.model"]:
            if found := self.contents.find(target, ""):
                return found
        raise FileError("The package holds no 3D model part.")

    def part(self, path: str) -> ModelPart:
        if path not in self._parts:
            with blaming(path):
                self._parts[path] = read_part(self.contents.files[path], self.contents)
            self._properties[path] = Properties(self._parts[path], self._images)
        return self._parts[path]

    def path(self, reference: Reference, within: str) -> str:
        found = self.contents.find(reference.path, "") if reference.path else within
        if found is None:
            raise FileError(f"The part {quoted(str(reference.path))} is not in the package.")
        return found

    def settings(self, path: str, number: int) -> ObjectSettings:
        return (self.project.objects.get(number) if path == self.root else None) or ObjectSettings()

    def place(
        self, reference: Reference, within: str, above: tuple[tuple[str, int], ...], filament: int = 0
    ) -> _Placed:
        path = self.path(reference, within)
        key = (path, reference.object)
        if key in above:
            raise FileError(f"Its components form a cycle: object {reference.object} contains itself.")
        if len(above) > _DEEPEST:
            raise FileError(f"Its components are nested more than {_DEEPEST} deep.")
        if (*key, filament) not in self._objects:
            self._objects[*key, filament] = self._expand(path, reference.object, (*above, key), filament)
        choices, matrices = self._objects[*key, filament]
        self.contents.budget.spend(len(choices) * 2 * BYTES_PER_COPY, "to place its components")
        # The file's matrices are for row vectors. Another part may have another unit.
        matrix = np.eye(4)
        matrix[:3] = np.reshape(reference.transform, (4, 3)).T
        matrix[:3, :3] *= _MILLIMETERS.get(self.part(path).unit, 1.0) / _MILLIMETERS.get(self.part(within).unit, 1.0)
        return _Placed(choices, matrix @ matrices)

    def _expand(self, path: str, number: int, above: tuple[tuple[str, int], ...], filament: int) -> _Placed:
        given = self.part(path).objects.get(number)
        if given is None:
            raise FileError(f"It uses object {number}, which {quoted(path)} does not define.")
        settings = self.settings(path, number)
        filament = settings.filament or filament
        placed = []
        if given.corners:
            mesh = self._properties[path].mesh(given)
            if self.project.colors or settings.volumes:
                own = settings.volumes_of([number])[0].filament or filament
                mesh = as_printed(mesh, given, settings.volumes, own, self.project.colors, self.contents.budget)
            placed.append(_Placed(np.array([len(self.meshes)]), np.eye(4)[None]))
            self.meshes.append(mesh)
        volumes = settings.volumes_of([component.object for component in given.components])
        for component, volume in zip(given.components, volumes, strict=True):
            if volume.is_solid:
                placed.append(self.place(component, path, above, volume.filament or filament))
        return _joined(placed)


def _joined(placed: list[_Placed]) -> _Placed:
    choices = np.concatenate([np.empty(0, np.int64), *(each.choices for each in placed)])
    return _Placed(choices, np.concatenate([np.empty((0, 4, 4)), *(each.matrices for each in placed)]))


def _unused_objects(part: ModelPart) -> list[Reference]:
    """What to show where the build is empty."""
    used = {component.object for given in part.objects.values() for component in given.components}
    unmoved = np.eye(4, 3).ravel().tolist()
    return [Reference(number, None, unmoved) for number in part.objects if number not in used]
