"""Requests in the address. A link holds the JSON, deflated and in base64url, and its answer may be cached."""

import base64
import hashlib
import re
import time
import zlib

from fastapi import Request, Response

from service.http.headers import header
from service.runtime.errors import BadBodyError, BodyTooLargeError

# An answer changes only when the service is upgraded, or a stored model deleted.
_FRESH_SECONDS = 24 * 60 * 60
_BASE64URL = re.compile(r"([\w-]*+)={0,2}", re.ASCII)
_TAG = re.compile(r'"[^"]*"|\*')
_ADVICE = "Give the request's JSON, deflated by zlib and written in base64url."
# An SVG that is opened by itself is a document of this origin, in which the playground keeps its key.
_SVG_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


def packed(text: bytes) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text, 9)).rstrip(b"=").decode()


def unpacked(link: str, most_bytes: int) -> bytes:
    """Inflating stops at the limit, however much the link would give."""
    letters = _BASE64URL.fullmatch(link)
    if not letters or len(letters[1]) % 4 == 1:
        raise BadBodyError("", f"The parameter 'request' is not base64url, or was cut short. {_ADVICE}")
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(base64.urlsafe_b64decode(letters[1] + "=="), most_bytes + 1)
    except zlib.error:
        raise BadBodyError("", f"The parameter 'request' is not zlib data, or is damaged. {_ADVICE}") from None
    if len(text) > most_bytes:
        limit = f"the limit of {most_bytes:,} bytes (VIEWPIPE_MAX_LINK_BYTES)"
        raise BodyTooLargeError("", f"The parameter 'request' inflates to a size over {limit}. Use POST.")
    if not inflater.eof or inflater.unused_data:
        raise BadBodyError("", f"The parameter 'request' was cut short, or has something after its end. {_ADVICE}")
    return text


def is_held(tag: str, request: Request) -> bool:
    """Whether the caller has the answer with this ETag already."""
    return not {tag, "*"}.isdisjoint(_TAG.findall(header(request.scope, b"if-none-match")))


def cacheable(response: Response, request: Request, seconds: int = _FRESH_SECONDS) -> Response:
    """The answer with the headers that caches need; or 304, if the caller has it already."""
    headers = response.headers
    tag = headers.get("etag") or headers.setdefault("ETag", f'"{hashlib.sha256(response.body).hexdigest()[:32]}"')
    # A shared cache must not hand to everyone what took a key to get.
    audience = "private" if "authorization" in request.headers else "public"
    if expires := request.scope["state"].get("expires"):  # Nor may it keep a signed link open for longer.
        seconds = max(min(seconds, int(expires - time.time())), 0)
        del headers["vary"]  # It ignores Accept, so one copy serves every browser.
    headers["Cache-Control"] = f"{audience}, max-age={seconds}"
    if response.media_type == "image/svg+xml":
        headers["Content-Security-Policy"] = _SVG_POLICY
    if not is_held(tag, request):
        return response
    return Response(None, 304, {name: headers[name] for name in ("etag", "cache-control", "vary") if name in headers})
