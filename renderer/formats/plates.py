"""One plate of a slicer's project, as a model of its own."""

from dataclasses import replace

import numpy as np

from renderer.base.arrays import ranges
from renderer.base.errors import RequestError
from renderer.formats.finishing import without_unused_vertices
from renderer.formats.model import ModelFile


def on_plate(model: ModelFile, number: int | None) -> ModelFile:
    """What `ModelFile.on_plate` keeps."""
    numbers = [plate.number for plate in model.plates] or [1]
    listed = ", ".join(map(str, numbers[:50]))
    if number is None:
        first = model.on_plate(numbers[0])
        if len(numbers) > 1:
            more = f"It has {len(numbers)} plates ({listed}), and plate {numbers[0]} is drawn. Choose one with 'plate'."
        elif first.mesh is not model.mesh:
            more = "Objects that stand on no plate are left out."
        else:
            return first
        return replace(first, warnings=[*first.warnings, more])
    if number not in numbers:
        raise RequestError("", f"The model has nothing on plate {number}. Its plates are: {listed}.")
    plate = model.plates[numbers.index(number)]
    held = [model.parts[part] for part in plate.parts]
    mesh, faces = model.mesh, model.mesh.numbered_faces()
    firsts, ends = np.searchsorted(faces, [(part.first_face, part.first_face + part.faces) for part in held]).T
    if (ends - firsts).sum() < mesh.faces.rows:
        mesh = without_unused_vertices(replace(mesh, face_numbers=faces).only_faces(ranges(firsts, ends - firsts)))
    return replace(model, mesh=mesh, plates=(plate,))
