"""Having a running service draw what `viewpipe render` would draw itself."""

import json
import time

import httpx
import orjson

from renderer import RequestError
from service.offline import Input, Picture, document_in
from service.options import ViewOptions

_TRIES_WHEN_BUSY = 10
# The service has a deadline of its own. This only ends a wait on one that hangs.
_TIMEOUT = httpx.Timeout(600, connect=10)


def draw_remotely(server: str, key: str | None, source: Input, options: ViewOptions) -> Picture:
    """Raises RequestError, also for a service that cannot be reached."""
    address = server if "://" in server else f"http://{server}"
    headers = {b"Authorization": f"Bearer {key}".encode()} if key else {}
    try:
        with httpx.Client(base_url=address, headers=headers, timeout=_TIMEOUT) as client:
            response = _send(client, source, options)
            for _ in range(_TRIES_WHEN_BUSY - 1):
                if response.status_code != httpx.codes.TOO_MANY_REQUESTS:
                    break
                time.sleep(1)
                response = _send(client, source, options)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise RequestError("", f"There is no answer from {server}: {error}") from None
    if response.status_code != httpx.codes.OK or "viewpipe-warnings" not in response.headers:
        raise RequestError("", _complaint(response))
    return Picture(response.content, json.loads(response.headers["viewpipe-warnings"]))


def _send(client: httpx.Client, source: Input, options: ViewOptions) -> httpx.Response:
    if isinstance(source, bytes):
        return client.post("/v1/render", content=orjson.dumps(document_in(source, options)))
    files = [("file", (name, data)) for name, data in source.items()]
    return client.post("/v1/render/file", params=options.model_dump(exclude_none=True), files=files)


def _complaint(response: httpx.Response) -> str:
    try:
        detail = str(response.json()["detail"])
    except (ValueError, KeyError, TypeError):
        detail = "That is not one of Viewpipe's answers. Check the address."
    advice = " Give it with --key, or in VIEWPIPE_KEY." if response.status_code == httpx.codes.UNAUTHORIZED else ""
    return f"The server answered {response.status_code}. {detail}{advice}"
