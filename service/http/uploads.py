"""The files in an upload: one raw body, or the parts of a form."""

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from renderer.base import deadline
from renderer.base.errors import RequestError
from renderer.formats.encodings import as_utf8
from renderer.formats.model import quoted
from service.runtime.errors import BadBodyError

_MOST_FILES = 10_000
_HOW = "Send the model as the body, or as parts named `file`: curl -F file=@part.stl"


def files_in(body: bytes, content_type: str) -> dict[str, bytes]:
    """By relative name. A raw body has the empty name."""
    if not body:
        raise BadBodyError("", f"The body is empty. {_HOW}")
    kind, options = parse_options_header(content_type)
    if kind.strip() != b"multipart/form-data":
        return {"": body}
    if not options.get(b"boundary"):
        raise BadBodyError("", "The Content-Type names no boundary. Let your HTTP client set this header.")
    form = _Form()
    try:
        form.read(body, options[b"boundary"])
    except FormParserError as error:
        raise BadBodyError("", f"The multipart body is damaged: {str(error)[:100]}.") from None
    if not form.is_complete:
        raise BadBodyError("", "The multipart body ends before its closing boundary.")
    if not form.files:
        raise RequestError("", f"The form holds no file. {_HOW}")
    return form.files


class _Form:
    """Keeps the parts in memory, where Starlette's parser would spool them to a disk that may be read-only."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.is_complete = False
        self._parts = 0
        self._begin_part()

    def read(self, body: bytes, boundary: bytes) -> None:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": self._begin_part,
                "on_header_field": lambda data, start, end: self._field.extend(data[start:end]),
                "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                "on_header_end": self._end_header,
                "on_part_data": self._add_data,
                "on_part_end": self._end_part,
                "on_end": self._end,
            },
        )
        parser.write(body)
        parser.finalize()

    def _begin_part(self) -> None:
        self._field, self._value = bytearray(), bytearray()
        self._disposition: dict[bytes, bytes] = {}
        self._pieces: list[memoryview] = []

    def _end_header(self) -> None:
        if self._field.lower() == b"content-disposition":
            self._disposition = parse_options_header(bytes(self._value))[1]
        self._field, self._value = bytearray(), bytearray()

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        deadline.check()
        self._pieces.append(memoryview(data)[start:end])

    def _end_part(self) -> None:
        self._parts += 1
        if self._parts > _MOST_FILES:
            raise RequestError("", f"The form has more than {_MOST_FILES:,} parts. Send a zip.")
        field, name = (as_utf8(self._disposition.get(key, b"")).decode() for key in (b"name", b"filename"))
        if b"filename" not in self._disposition and field != "file":
            raise RequestError("", f"The form field {quoted(field)} is not a file. Options go in the query string.")
        if "\n" in name:
            raise RequestError("", f"The file name {quoted(name)} holds a line break.")
        data = b"".join(self._pieces)
        # A browser sends a nameless, empty part for a file input that was left blank.
        if (name or data) and self.files.setdefault(name, data) != data:
            raise RequestError("", f"Two different files are named {quoted(name)}. Send a zip, which keeps folders.")

    def _end(self) -> None:
        self.is_complete = True
