"""Having a running service draw what `viewpipe render` would draw itself."""

from typing import Any

import httpx

from renderer import RequestError
from renderer.options import ViewOptions
from renderer.scene.choices import Packing
from service.cli.local import Input, Picture, document_in, packing_for
from viewpipe import Client, ServiceError


def draw_remotely(
    server: str, key: str | None, source: Input, options: ViewOptions, packing: Packing | None
) -> Picture:
    """Raises RequestError, also for a service that cannot be reached."""
    document: Any = document_in(source, options, plain=True) if isinstance(source, bytes) else None
    packing = packing_for(document, options, packing)
    try:
        with Client(server, key) as client:
            if isinstance(source, bytes):
                answer = client.frames(document, packing) if packing else client.encode(document)
            else:
                answer = client.encode_file(source, **_for_the_file_route(options, packing))
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise RequestError("", f"There is no answer from {server}: {error}") from None
    except ServiceError as error:
        advice = " Give it with --key, or in VIEWPIPE_KEY." if error.status == httpx.codes.UNAUTHORIZED else ""
        raise RequestError("", f"{error}{advice}") from None
    return Picture(answer.content, answer.warnings)


def _for_the_file_route(options: ViewOptions, packing: Packing | None) -> dict[str, Any]:
    """That route tells from the format how frames are packed."""
    given = options.model_dump(exclude_none=True)
    if packing is None or packing == options.joining():
        return given
    if packing in ("zip", "sheet"):
        raise RequestError("", f"A service turns a model file into an animation, not a {packing}. Leave out --server.")
    return given | {"format": packing}
