"""From a JSON document to a model, or to errors that point into the document as it was sent."""

import difflib
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, cast, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from renderer.base.collector import uncollected
from renderer.base.errors import Problem, RequestError, pointer_to
from renderer.scene import strays
from renderer.scene.fields import Part, fields_of, tags_of

M = TypeVar("M", bound=BaseModel | Part)

_MOST_PROBLEMS = 20
_UNKNOWN_FIELD = ("extra_forbidden", "unexpected_keyword_argument")
_PLAIN_WORDS = {
    "missing": "This field is required.",
    "model_type": "Give a JSON object.",
    "model_attributes_type": "Give a JSON object.",
    "dataclass_type": "Give a JSON object.",
    "dict_type": "Give a JSON object.",
    "list_type": "Give a list.",
    "tuple_type": "Give a list.",
    "too_short": "Give at least {min_length} items.",
    "int_parsing": "Give a whole number.",
    "float_parsing": "Give a number.",
    "float_type": "Give a number.",
    "string_type": "Give a string.",
    "string_too_long": "Give at most {max_length} characters.",
    "bool_parsing": "Give true or false.",
    "bool_type": "Give true or false.",
    "recursion_loop": "Objects are nested too deeply.",
    "greater_than": "Give a number above {gt:g}.",
    "greater_than_equal": "Give a number of at least {ge:g}.",
    "less_than_equal": "Give a number of at most {le:g}.",
    "too_long": "Give at most {max_length} items.",
}


@uncollected()
def parse(model: type[M], document: Any) -> M:
    """Raises RequestError."""
    try:
        with strays.counting():
            return cast(M, cast(Any, model).__pydantic_validator__.validate_python(document))
    except strays.CountlessFaultsError:
        raise _countless_faults() from None
    except ValidationError as error:
        # Pydantic describes all faults or none, and no other thread runs meanwhile.
        if error.error_count() > strays.MOST_FAULTS:
            raise _countless_faults() from None
        details = error.errors(include_url=False)
    # A misspelt field is also a missing one, and the misspelling is the better news.
    details.sort(key=lambda detail: detail["type"] not in _UNKNOWN_FIELD)
    first, *more = (_problem(model, detail) for detail in details[:_MOST_PROBLEMS])
    raise RequestError(*first, *more)


def _countless_faults() -> RequestError:
    detail = f"This is wrong in over {strays.MOST_FAULTS:,} places. Send a small part of it to learn what is wrong."
    return RequestError("", detail)


def _problem(root: type, error: ErrorDetails) -> Problem:
    path, owner = _locate(root, error["loc"])
    kind, context = error["type"], error.get("ctx", {})
    if kind == "fault":
        path, detail = [*path, *context["path"]], context["detail"]
    elif kind in _UNKNOWN_FIELD:
        detail = "Unknown field. " + suggest(path[-1], _fields(owner), "The fields here are")
    elif kind == "literal_error":
        detail = suggest(error["input"], _choices(context["expected"]), "Give one of")
    elif kind == "union_tag_invalid":
        path, choices = [*path, "type"], _choices(context["expected_tags"])
        detail = "Unknown type. " + suggest(context["tag"], choices, "Give one of")
    elif kind == "union_tag_not_found":
        path, detail = [*path, "type"], _PLAIN_WORDS["missing"]
    else:
        detail = _PLAIN_WORDS[kind].format(**context) if kind in _PLAIN_WORDS else error["msg"] + "."
    return Problem(pointer_to(*path), detail)


def _locate(root: type, location: Sequence[str | int]) -> tuple[list[str | int], type]:
    """Follow pydantic's location through the models, dropping the names of union members.

    Returns the path in the document, and the model that its last field name belongs to.
    """
    path: list[str | int] = []
    owner, candidates, expects_key = root, [root], False
    for part in location:
        if isinstance(part, int) or expects_key:
            path.append(part)
            expects_key = False
        elif len(candidates) > 1:
            candidates = [model for model in candidates if part in tags_of(model)]
        elif candidates:
            path.append(part)
            owner = candidates[0]
            annotation = _fields(owner).get(part)
            candidates = list(_models_in(annotation))
            expects_key = getattr(annotation, "__origin__", None) is dict
    return path, owner


def _fields(model: type) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in fields_of(model).items()}


def _models_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel | Part):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _choices(listed: str) -> list[str]:
    return [choice.strip("' ") for choice in listed.replace(" or ", ", ").split(",")]


def suggest(given: object, choices: Any, lead: str) -> str:
    nearest = difflib.get_close_matches(given[:100].lower(), choices, 1) if isinstance(given, str) else []
    return (f'Did you mean "{nearest[0]}"? ' if nearest else "") + f"{lead}: {', '.join(choices)}."
