"""Small scenes that were validated lately. Most requests bring the scene of an earlier one, with another camera."""

import re
from contextlib import suppress
from functools import lru_cache

import orjson

from renderer.base.errors import RequestError
from renderer.scene.scene import Scene
from renderer.scene.validation import parse

_LONGEST_TEXT, _MOST_SCENES = 8 * 2**10, 8
# A request attaches its stored models to its scene, and an image may be far larger than its text.
_NOT_TO_SHARE = re.compile(rb"model|data:")


def with_validated_scene(document: object, text_length: int) -> object:
    """The document with a `Scene` in place of its scene, if that is small and valid; or else as it is."""
    if text_length <= _LONGEST_TEXT and isinstance(document, dict) and "scene" in document:
        # Faults are left to the validation of the whole, which lists them all.
        with suppress(RequestError, orjson.JSONEncodeError):
            text = orjson.dumps(document["scene"])
            if not _NOT_TO_SHARE.search(text.lower()):
                return document | {"scene": _scene_in(text)}
    return document


@lru_cache(maxsize=_MOST_SCENES)
def _scene_in(text: bytes) -> Scene:
    return parse(Scene, orjson.loads(text))
