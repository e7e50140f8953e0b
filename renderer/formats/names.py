"""The formats that can be read. Importing this loads no reader."""

import unicodedata

# Of several models in one upload, usually one thing in several formats, the one that can say most is read.
FORMATS = ("glb", "gltf", "3mf", "obj", "ply", "off", "stl")
MODEL_SUFFIXES = frozenset(f".{suffix}" for suffix in (*FORMATS, "zip"))


def folded_name(name: str) -> str:
    """In one spelling, whatever its letter case. macOS keeps accents as separate characters."""
    return unicodedata.normalize("NFC", name).casefold()
