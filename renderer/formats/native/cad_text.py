"""What is read from the text of STEP and IGES files without OpenCASCADE: their units, and their references."""

import re
from contextlib import suppress

from renderer.base import deadline
from renderer.base.pieces import PIECE
from renderer.formats.upload import Upload

# The entities through which a STEP file can name another, in their long and short spellings.
_REFERRING = re.compile(
    rb"(?i)(?<![A-Z_])(?:DOCUMENT_FILE|DCMFL|APPLIED_DOCUMENT_REFERENCE|APDCRF"
    rb"|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT|AEIA)(?![A-Z_])"
)
_WITH_DOCUMENTS = rb"(?i)(?<![A-Z_])(?:PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS|PDWAD)(?![A-Z_])"
# The second choice passes over the rest of an entity that has no list, so that no text is searched twice.
_DOCUMENT_LIST = re.compile(_WITH_DOCUMENTS + rb"(?:([^;]{0,999}?),\s*+\([\s#0-9,]*+\)|[^;]*+)")
_CONTEXT = re.compile(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*+\(\s*+\(([\s#0-9,]{1,200})")
_PREFIXES = {b"$": 1.0, b"KILO": 1e3, b"DECI": 0.1, b"CENTI": 0.01, b"MILLI": 1e-3, b"MICRO": 1e-6, b"NANO": 1e-9}
_IGES_UNITS = {1: 0.0254, 2: 1e-3, 4: 0.3048, 5: 1609.344, 6: 1.0, 7: 1e3, 8: 2.54e-5, 9: 1e-6, 10: 0.01, 11: 2.54e-8}
_IGES_STRING = re.compile(rb" *+([0-9]{1,4})H")
_IGES_UNIT_PLACE = 13


def without_references(text: bytes, upload: Upload) -> bytes:
    """OpenCASCADE would open the paths that those name, so they become entities that it does not know."""
    pieces, first, found = [], 0, 0
    while first < len(text):
        deadline.check()
        end = text.find(b";", first + PIECE) + 1 or len(text)
        piece, first = text[first:end], end
        upper = piece.upper()
        if any(word in upper for word in (b"DOCUMENT", b"EXTERNAL_ID", b"DCMFL", b"APDCRF", b"AEIA", b"PDWAD")):
            piece, lists = _DOCUMENT_LIST.subn(_without_list, piece)
            piece, others = _REFERRING.subn(b"LEFT_OUT", re.sub(_WITH_DOCUMENTS, b"LEFT_OUT", piece))
            found += lists + others
        pieces.append(piece)
    if found:
        upload.warn("It refers to other files, which are not read. Export an assembly as one file.")
    return b"".join(pieces)


def _without_list(found: re.Match[bytes]) -> bytes:
    return found[0] if found[1] is None else b"PRODUCT_DEFINITION" + found[1]


def step_unit(text: bytes) -> float | None:
    """In metres: that of the first context, which is where its coordinates are."""
    context = _CONTEXT.search(text)
    for number in re.findall(rb"#([0-9]+)", context[1])[:4] if context else ():
        unit = _entity(text, number)
        if b"LENGTH_UNIT" not in unit:
            continue
        factor = 1.0
        if based := re.search(rb"CONVERSION_BASED_UNIT\('[^']*',#([0-9]+)", unit):
            measure = re.search(rb"\(([0-9]+\.?[0-9]*(?:E[-+]?[0-9]+)?)\)?,#([0-9]+)", _entity(text, based[1]))
            if not measure:
                return None
            factor, unit = float(measure[1]), _entity(text, measure[2])
        if (metric := re.search(rb"SI_UNIT\(\.?(\$|[A-Z]+)\.?,\.METRE", unit)) and metric[1] in _PREFIXES:
            return float(f"{factor * _PREFIXES[metric[1]]:.12g}") if 1e-12 < factor < 1e12 else None
    return None


def _entity(text: bytes, number: bytes) -> bytes:
    deadline.check()
    found = re.search(rb"#%s\s*+=([^;]{0,999})" % number, text)
    return b"".join(found[1].split()) if found else b""


def iges_unit(text: bytes) -> float | None:
    """From the global section, a list of values whose strings begin with their lengths."""
    section = b"".join(line[:72] for line in text[: 1 << 16].splitlines() if line[72:73] == b"G")
    separator = section[2:3] if section.startswith(b"1H") else b","
    at = 0
    for _ in range(_IGES_UNIT_PLACE):
        if string := _IGES_STRING.match(section, at):
            at = string.end() + int(string[1])
        if not (at := section.find(separator, at) + 1):
            return None
    with suppress(ValueError):
        return _IGES_UNITS.get(int(section[at:].partition(separator)[0].strip() or 1))
    return None
