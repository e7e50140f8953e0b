"""Reading a request's body, and undoing its compression."""

import asyncio
import io
from collections.abc import Callable

from fastapi import Request
from isal import igzip, isal_zlib

from service.http.headers import header
from service.runtime.errors import (
    BadBodyError,
    BodyTooLargeError,
    BodyTooSlowError,
    ClientGoneError,
    UnknownEncodingError,
)
from service.runtime.settings import Settings

GZIP_MAGIC = b"\x1f\x8b\x08"

# A body that trickles in holds memory that others could use. This is a poor mobile link's speed.
_SLOWEST_BYTES_PER_SECOND = 16_000
_PIECE = 1 << 22


async def read_body(request: Request, settings: Settings, hold: Callable[[int], None]) -> bytes:
    """`hold` is told the size of each piece before it is kept, and may refuse it."""
    declared = header(request.scope, b"content-length")
    if declared.isdecimal() and (len(declared) > 20 or int(declared) > settings.max_body_bytes):
        raise _too_large("is", settings.max_body_bytes)
    body, clock = io.BytesIO(), asyncio.get_running_loop().time
    began = clock()
    try:
        async with asyncio.timeout_at(began + settings.deadline_seconds) as patience:
            while (message := await request.receive())["type"] != "http.disconnect":
                piece = message.get("body", b"")
                if body.tell() + len(piece) > settings.max_body_bytes:
                    raise _too_large("is", settings.max_body_bytes)
                hold(len(piece))
                body.write(piece)
                if not message.get("more_body"):
                    return body.getvalue()
                earned = began + body.tell() / _SLOWEST_BYTES_PER_SECOND
                patience.reschedule(min(clock(), earned) + settings.deadline_seconds)
    except TimeoutError:
        raise BodyTooSlowError("", "The body stalled, or came too slowly (VIEWPIPE_DEADLINE_SECONDS).") from None
    raise ClientGoneError("", "The connection closed before the body was complete.")


def says_gzip(request: Request) -> bool:
    encoding = header(request.scope, b"content-encoding").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise UnknownEncodingError("", f"The Content-Encoding {encoding[:40]!r} is not supported. Use gzip, or none.")
    return "gzip" in encoding


def gunzip(packed: bytes, most_bytes: int, weigh: Callable[[int], None]) -> bytes:
    """In pieces, so that a bomb is refused at the limit. `weigh` is told the size so far."""
    plain = io.BytesIO()
    try:
        with igzip.open(io.BytesIO(packed)) as file:  # type: ignore[no-untyped-call]
            while piece := file.read(_PIECE):
                if plain.tell() + len(piece) > most_bytes:
                    raise _too_large("unpacks to a size", most_bytes)
                weigh(plain.tell() + len(piece))
                plain.write(piece)
    except (OSError, EOFError, isal_zlib.IsalError) as error:  # type: ignore[misc]
        raise BadBodyError("", f"The body is not gzip, or it is damaged: {str(error)[:100]}.") from None
    return plain.getvalue()


def _too_large(verb: str, most_bytes: int) -> BodyTooLargeError:
    return BodyTooLargeError("", f"The body {verb} over the limit of {most_bytes:,} bytes (VIEWPIPE_MAX_BODY_BYTES).")
