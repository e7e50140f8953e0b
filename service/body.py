"""Reading a request's body, and JSON as people send it."""

import json

import orjson
from fastapi import Request
from starlette.requests import ClientDisconnect

from service.errors import BodyTooLargeError, NotJsonError


async def read_body(request: Request, most_bytes: int) -> bytes:
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise _too_large(most_bytes)
    chunks, size = [], 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > most_bytes:
                raise _too_large(most_bytes)
            chunks.append(chunk)
    except ClientDisconnect:
        raise NotJsonError("", "The connection closed before the body was complete.") from None
    return b"".join(chunks)


def parse_json(body: bytes) -> object:
    """Whatever the Content-Type; in UTF-8, -16 or -32, with or without a byte-order mark."""
    if not body or body.isspace():
        raise NotJsonError(
            "", 'The body is empty. Send JSON, such as {"scene": {"objects": [{"mesh": {"type": "box"}}]}}.'
        )
    encoding = json.detect_encoding(body)
    try:
        return orjson.loads(body if encoding == "utf-8" else body.decode(encoding))
    except UnicodeError as error:
        raise NotJsonError("", f"The body is not JSON: {error}.") from None
    except orjson.JSONDecodeError as error:
        raise NotJsonError(
            "", f"The body is not JSON: {error.msg}, at line {error.lineno}, column {error.colno}."
        ) from None


def _too_large(most_bytes: int) -> BodyTooLargeError:
    return BodyTooLargeError("", f"The body is over the limit of {most_bytes:,} bytes (VIEWPIPE_MAX_BODY_BYTES).")
