"""Checking the signature of a link, which stands in for a key. `renderer/signing.py` says how one is made."""

import hmac
import time
from collections.abc import Sequence
from urllib.parse import urlencode

from starlette.types import ASGIApp, Receive, Scope, Send

from renderer.signing import EXPIRES, SIGNATURE, Query, is_link, parameters_in, signature_of, without
from service.http.headers import header

_MARK = f"{SIGNATURE}=".encode()
_WRONG = "The link's signature is wrong: the link was changed after it was signed, or its key is not in use."
_NO_LINK = "A signature opens only a GET of /v1/models/{id}/picture, or of an address with ?request=, with no body."


class SignedLinks:
    """Takes the signature and the expiry out of the query, so that no route or log meets them.

    For the guard it leaves, in the request's state, either the link's `expires` or its `signature_fault`.
    Where no keys are set, a signed link works as any other does.
    """

    def __init__(self, app: ASGIApp, keys: Sequence[str]) -> None:
        self._app, self._keys = app, keys

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and _MARK in scope["query_string"]:
            query = parameters_in(scope["query_string"].decode("latin-1"))
            if SIGNATURE in dict(query):
                scope["query_string"] = urlencode(without(query, EXPIRES, SIGNATURE)).encode()
                if self._keys:
                    self._judge(scope, query)
        await self._app(scope, receive, send)

    def _judge(self, scope: Scope, query: Query) -> None:
        if fault := self._fault(scope, query):
            scope["state"]["signature_fault"] = fault
            return
        scope["state"]["expires"] = int(dict(query)[EXPIRES])
        # Accept could turn the one picture into another answer, such as an npz of every buffer.
        scope["headers"] = [(name, value) for name, value in scope["headers"] if name != b"accept"]

    def _fault(self, scope: Scope, query: Query) -> str | None:
        route, given = scope["path"].removeprefix(scope.get("root_path", "")), dict(query)
        has_body = header(scope, b"content-length") not in ("", "0") or header(scope, b"transfer-encoding")
        if scope["method"] not in ("GET", "HEAD") or has_body or not is_link(route, query):
            return _NO_LINK
        expected = (signature_of(key, route, without(query, SIGNATURE)) for key in self._keys)
        if not sum(hmac.compare_digest(given[SIGNATURE].encode(), each.encode()) for each in expected):
            return _WRONG
        expires = given.get(EXPIRES, "")
        if not expires.isdecimal() or len(expires) > 18:
            return "A signed link needs `expires`, in whole seconds since 1970."
        return "The link has expired." if int(expires) <= time.time() else None
