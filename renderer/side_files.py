"""Model files on a disk, with the side files that they name.

A name in a model is never opened as a path. It only picks among the files in and below the model's own folder.
The client uses this too, so it imports no reader.
"""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from renderer.formats.encodings import plain_text
from renderer.formats.names import MODEL_SUFFIXES, folded_name

# The model may lie in a home folder, so the search for its side files is bounded.
_DEEPEST, _MOST_FILES = 3, 50_000
_LONGEST_NAME = 765  # 255 bytes, each percent-encoded.
_OPENING = 1 << 16
_COMMENTS = rb"(?i)(?:\s|#[^\r\n]*+)*+"
_PLY = re.compile(_COMMENTS + rb"ply\s")
_NAMES_NONE = re.compile(_COMMENTS + rb"(?:solid|facet|\w*off\b|iso-10303|version\s|[-+.0-9])")
_NOT_OBJ = re.compile(_COMMENTS + rb"(?:ply\s|[{<;]|Kaydara|MM)")
_BINARY_WITH_NAMES = (b"Kaydara FBX", b"MM")
_JSON_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})")


def with_side_files(path: Path, data: bytes) -> dict[str, bytes]:
    """The model's `data`, and the materials, buffers and images that it names, by relative name."""
    files = {_as_text(path.name): data}
    text = _text_with_names(data)
    if not text:
        return files
    nearby = [file for file in islice(_files_below(path.parent), _MOST_FILES) if _may_be_side_file(file)]
    wanted = _named_in(text, nearby)
    if not _NOT_OBJ.match(text):
        wanted += [file for file in nearby if folded_name(file.name) == folded_name(f"{path.stem}.mtl")]
    for library in {file for file in wanted if file.suffix.lower() == ".mtl" and file.is_file()}:
        wanted += _named_in(plain_text(library.read_bytes()), nearby)
    for file in set(wanted):
        if file.is_file():
            files.setdefault(_as_text(file.relative_to(path.parent).as_posix()), file.read_bytes())
    return files


def _files_below(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        is_deepest = len(Path(parent).relative_to(folder).parts) == _DEEPEST
        folders[:] = [] if is_deepest else sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in names)


def _may_be_side_file(file: Path) -> bool:
    suffix = file.suffix.lower()
    # A suffix of digits would be found in every number.
    return suffix not in MODEL_SUFFIXES and suffix.isascii() and suffix[1:2].isalpha()


def _text_with_names(data: bytes) -> bytes:
    """The part of a model that may name other files. Most formats name none."""
    if data.startswith(_BINARY_WITH_NAMES):
        return data
    if data.startswith(b"glTF"):
        return data[20 : 20 + int.from_bytes(data[12:16], "little")]
    opening = plain_text(data[:_OPENING])
    if _PLY.match(opening):
        return opening
    return b"" if b"\0" in opening[:1024] or _NAMES_NONE.match(opening) else plain_text(data)


def _named_in(text: bytes, candidates: Iterable[Path]) -> list[Path]:
    """One pass over a text that may be huge finds the suffixes; names are then sought just before those."""
    files = list(candidates)
    if not files:
        return []
    suffixes = b"|".join({re.escape(file.suffix[1:].lower().encode()) for file in files})
    ending = b"" if text.startswith(_BINARY_WITH_NAMES) else rb"\b"  # There, any byte may follow a name.
    ends = (match.end() for match in re.finditer(rb"\.(?i:%s)%s" % (suffixes, ending), text))
    mentions = b"\n".join(text[max(0, end - _LONGEST_NAME) : end] for end in islice(ends, 10_000))
    utf8 = mentions.decode(errors="replace")
    unescaped = unquote(_JSON_ESCAPE.sub(lambda match: chr(int(match[1], 16)), utf8))
    spellings = folded_name("\n".join({utf8, unescaped, mentions.decode("latin-1")}))
    return [file for file in files if folded_name(file.name) in spellings]


def _as_text(name: str) -> str:
    """A file's name may hold bytes that are no characters."""
    return os.fsencode(name).decode(errors="replace")
