"""Errors as RFC 9457 problem documents: one table from exception to status."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from renderer.base.errors import Problem, RequestError, UnknownFormatError
from renderer.reports.answer import Part, to_json
from renderer.scene.documents import NotJsonError
from renderer.scene.stored import UnknownModelError
from service.http.methods import allowed_methods
from service.runtime.errors import (
    BadBodyError,
    BodyTooLargeError,
    BodyTooSlowError,
    BusyError,
    ClientGoneError,
    DeadlineError,
    StoreFullError,
    UnknownEncodingError,
)

MEDIA_TYPE = "application/problem+json"


# No client ever reads this status. nginx's number for it keeps such requests apart in logs and metrics.
CLIENT_GONE = 499

STATUSES: dict[type[RequestError], int] = {
    BadBodyError: 400,
    NotJsonError: 400,
    UnknownModelError: 404,
    BodyTooSlowError: 408,
    BodyTooLargeError: 413,
    UnknownEncodingError: 415,
    UnknownFormatError: 415,
    RequestError: 422,
    BusyError: 429,
    ClientGoneError: CLIENT_GONE,
    DeadlineError: 503,
    StoreFullError: 507,
}
_HEADERS: dict[type[RequestError], dict[str, str]] = {
    BodyTooSlowError: {"Connection": "close"},
    UnknownEncodingError: {"Accept-Encoding": "gzip"},
    BusyError: {"Retry-After": "1"},
}


@dataclass
class Fault(Part):
    pointer: str
    """A JSON Pointer into the request as it was sent; empty for the request as a whole."""
    detail: str
    """What is wrong, and how to mend it."""


@dataclass
class ProblemDocument(Part):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[Fault]


def problem_response(status: int, problems: Sequence[Problem], headers: Mapping[str, str] | None = None) -> Response:
    pointer, detail = problems[0]
    summary = f"{pointer}: {detail}" if pointer else detail
    document = ProblemDocument(
        "about:blank", HTTPStatus(status).phrase, status, summary, [Fault(*each) for each in problems]
    )
    return Response(to_json(document), status, headers, MEDIA_TYPE)


def refusal(request: Request, error: RequestError) -> Response:
    kind = next(kind for kind in type(error).__mro__ if kind in STATUSES)
    request.state.problem = str(error)
    if kind is ClientGoneError:
        return Response(status_code=CLIENT_GONE)
    return problem_response(STATUSES[kind], error.problems, _HEADERS.get(kind))


def _parameter_problem(error: Mapping[str, Any]) -> Problem:
    return Problem("", f"The parameter {str(error['loc'][-1])[:100]!r}: {error['msg'].rstrip('.')}.")


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(RequestError)
    async def refused(request: Request, error: RequestError) -> Response:
        return refusal(request, error)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(_: Request, error: RequestValidationError) -> Response:
        return problem_response(422, [_parameter_problem(each) for each in error.errors()[:20]])

    @app.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        detail = f"{error.detail}: {request.method} {request.url.path[:200]}. /docs lists the routes."
        headers = {"Allow": ", ".join(allowed_methods(request.scope))} if error.status_code == 405 else error.headers
        return problem_response(error.status_code, [Problem("", detail)], headers)
