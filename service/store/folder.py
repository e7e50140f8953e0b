"""The model store: a folder that keeps uploaded bytes under their hash. docs/models.md describes the layout.

Readers take no lock, because a model's folder appears and disappears by one rename. Writers take turns.
"""

import errno
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from renderer.base import deadline
from service.runtime.errors import StoreFormatError, StoreFullError

FORMAT_VERSION = 1

_HASH = re.compile(r"[0-9a-f]{64}")
_MANIFEST = "manifest.json"
# Files are counted in whole blocks, or tiny uploads could fill a disk far beyond the quota.
_BLOCK = 4096


def id_of(files: Mapping[str, bytes]) -> str:
    """One file's SHA-256; for several, that of their sorted lines `<sha256> <name>`."""
    if len(files) == 1:
        return _sha256(*files.values())
    return _sha256(b"".join(sorted(f"{_sha256(data)} {name}\n".encode() for name, data in files.items())))


class Store:
    """Nothing is created until the first upload, so a service that keeps no models needs no writable folder."""

    def __init__(self, folder: Path, most_bytes: int) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        self._models, self._staging = folder / "models", folder / "staging"
        with suppress(OSError):
            if (found := (folder / "format").read_bytes().strip()) != b"%d" % FORMAT_VERSION:
                raise StoreFormatError(
                    f"The model store in {folder} has format {found[:20].decode(errors='replace')!r}, and this version "
                    f"reads format {FORMAT_VERSION}. Upgrade Viewpipe, or set VIEWPIPE_DATA_DIR to another folder."
                )

    def __contains__(self, model_id: str) -> bool:
        # One system call, and no `Path`: every request that names a model asks this.
        return bool(_HASH.fullmatch(model_id)) and os.access(f"{self._models}/{model_id}", os.R_OK)

    def size_of(self, model_id: str) -> int | None:
        """None if there is no such model."""
        with suppress(OSError):
            if _HASH.fullmatch(model_id):
                return _size_on_disk(self._models / model_id)
        return None

    def read(self, model_id: str) -> dict[str, bytes] | None:
        """None if the model is missing, or no longer matches its id. Writing it again mends that."""
        if not _HASH.fullmatch(model_id):
            return None
        folder = self._models / model_id
        try:
            hashes = {
                entry["name"]: entry["sha256"] for entry in json.loads((folder / _MANIFEST).read_bytes())["files"]
            }
            files = {name: (folder / digest).read_bytes() for name, digest in hashes.items() if _HASH.fullmatch(digest)}
            return files if id_of(files) == model_id else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, model_id: str, files: Mapping[str, bytes]) -> None:
        hashes = {name: _sha256(data) for name, data in sorted(files.items())}
        listed = [{"name": name, "sha256": digest, "size": len(files[name])} for name, digest in hashes.items()]
        contents = {digest: files[name] for name, digest in hashes.items()}
        contents[_MANIFEST] = json.dumps({"files": listed}, indent=1).encode()
        with self._writing():
            if self.read(model_id) is not None:
                return
            if not (self._folder / "format").exists():
                self._replace("format", FORMAT_VERSION)
            self._take_out(model_id)
            self._count(sum(_in_blocks(len(data)) for data in contents.values()))
            draft = self._staging / "new"
            draft.mkdir()
            for name, data in contents.items():
                _write_durably(draft / name, data)
            _sync_folder(draft)
            draft.rename(self._models / model_id)
            _sync_folder(self._models)

    def delete(self, model_id: str) -> bool:
        """Whether there was such a model."""
        if model_id not in self:
            return False
        with self._writing():
            return self._take_out(model_id)

    def _take_out(self, model_id: str) -> bool:
        try:
            (self._models / model_id).rename(self._staging / "old")
        except FileNotFoundError:
            return False
        return True

    def _count(self, size: int) -> None:
        """`usage` is never too low: it grows before a write, and is only counted afresh when it seems too high."""
        try:
            used = int((self._folder / "usage").read_bytes())
        except (FileNotFoundError, ValueError):
            used = self._most_bytes
        if used + size > self._most_bytes:
            used = sum(self.size_of(folder.name) or 0 for folder in self._models.iterdir())
        if used + size > self._most_bytes:
            raise StoreFullError(
                "",
                f"The model store holds {used:,} bytes, and {size:,} more are over its limit of {self._most_bytes:,} "
                "(VIEWPIPE_MAX_STORE_BYTES). Delete a model, or use /v1/render/file, which keeps nothing.",
            )
        self._replace("usage", used + size)

    def _replace(self, name: str, number: int) -> None:
        _write_durably(self._staging / name, b"%d\n" % number)
        (self._staging / name).replace(self._folder / name)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            for folder in (self._models, self._staging):
                folder.mkdir(parents=True, exist_ok=True)
            with _holding(FileLock(self._folder / "lock")):
                self._clear_staging()  # What lies there now is from a writer that was killed.
                try:
                    yield
                finally:
                    self._clear_staging()
        except OSError as error:
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            cause = "its disk is full" if is_full else error.strerror
            raise StoreFullError("", f"The model store (VIEWPIPE_DATA_DIR) cannot be written: {cause}.") from None

    def _clear_staging(self) -> None:
        for leftover in self._staging.iterdir():
            if leftover.is_dir():
                shutil.rmtree(leftover)
            else:
                leftover.unlink()


@contextmanager
def _holding(lock: FileLock) -> Iterator[None]:
    while not lock.is_locked:
        deadline.check()
        with suppress(Timeout):
            lock.acquire(timeout=0.1, poll_interval=0.005)
    try:
        yield
    finally:
        lock.release()


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _in_blocks(size: int) -> int:
    return max(1, -(-size // _BLOCK)) * _BLOCK


def _size_on_disk(folder: Path) -> int:
    return sum(_in_blocks(file.stat().st_size) for file in folder.iterdir())


def _write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
