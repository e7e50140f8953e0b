"""A zip that is handed out file by file."""

import io
import zipfile
from collections.abc import Iterable, Iterator


class _Tail(io.BytesIO):
    """The part of a long file that has not been handed out.

    It can seek, so `zipfile` puts each file's size before its data, where a reader that streams needs it.
    """

    _gone = 0

    def tell(self) -> int:
        return self._gone + super().tell()

    def seek(self, position: int, whence: int = io.SEEK_SET, /) -> int:
        return self._gone + super().seek(position - self._gone if whence == io.SEEK_SET else position, whence)

    def hand_out(self) -> bytes:
        data = self.getvalue()
        self._gone += len(data)
        self.truncate(super().seek(0))
        return data


def zipped(files: Iterable[tuple[str, bytes]]) -> Iterator[bytes]:
    """Stored as they are, and undated, so that the same files give the same bytes."""
    tail = _Tail()
    with zipfile.ZipFile(tail, "w") as archive:
        for name, content in files:
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content)
            yield tail.hand_out()
    yield tail.hand_out()
