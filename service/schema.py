"""The OpenAPI schema of routes that read their own bodies.

FastAPI would parse a body with the standard library and on the event loop, which is too slow for a mesh. So
routes take bytes, and declare their documents here.
"""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel, TypeAdapter

from renderer.scene.request import RenderRequest
from service.errors import MEDIA_TYPE, ProblemDocument

_REFERENCE = "#/components/schemas/{model}"
_ERRORS = {
    400: "The body cannot be read.",
    404: "There is no such model.",
    408: "The body stopped arriving.",
    413: "The body is too large.",
    415: "The file's format, or the body's encoding, is unknown.",
    422: "The request is invalid, or past a limit.",
    429: "The queue is full. Try again after `Retry-After` seconds.",
    503: "The deadline passed, and the work has stopped.",
}
_BINARY = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": {"type": "array", "items": _BINARY}}, "required": ["file"]}
_BOX = {"scene": {"objects": [{"mesh": {"type": "box"}}]}}
_declared: dict[type, None] = {}


def reference_to(model: type) -> dict[str, str]:
    _declared[model] = None
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def problems(descriptions: dict[int, str]) -> dict[int | str, Any]:
    content = {MEDIA_TYPE: {"schema": reference_to(ProblemDocument)}}
    return {status: {"description": description, "content": content} for status, description in descriptions.items()}


def answers(answer: type | None, *other_media: str, status: int = 200) -> dict[int | str, Any]:
    """The responses of a route that runs a job: a JSON `answer` or a file, and every job's errors."""
    content: dict[str, Any] = {"application/json": {"schema": reference_to(answer)}} if answer else {}
    content |= {media_type: {"schema": _BINARY} for media_type in other_media}
    return {status: {"description": "The answer.", **({"content": content} if content else {})}, **problems(_ERRORS)}


def operation(
    answer: type | None, *other_media: str, body: type[BaseModel] = RenderRequest, example: Any = _BOX
) -> dict[str, Any]:
    """The arguments for a POST route's decorator: it takes a `body`, and gives a JSON `answer` or a file."""
    document = {"application/json": {"schema": reference_to(body), "example": example}}
    return {
        "responses": answers(answer, *other_media),
        "openapi_extra": {"requestBody": {"required": True, "content": document}},
    }


def takes_upload() -> dict[str, Any]:
    """The `openapi_extra` of a route whose body is a model file."""
    content = {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": {"schema": _BINARY}}
    description = "OBJ, STL, PLY, OFF, glTF, GLB or 3MF: the file itself, a zip, or `file` parts with its side files."
    return {"requestBody": {"required": True, "description": description, "content": content}}


def add_declared_models(app: FastAPI) -> None:
    """Have the app's schema hold every model that a route refers to."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            inputs: list[Any] = [(model, "validation", TypeAdapter(model)) for model in _declared]
            _, models = TypeAdapter.json_schemas(inputs, ref_template=_REFERENCE)
            generate().setdefault("components", {}).setdefault("schemas", {}).update(models["$defs"])
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]
