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
_ERRORS = {400: "The body is not JSON.", 413: "The body is too large.", 422: "The request is invalid, or past a limit."}
_BOX = {"scene": {"objects": [{"mesh": {"type": "box"}}]}}
_declared: dict[type, None] = {}


def reference_to(model: type) -> dict[str, str]:
    _declared[model] = None
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def problems(descriptions: dict[int, str]) -> dict[int | str, Any]:
    content = {MEDIA_TYPE: {"schema": reference_to(ProblemDocument)}}
    return {status: {"description": description, "content": content} for status, description in descriptions.items()}


def operation(
    answer: type | None, *other_media: str, body: type[BaseModel] = RenderRequest, example: Any = _BOX
) -> dict[str, Any]:
    """The arguments for a POST route's decorator: it takes a `body`, and gives a JSON `answer` or a file."""
    content: dict[str, Any] = {"application/json": {"schema": reference_to(answer)}} if answer else {}
    content |= {media_type: {"schema": {"type": "string", "format": "binary"}} for media_type in other_media}
    document = {"application/json": {"schema": reference_to(body), "example": example}}
    return {
        "responses": {200: {"description": "The answer.", "content": content}, **problems(_ERRORS)},
        "openapi_extra": {"requestBody": {"required": True, "content": document}},
    }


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
