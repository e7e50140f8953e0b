"""Errors as RFC 9457 problem documents: one table from exception to status."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from renderer.base.errors import Problem, RequestError
from renderer.reports.answer import Part, to_json

MEDIA_TYPE = "application/problem+json"


class NotJsonError(RequestError):
    """The body cannot be read as JSON."""


class BodyTooLargeError(RequestError):
    """The body is over the limit."""


STATUSES: dict[type[RequestError], int] = {
    NotJsonError: 400,
    BodyTooLargeError: 413,
    RequestError: 422,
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


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(RequestError)
    async def refused(_: Request, error: RequestError) -> Response:
        status = next(STATUSES[kind] for kind in type(error).__mro__ if kind in STATUSES)
        return problem_response(status, error.problems)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(_: Request, error: RequestValidationError) -> Response:
        return problem_response(
            422, [Problem("", f"The parameter {each['loc'][-1]!r}: {each['msg']}.") for each in error.errors()]
        )

    @app.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        detail = f"{error.detail}: {request.method} {request.url.path[:200]}. /docs lists the routes."
        return problem_response(error.status_code, [Problem("", detail)], error.headers)
