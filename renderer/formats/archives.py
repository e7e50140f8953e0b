"""Zip archives, unpacked in memory and within the budget."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from renderer.base.errors import RequestError
from renderer.formats.model import FileError, blaming, quoted
from renderer.formats.upload import Budget

# A zip in a zip happens; anything deeper is not a way to send a model.
_DEEPEST = 2
# A generous price for an entry, so that their number is bounded even when they are empty.
_BYTES_PER_ENTRY = 16384
# Models deflate by 3 to 20, and bombs by 1,000. This refuses those that are within the limit as well.
_HIGHEST_RATIO, _HARMLESS_SIZE = 200, 1 << 26
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_3mf(data: bytes, budget: Budget) -> bool:
    """Whether a zip is itself a 3MF package, and not a folder that holds one."""
    with _opened(data, budget) as archive:
        names = [name.lower().lstrip("/") for name in archive.namelist()]
    return "3d/3dmodel.model" in names or ("_rels/.rels" in names and any(name.endswith(".model") for name in names))


def without_archives(files: Mapping[str, bytes], budget: Budget, depth: int = 0) -> dict[str, bytes]:
    """The same files, with each zip replaced by a folder of its name."""
    plain = {}
    for name, data in sorted(files.items()):
        with blaming(name):
            if not is_zip(data) or is_3mf(data, budget):
                plain[name] = data
            elif depth < _DEEPEST:
                members = without_archives(unzip(data, budget), budget, depth + 1)
                plain |= {f"{name}/{member}" if name else member: held for member, held in members.items()}
    return plain


def unzip(data: bytes, budget: Budget) -> dict[str, bytes]:
    with _opened(data, budget) as archive:
        entries = [entry for entry in archive.infolist() if not _is_clutter(entry.filename)]
        size = sum(entry.file_size for entry in entries)
        budget.spend(size + len(entries) * _BYTES_PER_ENTRY, "to unpack the archive")
        if size > _HARMLESS_SIZE + _HIGHEST_RATIO * len(data):
            raise FileError(f"The archive's {len(data):,} bytes unpack to {size:,}, more than those of any model do.")
        return {_name(entry): _unpack(archive, entry) for entry in entries}


@contextmanager
def _opened(data: bytes, budget: Budget) -> Iterator[zipfile.ZipFile]:
    budget.allow(data.count(b"PK\x01\x02") * _BYTES_PER_ENTRY, "to list the archive")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError) as error:
        if isinstance(error, RequestError):
            raise
        raise FileError(f"The zip archive is damaged or truncated ({str(error)[:100] or 'it ends early'}).") from None


def _is_clutter(name: str) -> bool:
    """Folders, and the resource forks that macOS adds."""
    return not name or name.endswith(("/", "\\")) or name.rpartition("/")[2].startswith("._")


def _name(entry: zipfile.ZipInfo) -> str:
    if not entry.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # Many tools write UTF-8 without saying so.
            return entry.filename.encode("cp437").decode()
    return entry.filename


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.flag_bits & _ENCRYPTED:
        raise FileError(f"{quoted(entry.filename)} is encrypted. Zip it without a password.")
    # Only for these two does `zipfile` stop at the size that it is asked for.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FileError(f"{quoted(entry.filename)} is compressed by another method than deflate. Zip it with deflate.")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)
