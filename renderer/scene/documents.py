"""JSON as people send it."""

import json

import orjson

from renderer.base.errors import RequestError
from renderer.base.json_faults import not_utf8, what_stands_at
from renderer.scene import bulk_json, long_json


class NotJsonError(RequestError):
    """The text cannot be read as JSON."""


def parse_json(text: bytes, most_nesting: int, *, plain: bool = False) -> object:
    """In UTF-8, -16 or -32, with or without a byte-order mark. Only a `plain` document can be written out again."""
    if not text or text.isspace():
        raise NotJsonError(
            "", 'The body is empty. Send JSON, such as {"scene": {"objects": [{"mesh": {"type": "box"}}]}}.'
        )
    try:
        if (encoding := json.detect_encoding(text)) != "utf-8":
            text = text.decode(encoding).encode()
        document = long_json.loads(text) if plain else bulk_json.loads(text)
    except UnicodeError as error:
        raise NotJsonError("", f"The body is not JSON: {error}.") from None
    except orjson.JSONDecodeError as error:
        if "depth limit" in error.msg or "recursion" in error.msg:
            raise _too_deep("", most_nesting) from None
        if "memory" in error.msg:
            raise MemoryError from None
        raise NotJsonError("", f"The body is not JSON: {_cause(text, error)}") from None
    _check_nesting(document, most_nesting)
    return document


def _cause(text: bytes, error: orjson.JSONDecodeError) -> str:
    if "UTF-8" in error.msg and (cause := not_utf8(text)):
        return f"{cause}."
    found = what_stands_at(text, len(error.doc[: error.pos].encode()))
    return f"{error.msg}, at line {error.lineno}, column {error.colno}.{found}"


def _check_nesting(document: object, most: int) -> None:
    """Level by level, before anything recurses. Whatever has the wrong shape is left to the validator."""
    scene = document.get("scene") if isinstance(document, dict) else None
    level = _listed(scene, "objects")
    for _ in range(most):
        if not level:
            return
        level = [child for item in level for child in _listed(item, "children")]
    if level:
        raise _too_deep("/scene/objects", most)


def _listed(owner: object, field: str) -> list[object]:
    items = owner.get(field) if isinstance(owner, dict) else None
    return items if isinstance(items, list) else []


def _too_deep(pointer: str, most: int) -> RequestError:
    return RequestError(pointer, f"This is nested deeper than the limit of {most} objects (VIEWPIPE_MAX_NESTING).")
