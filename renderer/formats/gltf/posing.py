"""A glTF file that has been read, once more in the pose of an animation."""

from dataclasses import replace

import numpy as np

from renderer.base.limits import Limits
from renderer.formats.finishing import finished
from renderer.formats.gltf.accessors import Document
from renderer.formats.gltf.animation import root_at
from renderer.formats.gltf.container import open_container
from renderer.formats.gltf.materials import Materials
from renderer.formats.gltf.scene import read_scene
from renderer.formats.model import Animations, ModelFile, blaming
from renderer.formats.upload import Budget, Upload


def posed(model: ModelFile, animations: Animations, number: int, time: float, limits: Limits) -> ModelFile:
    """The geometry is read afresh. The materials are shared, so no texture is decoded twice."""
    upload, name = Upload(animations.files, Budget(limits)), animations.main_file
    upload.warnings += model.warnings
    with np.errstate(all="ignore"), blaming(name):
        root, binary = open_container(upload.files[name], upload)
        document = Document(root, binary, name, upload)
        document.root = root_at(document, number, time)
        materials = Materials(document)
        materials.surfaces.update(animations.surfaces)
        contents = read_scene(document, materials)
        return replace(model, mesh=finished(contents.mesh, upload), cameras=contents.cameras, warnings=upload.warnings)
