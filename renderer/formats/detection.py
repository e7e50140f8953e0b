"""Which format a file has, by its content first and its name second, and which file is the model."""

import posixpath
import re

from renderer.base.errors import UnknownFormatError
from renderer.formats import off, stl
from renderer.formats.archives import is_zip
from renderer.formats.encodings import plain_text
from renderer.formats.model import quoted
from renderer.formats.names import BY_SUFFIX, FORMATS, KNOWN
from renderer.formats.upload import Upload

_SAMPLE = 1 << 16
_PREAMBLE = rb"(?i)(?:\s|#[^\r\n]*+)*+"
_OPENINGS = {
    "ply": re.compile(_PREAMBLE + rb"ply\s"),
    "off": off.KEYWORD,
    "stl": re.compile(_PREAMBLE + rb"(?:solid.{0,999}?[\s\0](?:facet|endsolid)\b|facet\s+normal\s)", re.DOTALL),
    "dae": re.compile(rb"\s*+(?=<).{0,4000}?<(?:\w++:)?COLLADA[\s>]", re.DOTALL),
    "fbx": re.compile(rb"Kaydara FBX Binary|(?:\s|;[^\r\n]*+)*+FBXHeaderExtension:"),
    "step": re.compile(rb"\s*+ISO-10303-21\s*+;"),
    "iges": re.compile(rb"[^\r\n]{72}S[ 0]{6}1"),
    "pcd": re.compile(_PREAMBLE + rb"(?:version\s++[.0-9]++\s(?:\s|#[^\r\n]*+)*+)?(?:fields|columns)[ \t]"),
}
# Perhaps a title, a heading and a count, and then rows of three numbers or more.
_POINT_ROWS = re.compile(
    _PREAMBLE + rb"(?:[^\r\n\0{\[<]*+[\r\n]++){0,3}?"
    rb"(?:[ \t]*+(?:[-+]?[.0-9][-+.0-9e]*+(?:[ \t,;]++|(?=[\r\n]|$))){3,}+(?:[\r\n]++|$)){3}"
)
_OBJ_VERTEX = re.compile(rb"(?i)(?:^|[\r\n])[ \t]*+v[ \t\\]\s*+[-+.,0-9]")
_GLTF_KEYS = (b'"asset"', b'"accessors"', b'"bufferViews"')


def choose_model(upload: Upload) -> tuple[str, str]:
    """The name and the format of the file to read."""
    formats = {name: found for name, data in upload.files.items() if (found := format_of(data, name))}
    if not any(upload.files.values()) and not formats:
        raise UnknownFormatError("", "The upload is empty.")
    if not formats:
        names = ", ".join(quoted(name) for name in sorted(upload.files)[:5] if name)
        known = f"{KNOWN}, loose or in a zip"
        raise UnknownFormatError("", f"There is no model of a known format in {names or 'the upload'}. Known: {known}.")
    named = [name for name in formats if _suffix(name) in BY_SUFFIX]
    chosen, *others = sorted(
        named or formats, key=lambda name: (FORMATS.index(formats[name]), -len(upload.files[name]), name)
    )
    if others:
        left = ", ".join(map(quoted, others[:5])) + (", ..." if len(others) > 5 else "")
        upload.warn(f"The upload holds several models. {quoted(chosen)} is read; left out: {left}.")
    return chosen, formats[chosen]


def format_of(data: bytes, name: str) -> str | None:
    """For a file that is no plain zip archive."""
    if is_zip(data):
        return "3mf"
    if data.startswith(b"glTF") and data[5:8] == bytes(3):
        return "glb"
    if stl.has_exact_size(data):
        return "stl"
    if data.startswith(b"LASF"):
        return "laz" if data[104:105] >= b"\x80" else "las"
    if data.startswith(b"MM") and data[6:8] in (b"\2\0", b"==") and b"==" in data[6:24]:
        return "3ds"
    text = plain_text(data[:_SAMPLE])
    for found, opening in _OPENINGS.items():
        if opening.match(text):
            return found
    if text.lstrip().startswith(b"{") and any(key in text or key in data for key in _GLTF_KEYS):
        return "gltf"
    if _OBJ_VERTEX.search(text) and b"\0" not in text[:1024]:
        return "obj"
    if _suffix(name) in BY_SUFFIX:
        return BY_SUFFIX[_suffix(name)]
    if _POINT_ROWS.match(text):
        return "xyz"
    return "stl" if stl.resembles_binary(data) else None


def _suffix(name: str) -> str:
    return posixpath.splitext(name)[1][1:].lower()
