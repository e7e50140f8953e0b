"""Model files in the forms that Python has them in, as contents by name."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from viewpipe._name_clash import other_renderer


def is_content(value: object) -> bool:
    return isinstance(value, bytes | bytearray | memoryview) or hasattr(value, "read")


def content_of(value: Any) -> bytes:
    """Of bytes, or of an open file."""
    content = value.read() if hasattr(value, "read") else value
    return content.encode() if isinstance(content, str) else bytes(content)


def is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or is_content(value)


def is_loaded(value: object) -> bool:
    """Whether `load_model` gave it. By name, because importing the class would load the renderer."""
    return type(value).__name__ == "ModelFile"


def is_several_files(value: object) -> bool:
    if isinstance(value, Mapping):
        return bool(value) and all(map(is_content, value.values()))
    return (
        isinstance(value, list | tuple) and bool(value) and all(isinstance(each, str | os.PathLike) for each in value)
    )


def read_file(file: Any) -> tuple[Path | None, bytes]:
    """Where a file lies on the disk, if it does, and its content."""
    if isinstance(file, str | os.PathLike):
        return Path(file), Path(file).read_bytes()
    stream = getattr(file, "buffer", file)
    name = stream.name if isinstance(getattr(stream, "raw", stream), io.FileIO) else None
    return Path(name) if isinstance(name, str) and Path(name).is_file() else None, content_of(file)


def named_files(path: Path | None, content: bytes) -> dict[str, bytes]:
    """A file on the disk brings the side files that it names."""
    if path is None or other_renderer():
        return {path.name if path else "": content}
    from renderer.side_files import with_side_files

    return with_side_files(path, content)


def files_in(source: Any) -> dict[str, bytes]:
    if is_file(source):
        return named_files(*read_file(source))
    if isinstance(source, Mapping):
        return {name: content_of(content) if is_content(content) else content for name, content in source.items()}
    if not hasattr(source, "__iter__"):
        raise TypeError(f"Give a model file as a path, bytes or an open file, not as {type(source).__name__}.")
    paths = [Path(each).absolute() for each in source]
    folder = os.path.commonpath([path.parent for path in paths])
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
