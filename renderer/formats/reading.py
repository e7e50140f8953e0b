"""From uploaded bytes to one mesh."""

import posixpath
from collections.abc import Callable, Mapping
from importlib import import_module

import numpy as np

from renderer.base.limits import Limits
from renderer.formats.archives import without_archives
from renderer.formats.detection import choose_model
from renderer.formats.finishing import finished
from renderer.formats.model import Contents, FileError, ModelFile, Part, blaming
from renderer.formats.upload import Budget, Upload
from renderer.scene.mesh import with_normals_in_front

__all__ = ["ModelFile", "read_model", "warm_up"]

# Each is imported when its first file comes, which keeps starting a process quick.
_READERS = {
    "obj": "renderer.formats.obj",
    "stl": "renderer.formats.stl",
    "ply": "renderer.formats.ply",
    "off": "renderer.formats.off",
    "gltf": "renderer.formats.gltf.scene",
    "glb": "renderer.formats.gltf.scene",
    "3mf": "renderer.formats.threemf.build",
    "dae": "renderer.formats.collada.scene",
    "fbx": "renderer.formats.native.assimp:read_fbx",
    "3ds": "renderer.formats.native.assimp:read_3ds",
    "step": "renderer.formats.native.cad:read_step",
    "iges": "renderer.formats.native.cad:read_iges",
    "las": "renderer.formats.clouds.las",
    "laz": "renderer.formats.clouds.las",
    "pcd": "renderer.formats.clouds.pcd",
    "pts": "renderer.formats.clouds.xyz",
    "xyz": "renderer.formats.clouds.xyz",
}
_Z_UP = ("stl", "3mf", "3ds", "step", "iges", "las", "laz", "pcd", "pts", "xyz")


def read_model(files: Mapping[str, bytes], limits: Limits) -> ModelFile:
    """Read the model among some files, given by relative name. A name may be empty, and a file may be a zip.

    Raises `UnknownFormatError` if none is a model, and `RequestError` if it is damaged or past a limit.
    """
    budget = Budget(limits)
    upload = Upload(without_archives(files, budget), budget)
    # Any number in a file may be NaN or overflow. `finished` deals with what comes of that.
    with np.errstate(all="ignore"):
        name, kind = choose_model(upload)
        module, _, function = _READERS[kind].partition(":")
        read: Callable[[bytes, str, Upload], Contents] = getattr(import_module(module), function or "read")
        with blaming(name):
            if not upload.files[name] or upload.files[name].isspace():
                raise FileError("It is empty.")
            contents = read(upload.files[name], name, upload)
            mesh = finished(contents.mesh, upload)
        if kind not in ("gltf", "glb"):  # glTF prescribes that normals are used as they are.
            mesh = with_normals_in_front(mesh)
    parts = contents.parts
    if parts is None:
        parts = [Part(posixpath.splitext(posixpath.basename(name))[0], 0, mesh.faces.rows)]
    up = contents.up or ("z" if kind in _Z_UP else "y")
    return ModelFile(
        mesh,
        kind,
        up,
        parts,
        upload.warnings,
        contents.cameras,
        contents.animations,
        1.0 if kind in ("gltf", "glb") else contents.unit,
        contents.plates,
    )


def warm_up() -> None:
    """Compile the readers' kernels, or load them from the cache, so that no upload waits for that."""
    header = b"ply\nformat %s 1.0\nelement vertex 1\nproperty uchar x\nproperty uchar y\nproperty uchar z\nend_header\n"
    for sample in (header % b"ascii" + b"0 0 0\n", header % b"binary_little_endian" + bytes(3)):
        read_model({"": sample}, Limits())
    for face in (b"f 1 2 3", b"f 1//1 2//1 3//1"):
        read_model({"": b"v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\n" + face}, Limits())
