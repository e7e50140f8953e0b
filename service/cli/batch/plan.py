"""Which files a batch draws, and where each picture goes."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import orjson

from renderer import Limits, RequestError
from renderer.files import is_gltf, unpacked
from renderer.formats.encodings import as_utf8
from renderer.formats.names import MODEL_SUFFIXES

_OPENS_WITH_SCENE = re.compile(rb'\s*\{\s*"scene"\s*:\s*\{')


class Task(NamedTuple):
    source: Path
    target: Path

    def is_done(self) -> bool:
        try:
            return self.target.stat().st_mtime >= self.source.stat().st_mtime
        except OSError:
            return False


def plan(inputs: Sequence[Path], output: Path, suffix: str) -> list[Task]:
    """`a/part.stl` in a folder becomes `a/part.png`. Inputs that would share a picture keep more of their names."""
    places: dict[Path, tuple[Path, Path]] = {}
    for given in inputs:
        for source in _files_in(given) if given.is_dir() else [given]:
            relative = source.relative_to(given) if given.is_dir() else Path(source.name)
            places.setdefault(Path(os.path.abspath(source)), (source, relative))  # noqa: PTH100  # Links stay links.
    root = Path(os.path.commonpath([path.parent for path in places])) if places else Path()
    # From the shortest name to one that nothing else can have.
    choices = {
        source: [relative.with_suffix(""), relative, absolute.relative_to(root)]
        for absolute, (source, relative) in places.items()
    }
    for source, names in choices.items():
        # Beside its model, `box.png` may well be that model's texture.
        if (output / names[0]).parent.resolve() == source.parent.resolve():
            del names[0]
    while clashing := _clashing(choices):
        for source in clashing:
            del choices[source][0]
    return [Task(source, output / f"{names[0]}{suffix}") for source, names in choices.items()]


def _clashing(choices: dict[Path, list[Path]]) -> list[Path]:
    # Many disks do not tell letter cases apart.
    counts = Counter(str(names[0]).casefold() for names in choices.values())
    return [source for source, names in choices.items() if len(names) > 1 and counts[str(names[0]).casefold()] > 1]


def _files_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith(".") and _can_be_drawn(Path(parent, name)):
                yield Path(parent, name)


def _can_be_drawn(file: Path) -> bool:
    """Models often lie beside JSON files of other kinds. A file that cannot be read is kept, to be reported."""
    if not file.name.lower().endswith((".json", ".json.gz")):
        return file.suffix.lower() in MODEL_SUFFIXES
    try:
        with file.open("rb") as stream:
            opening = stream.read(256)
            if _OPENS_WITH_SCENE.match(opening):
                return True
            data = opening + stream.read()
        return is_gltf(data) or _has_a_scene(as_utf8(unpacked(data, Limits())))
    except (OSError, MemoryError, RequestError):
        return True


def _has_a_scene(text: bytes) -> bool:
    if b'"scene"' not in text:
        return False
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError:
        return True
    return isinstance(document, dict) and isinstance(document.get("scene"), dict)
