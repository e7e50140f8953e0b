"""The layout of a PLY file: its header, and the elements that it declares."""

import re
from dataclasses import dataclass, field

import numpy as np

from renderer.formats.encodings import plain_text
from renderer.formats.model import FileError, quoted
from renderer.formats.records import Body, Column, Field
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload

_TYPES = {
    name: np.dtype(dtype)
    for dtype, classic in [
        ("int8", "char"),
        ("uint8", "uchar"),
        ("int16", "short"),
        ("uint16", "ushort"),
        ("int32", "int"),
        ("uint32", "uint"),
        ("int64", "long"),
        ("uint64", "ulong"),
        ("float16", "half"),
        ("float32", "float"),
        ("float64", "double"),
    ]
    for name in (dtype, classic)
} | {"bool": np.dtype("uint8")}
_ENCODINGS = ("ascii", "binary_little_endian", "binary_big_endian")
_END = re.compile(rb"(?i)[\r\n][ \t]*end_header[ \t]*")
_BOOL = re.compile(rb"(?i)property\s+bool\s")
_LONGEST_HEADER = 1 << 20


@dataclass
class Element:
    name: str
    rows: int = 0
    fields: list[Field] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)


@dataclass
class _Header:
    encoding: str = ""
    elements: list[Element] = field(default_factory=list)
    textures: list[str] = field(default_factory=list)
    doubt: str = ""
    """A sentence on the last line that was not understood, for when something is then missing."""


def read_elements(data: bytes, upload: Upload) -> tuple[dict[str, Element], list[str]]:
    """The elements that have rows, by name in lower case, and the texture files that comments name."""
    if not _END.search(data, 0, _LONGEST_HEADER):
        data = plain_text(data)
    header, end = _read_header(data)
    table = None
    if header.encoding == "ascii":
        text = plain_text(data)
        end = end if text is data else _read_header(text)[1]
        if _BOOL.search(text, 0, end):
            text = text[:end] + text[end:].lower().replace(b"true", b"1").replace(b"false", b"0")
        table = read_table(text, upload, end)
        table.require_numbers()
        body = Body(table.numbers, upload.budget)
    else:
        # The body may begin with a line feed, so the header's last line ends only as the one before it did.
        ending = b"\r\n" if re.search(rb"(?i)\r\n[ \t]*end_header", data[:end]) else b"\n"
        end += len(ending) if data.startswith(ending, end) else 1
        body = Body(np.frombuffer(data, np.uint8)[end:], upload.budget, header.encoding == "binary_big_endian")
    for element in header.elements:
        if element.name == "face" and element.rows and not element.fields:
            raise FileError(f"Its header counts faces, but gives them no properties.{header.doubt}")
        element.columns = body.read(element.fields, element.rows, f"{quoted(element.name)} rows")
        if table:
            _require_line_end(table, body.position, element)
    if len(body.units) - body.position > (0 if table else len(b"\r\n")):
        upload.warn("The file goes on after the rows that its header counts. The rest is ignored.")
    return {element.name: element for element in header.elements if element.columns}, header.textures


def _require_line_end(table: Table, position: int, element: Element) -> None:
    line = table.line_of(position)
    if table.starts[line] != position and len(table) > 1:
        cause = f"The {element.rows:,} {quoted(element.name)} rows end within this line"
        raise table.fault(line, f"{cause}, so a count or the properties in the header are wrong")


def _read_header(data: bytes) -> tuple[_Header, int]:
    end = _END.search(data, 0, _LONGEST_HEADER)
    if not end:
        raise FileError("It is truncated, or not a PLY file: there is no end_header line.")
    header = _Header()
    text = plain_text(data[: end.start()]).decode(errors="replace")
    for line in re.split(r"[\r\n]+", re.sub(r"[ \t]\\(?:\r\n|\r|\n)", " ", text)):
        match line.lower().partition("#")[0].split():
            case ["comment", "texturefile", _, *_]:
                header.textures.append(line.split(None, 2)[2].strip())
            case ["format", encoding, *_] if encoding in _ENCODINGS:
                header.encoding = encoding
            case ["element", name, rows] if re.fullmatch(r"[0-9]{1,30}", rows):
                header.elements.append(Element(name, int(rows)))
            case ["property", kind, name] if header.elements and kind in _TYPES:
                header.elements[-1].fields.append(Field(name, _TYPES[kind]))
            case ["property", "list", count, kind, name] if header.elements and {count, kind} <= _TYPES.keys():
                header.elements[-1].fields.append(Field(name, _TYPES[kind], _TYPES[count]))
            case ["format" | "element" | "property", *_]:
                raise FileError(f"The header line {quoted(line)} is not valid PLY.")
            case [keyword, *_] if keyword not in ("ply", "comment", "obj_info"):
                header.doubt = f" The line {quoted(line)} is not PLY, and was skipped."
    if not header.encoding:
        raise FileError(f"Its header has no format line. That names one of {', '.join(_ENCODINGS)}.{header.doubt}")
    return header, end.end()
