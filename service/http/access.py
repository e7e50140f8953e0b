"""Who may call: bearer keys or signed links, and the origins whose pages may. By default anyone may call."""

import hashlib
import hmac
from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from renderer.base.errors import Problem
from service.http.openapi import problems
from service.http.problems import problem_response
from service.http.signatures import SignedLinks
from service.runtime.settings import Settings

# By path and not by route, so that a new route is guarded without being asked to be.
_GUARDED = ("/v1/", "/metrics")
_NO_KEY = "The key is missing or wrong. Send the header `Authorization: Bearer <key>`."
_EXPOSED = ("ETag", "Location", "Retry-After", "Server-Timing", "Viewpipe-Stats", "Viewpipe-Warnings", "X-Request-ID")


def control_access(app: FastAPI, settings: Settings) -> None:
    if settings.api_keys:
        app.add_middleware(_KeyGuard, keys=settings.api_keys)
        _declare_keys(app)
    app.add_middleware(SignedLinks, keys=settings.api_keys)
    if settings.cors_origins:
        # Outside the guard: a browser's preflight request carries no key.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=[origin.rstrip("/") for origin in settings.cors_origins],
            allow_methods=("GET", "HEAD", "POST", "DELETE"),
            allow_headers=("*",),
            expose_headers=_EXPOSED,
        )


class _KeyGuard:
    def __init__(self, app: ASGIApp, keys: Sequence[str]) -> None:
        self._app = app
        # Digests are of one length, so comparing them tells nothing of a key's length either.
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http" and _is_guarded(scope) and not self._may_pass(scope):
            problem = Problem("", scope["state"].get("signature_fault", _NO_KEY))
            app = problem_response(401, [problem], {"WWW-Authenticate": "Bearer"})
        await app(scope, receive, send)

    def _may_pass(self, scope: Scope) -> bool:
        return "expires" in scope["state"] or self._has_key(Headers(scope=scope))

    def _has_key(self, headers: Headers) -> bool:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        given = hashlib.sha256(key.encode("latin-1").strip()).digest()
        matches = sum(hmac.compare_digest(given, digest) for digest in self._digests)
        return scheme.lower() == "bearer" and matches > 0


def _is_guarded(scope: Scope) -> bool:
    path: str = scope["path"]
    return path.startswith(_GUARDED) or path.removeprefix(scope.get("root_path", "")).startswith(_GUARDED)


def _declare_keys(app: FastAPI) -> None:
    """Gives the explorer its Authorize button."""
    generate = app.openapi
    refusal = problems({401: "The key is missing or wrong, or a link's signature is wrong or has expired."})[401]

    def openapi() -> dict[str, Any]:
        schema = generate()
        schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        for path, operations in schema["paths"].items():
            for operation in operations.values() if path.startswith(_GUARDED) else ():
                operation["security"] = [{"key": []}]
                operation["responses"]["401"] = refusal
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
