"""Files on a disk: models and requests to read, and pictures to write."""

import gzip
import io
import json
import os
import re
import uuid
import zlib
from pathlib import Path

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.formats.detection import format_of
from renderer.formats.encodings import as_utf8
from renderer.formats.names import MODEL_SUFFIXES
from renderer.formats.reading import ModelFile, read_model
from renderer.side_files import with_side_files
from renderer.wording import in_pythons_words

GZIP_MAGIC = b"\x1f\x8b"
_SCENE_AS_OBJECT = re.compile(rb'"scene"\s*:\s*\{')


@in_pythons_words()
def load_model(path: str | os.PathLike[str], limits: Limits | None = None) -> ModelFile:
    """Read a model file, or a zip that holds one, for `render`'s `models`. Raises RequestError or OSError."""
    return read_model(with_side_files(Path(path), Path(path).read_bytes()), limits or Limits())


def is_request(name: str, data: bytes) -> bool:
    """Whether a file is a request in JSON, which may be gzipped, rather than a model."""
    suffix = Path(name).suffix.lower()
    opening = data[:256].decode(json.detect_encoding(data), "ignore").lstrip()
    may_be_request = suffix == ".json" or data.startswith(GZIP_MAGIC) or opening.startswith("{")
    return may_be_request and suffix not in MODEL_SUFFIXES and not is_gltf(data)


def is_gltf(data: bytes) -> bool:
    """A request may hold any of glTF's words, as a name. But glTF's own `scene` is a number."""
    return format_of(data, "") == "gltf" and not _SCENE_AS_OBJECT.search(as_utf8(data))


def unpacked(data: bytes, limits: Limits) -> bytes:
    """A file's content, gzipped or not. It is unpacked in pieces, so that a bomb is refused at the limit."""
    if not data.startswith(GZIP_MAGIC):
        return data
    plain = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while plain.write(file.read(1 << 20)):
                limits.check("max_unpacked_bytes", plain.tell(), "bytes to unpack", "")
    except (OSError, EOFError, zlib.error) as error:
        raise RequestError("", f"This gzip file is damaged: {error}.") from None
    return plain.getvalue()


def save(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a file which exists can be taken as done."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)  # A pipe or a device must not be replaced.
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".viewpipe-{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
