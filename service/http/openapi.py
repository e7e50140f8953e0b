"""The OpenAPI schema of routes that read their own bodies.

FastAPI would parse a body with the standard library and on the event loop, which is too slow for a mesh. So
routes take bytes, and declare their documents here.
"""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.models import Example as OpenApiExample
from fastapi.routing import APIRoute
from pydantic import BaseModel, TypeAdapter

from renderer.formats.names import KNOWN
from renderer.scene.request import RenderRequest
from service.examples import Example
from service.examples.questions import FEW_FACES, PYRAMID_OBJ
from service.http.problems import MEDIA_TYPE, ProblemDocument
from service.http.schema_dialect import PlainSchema

_DESCRIPTION = """\
Open a route, pick an example and press **Execute**; or try the [playground](./).

One document serves `/v1/render`, every `/v1/stages/*` and every `/v1/bsp/*`, and only `scene.objects` is required.
Space is right-handed, a matrix is a list of rows, and angles are in degrees. An error is an RFC 9457 problem document
that points to the place in the request."""
_TAGS = {
    "Pictures": "A scene to an image, or to depth, normal and id buffers.",
    "Model files": f"{KNOWN}: drawn in one call, or kept for scenes to use.",
    "Stages": "The numbers at each stage of the pipeline that draws the picture.",
    "BSP": "The scene's binary space partition, and the order that it gives.",
    "Geometry": "Single steps, with no scene.",
    "Links": "The same answers by GET, with the request in the address. They may be cached.",
    "Examples": "Requests to start from.",
    "Operations": "For probes and monitoring.",
}
EXPLORER_OPTIONS: dict[str, Any] = {
    "description": _DESCRIPTION,
    "openapi_tags": [{"name": name, "description": description} for name, description in _TAGS.items()],
    "favicon_url": "playground/icon.svg",
    "swagger_ui_parameters": {"tryItOutEnabled": True, "displayRequestDuration": True, "defaultModelsExpandDepth": 0},
}
"""For the application's constructor."""

MODEL_ID_EXAMPLES = {
    "pyramid": OpenApiExample(
        summary="The pyramid, once the example of POST /v1/models has stored it",
        value=hashlib.sha256(PYRAMID_OBJ.encode()).hexdigest(),
    )
}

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
# The errors that a route cannot give, by what it takes.
NO_BODY, NO_MODEL_ID = (400, 408, 413, 415), (404,)
NOT_MODIFIED: dict[int | str, Any] = {304: {"description": "`If-None-Match` names the answer's `ETag`."}}
_PICTURE_HEADERS = {
    "Viewpipe-Warnings": "A JSON list of what may be amiss, such as why the picture is empty.",
    "Viewpipe-Stats": "JSON: how many faces came in, and how many were clipped, discarded, culled and drawn.",
    "Server-Timing": "Milliseconds, by stage.",
    "ETag": "The same for the same bytes.",
}
_BINARY = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": {"type": "array", "items": _BINARY}}, "required": ["file"]}
_declared: dict[type, None] = {}
_examples: dict[str, Example] = {}


def reference_to(model: type) -> dict[str, str]:
    _declared[model] = None
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def problems(descriptions: dict[int, str]) -> dict[int | str, Any]:
    content = {MEDIA_TYPE: {"schema": reference_to(ProblemDocument)}}
    return {status: {"description": description, "content": content} for status, description in descriptions.items()}


def answers(
    answer: type | None, *other_media: str, status: int = 200, never: Sequence[int] = ()
) -> dict[int | str, Any]:
    """The responses of a route that runs a job: a JSON `answer` or a file, and a job's errors but those in `never`."""
    content: dict[str, Any] = {"application/json": {"schema": reference_to(answer)}} if answer else {}
    content |= {media_type: {"schema": _BINARY} for media_type in other_media}
    success: dict[str, Any] = (
        {"description": "The answer.", "content": content} if content else {"description": "Done."}
    )
    if "image/png" in other_media and not answer:
        success["headers"] = {
            name: {"description": description, "schema": {"type": "string"}}
            for name, description in _PICTURE_HEADERS.items()
            if name != "ETag" or "application/zip" not in other_media  # A zip is sent before its hash is known.
        }
    return {status: success, **problems({code: text for code, text in _ERRORS.items() if code not in never})}


def operation(
    answer: type | None,
    *other_media: str,
    body: type[BaseModel] = RenderRequest,
    examples: Iterable[Example] = FEW_FACES,
) -> dict[str, Any]:
    """The arguments for a POST route's decorator: it takes a `body`, and gives a JSON `answer` or a file."""
    named = {example.name: example for example in examples}
    _examples.update(named)
    references = {name: {"$ref": f"#/components/examples/{name}"} for name in named}
    document = {"application/json": {"schema": reference_to(body), "examples": references}}
    return {
        "responses": answers(answer, *other_media, never=() if issubclass(body, RenderRequest) else NO_MODEL_ID),
        "openapi_extra": {"requestBody": {"required": True, "content": document}},
    }


def first_example(route: APIRoute) -> Example:
    """Of a route that was declared with `operation`."""
    return _examples[next(iter((route.openapi_extra or {})["requestBody"]["content"]["application/json"]["examples"]))]


def link_answers(of_post: dict[int | str, Any]) -> dict[int | str, Any]:
    """The responses of a POST route's GET twin."""
    faults = problems({400: "The parameter `request` cannot be read.", 413: "It inflates to too large a size."})
    same = {status: response for status, response in of_post.items() if status not in NO_BODY}
    return same | faults | NOT_MODIFIED


def takes_upload() -> dict[str, Any]:
    """The `openapi_extra` of a route whose body is a model file."""
    pyramid = {"summary": "A pyramid, as OBJ text", "value": PYRAMID_OBJ}
    content = {
        # First, because the explorer can fill in text but not a file.
        "text/plain": {"schema": {"type": "string"}, "examples": {"pyramid": pyramid}},
        "multipart/form-data": {"schema": _FORM},
        "application/octet-stream": {"schema": _BINARY},
    }
    description = (
        "The model file itself, a zip, or `file` parts with its side files. "
        "To send a file of your own from this page, choose `multipart/form-data`."
    )
    return {"requestBody": {"required": True, "description": description, "content": content}}


def add_declared_models(app: FastAPI) -> None:
    """Have the app's schema hold every model and example that a route refers to."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            inputs: list[Any] = [(model, "validation", TypeAdapter(model)) for model in _declared]
            _, models = TypeAdapter.json_schemas(inputs, ref_template=_REFERENCE, schema_generator=PlainSchema)
            components = generate().setdefault("components", {})
            components.setdefault("schemas", {}).update(models["$defs"])
            components["examples"] = {
                name: {"summary": example.title, "description": example.description, "value": example.request}
                for name, example in _examples.items()
            }
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]
