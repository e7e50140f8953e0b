"""What a dataset's folder holds so far, so that an interrupted run resumes.

The first line identifies the run. Each further one is written after its view's files, and lists them with its record.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import orjson

from renderer import RequestError
from service.cli.dataset.layouts.layout import Files, Record

_NAME = ".viewpipe-dataset.jsonl"


class Journal:
    def __init__(self, folder: Path, identity: str, *, force: bool) -> None:
        self._folder, self._path = folder, folder / _NAME
        self._offsets: dict[int, int] = {}
        heading = orjson.dumps({"identity": identity}) + b"\n"
        if not force and self._heading() == heading:
            self._resume()
            return
        # A run that failed at its first view has left only a journal, and there is nothing to lose.
        if not force and folder.is_dir() and any(path != self._path for path in folder.iterdir()):
            found = "a dataset of another scene or other options" if self._heading() else "other files"
            raise RequestError("", f"{folder} holds {found}. Choose another folder, or pass --force to write over it.")
        self._remove_listed_files()
        folder.mkdir(parents=True, exist_ok=True)
        self._path.write_bytes(heading)

    def __contains__(self, number: int) -> bool:
        return number in self._offsets

    def add_view(self, number: int, files: Files, record: Record) -> None:
        for name, content in files.items():
            self._write(name, [content])
        sizes = {name: len(content) for name, content in files.items()}
        self._offsets[number] = self._append({"view": number, "files": sizes, "record": record})

    def add_index(self, files: Iterable[tuple[str, Iterable[bytes]]]) -> None:
        entry = {"files": {name: self._write(name, pieces) for name, pieces in files}}
        if all(each != entry for _, each in self._entries()):
            self._append(entry)

    def records(self, numbers: Iterable[int]) -> Iterator[Record]:
        with self._path.open("rb") as file:
            for number in numbers:
                file.seek(self._offsets[number])
                yield orjson.loads(file.readline())["record"]

    def _write(self, name: str, pieces: Iterable[bytes]) -> int:
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.writelines(pieces)
            return file.tell()

    def _append(self, entry: Record) -> int:
        with self._path.open("ab") as file:
            offset = file.tell()
            file.write(orjson.dumps(entry) + b"\n")
        return offset

    def _heading(self) -> bytes:
        with suppress(FileNotFoundError), self._path.open("rb") as file:
            return file.readline()
        return b""

    def _entries(self) -> Iterator[tuple[range, Any]]:
        """With the bytes that each takes, up to one that was cut short."""
        with suppress(FileNotFoundError, orjson.JSONDecodeError), self._path.open("rb") as file:
            for line in file:
                if line.endswith(b"\n"):
                    yield range(file.tell() - len(line), file.tell()), orjson.loads(line)

    def _resume(self) -> None:
        """A view counts only if its files are still whole."""
        end = 0
        for place, entry in self._entries():
            end = place.stop
            with suppress(FileNotFoundError):
                sizes = entry.get("files", {}).items()
                if "view" in entry and all((self._folder / name).stat().st_size == size for name, size in sizes):
                    self._offsets[entry["view"]] = place.start
        with self._path.open("r+b") as file:
            file.truncate(end)

    def _remove_listed_files(self) -> None:
        inside = self._folder.resolve()
        for _, entry in self._entries():
            for name in entry.get("files", ()):
                if (path := self._folder / name).parent.resolve().is_relative_to(inside):
                    path.unlink(missing_ok=True)
