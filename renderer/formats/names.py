"""The formats that can be read. Importing this loads no reader."""

import unicodedata

# Of several models in one upload, usually one thing in several formats, the one that can say most is read.
# New formats go last, so that a stored zip keeps showing the same model.
FORMATS: tuple[str, ...] = ("glb", "gltf", "3mf", "obj", "ply", "off", "stl")
FORMATS += ("dae", "fbx", "3ds", "step", "iges", "las", "laz", "pcd", "pts", "xyz")
BY_SUFFIX = {name: name for name in FORMATS} | {"stp": "step", "igs": "iges"}
MODEL_SUFFIXES = frozenset(f".{suffix}" for suffix in (*BY_SUFFIX, "zip"))
KNOWN = "OBJ, STL, PLY, OFF, glTF, GLB, 3MF, COLLADA, FBX, 3DS, STEP, IGES, LAS, LAZ, PCD, PTS and XYZ"


def folded_name(name: str) -> str:
    """In one spelling, whatever its letter case. macOS keeps accents as separate characters."""
    return unicodedata.normalize("NFC", name).casefold()
