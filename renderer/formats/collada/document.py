"""A COLLADA file's XML as a tree, with its references and its lists of numbers."""

from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.base.pieces import pieces_of
from renderer.formats.encodings import as_utf8, plain_text
from renderer.formats.model import FileError, quoted
from renderer.formats.table import read_table
from renderer.formats.upload import Upload

_BYTES_PER_TAG = 256
# Expat reads an unfinished tag again with every piece, which is quadratic for a vast one.
_LONGEST_TAG = 1 << 23


class Document:
    def __init__(self, data: bytes, name: str, upload: Upload) -> None:
        self.name, self.upload = name, upload
        text = as_utf8(data).lstrip()
        upload.budget.spend(len(text) + (text.count(b"<") + text.count(b"=")) * _BYTES_PER_TAG, "to read its XML")
        self.root = _tree(text)
        if self.root.tag != "COLLADA":
            raise FileError(f"It is not COLLADA: its XML begins with {quoted(self.root.tag)}.")
        # Exporters give one id to things of different kinds.
        self._by_id = {(each.tag, each.get("id")): each for each in self.root.iter() if "id" in each.attrib}
        self._numbers: dict[Element, Floats] = {}

    def find(self, url: str | None, *tags: str) -> Element | None:
        """Only within this file."""
        deadline.check()
        name = (url or "").strip().removeprefix("#")
        found = (self._by_id.get((tag, spelling)) for spelling in (name, unquote(name)) for tag in tags)
        return next((each for each in found if each is not None), None)

    def numbers(self, element: Element | None, count: int | None = None) -> Floats:
        """Not to be written to."""
        if element is None:
            return np.zeros(count or 0)
        if element not in self._numbers:
            deadline.check()
            table = read_table(plain_text((element.text or "").encode()), self.upload)
            if table.keywords.any() or np.isnan(table.numbers).any():
                raise FileError(f"A <{element.tag}> holds something that is not a number.")
            self.upload.budget.spend(table.numbers.nbytes, "for its numbers")
            self._numbers[element] = table.numbers
        if count is not None and len(self._numbers[element]) != count:
            raise FileError(f"A <{element.tag}> needs {count} numbers, and has {len(self._numbers[element]):,}.")
        return self._numbers[element]


def whole(element: Element, attribute: str, default: int = 0) -> int:
    text = element.get(attribute, str(default)).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise FileError(f"The {attribute} of a <{element.tag}> is {quoted(text)}, and must be a whole number.")
    return int(text)


def _tree(text: bytes) -> Element:
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, given: builder.start(tag.rpartition(":")[2], given)
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    done = 0
    try:
        for piece in pieces_of(text):
            parser.Parse(piece, False)
            if done - parser.CurrentByteIndex > _LONGEST_TAG:
                raise FileError(f"Its XML has a tag or a comment of more than {_LONGEST_TAG:,} bytes.")
            done += len(piece)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise FileError(f"Its XML is damaged or truncated: {error}.") from None
    return builder.close()


def _refuse_declaration(*_: object) -> None:
    raise FileError("Its DOCTYPE declares entities or attributes, which are not read.")
