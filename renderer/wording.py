"""Errors and warnings are worded for callers over HTTP. Here the few that speak of it are put into Python's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from renderer.base.errors import Problem, RequestError
from renderer.base.limits import Limits

_SETTING = re.compile(r" \(VIEWPIPE_(\w+)\)")
PHRASES = {
    "Give a JSON object.": "Give a dict.",
    "Give true or false.": "Give True or False.",
    "Upload it with POST /v1/models, and use the id in the answer.": "Pass it in models, under this id.",
    "Send it along, in a zip or as another file,": "Put it in the model's folder,",
    "is not among the uploaded files": "was not found with the model",
    "any uploaded MTL file": "any of the model's MTL files",
    "The upload holds": "There are",
    "The upload": "The file",
    "the upload": "the file",
    "The body": "The file",
    "Send JSON": "Give JSON",
    "send a smaller": "give a smaller",
}


def reworded(text: str) -> str:
    for over_http, in_python in PHRASES.items():
        text = text.replace(over_http, in_python)
    return _SETTING.sub(_as_limit, without_query(text))


def _as_limit(setting: re.Match[str]) -> str:
    """No setting is read in process, but most have a field of `Limits`."""
    name = setting[1].lower()
    return f" (Limits.{name})" if hasattr(Limits, name) else ""


def without_query(text: str) -> str:
    return text.replace("?as=", "")


@contextmanager
def in_pythons_words() -> Iterator[None]:
    """Rewords a RequestError on its way out. It also serves as a decorator."""
    try:
        yield
    except RequestError as error:
        first, *more = error.problems = [Problem(pointer, reworded(detail)) for pointer, detail in error.problems]
        error.args = (*first, *more)
        raise
