"""Having a running service draw what `viewpipe render` would draw itself."""

import httpx

from renderer import RequestError
from renderer.options import ViewOptions
from service.cli.local import Input, Picture, document_in
from service.client import Client, ServiceError


def draw_remotely(server: str, key: str | None, source: Input, options: ViewOptions) -> Picture:
    """Raises RequestError, also for a service that cannot be reached."""
    try:
        with Client(server, key) as client:
            if isinstance(source, bytes):
                answer = client.encode(document_in(source, options, plain=True))
            else:
                answer = client.encode_file(source, **options.model_dump(exclude_none=True))
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise RequestError("", f"There is no answer from {server}: {error}") from None
    except ServiceError as error:
        advice = " Give it with --key, or in VIEWPIPE_KEY." if error.status == httpx.codes.UNAUTHORIZED else ""
        raise RequestError("", f"{error}{advice}") from None
    return Picture(answer.content, answer.warnings)
