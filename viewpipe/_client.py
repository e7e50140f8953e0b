"""A client for a running service. It imports neither the renderer nor the server.

with Client("http://127.0.0.1:8000") as client:
    client.render({"scene": {"objects": [{"mesh": {"type": "box"}}]}}).save("box.png")
"""

from __future__ import annotations

import base64
import io
import json
import os
import time
import zlib
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias, Unpack, overload

import httpx
import numpy as np
import orjson
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from viewpipe._errors import Fault, ServiceError, warn
from viewpipe._files import files_in, is_file
from viewpipe._forms import Converter
from viewpipe._values import as_text, largest_uint8

if TYPE_CHECKING:
    from renderer.option_table import Options
    from renderer.scene.choices import Buffer, Packing, Stage
    from viewpipe._aliases import Files
    from viewpipe.types import Request

_Request: TypeAlias = "Request | Mapping[str, Any]"
_Parameter = str | float | bool
# The server reads an address of up to 65,535 characters.
_LONGEST_LINK = 65_000
_NOT_VIEWPIPE = "That is not one of Viewpipe's answers. Check the address."


class Encoded(NamedTuple):
    """A file as the service sent it."""

    content: bytes
    media_type: str
    warnings: list[str]


class Client:
    """Keeps its connections open, and may be shared by threads. A request may hold arrays, images and meshes."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        key: str | None = None,
        *,
        timeout: float = 600,
        retries: int = 9,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        """A busy service is asked again up to `retries` times, unless it asks for a wait of over `timeout` seconds."""
        self._key, self._timeout, self._retries = key, timeout, retries
        self._http = httpx.Client(
            base_url=url if "://" in url else f"http://{url}",
            headers={b"Authorization": f"Bearer {key}".encode()} if key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
            transport=transport,
        )

    def render(self, request: _Request) -> Image.Image:
        """The picture, sent as PNG unless the request asks for JPEG or WebP."""
        return _opened(_heeded(self.encode(request)))

    def buffer(self, request: _Request, name: Buffer) -> NDArray[Any]:
        """One buffer as an array."""
        array: NDArray[Any] = np.load(_heeded(self.encode(_with_image(request, format="npy", buffer=name))))
        return array

    def buffers(self, request: _Request) -> dict[str, NDArray[Any]]:
        """Every buffer, by name."""
        with np.load(_heeded(self.encode(_with_image(request, format="npz")))) as arrays:
            return dict(arrays)

    def encode(self, request: _Request) -> Encoded:
        """The file that the request's `image.format` names."""
        return _encoded(self._post("/v1/render", request))

    def frames(self, request: _Request, packing: Packing = "zip") -> Encoded:
        """The pictures from the request's `cameras` or `turntable`, in one file."""
        return _encoded(self._post("/v1/render/frames", request, {"as": packing}))

    def render_file(self, files: Files, **options: Unpack[Options]) -> Image.Image:
        """A picture of a model. A path brings the side files that the model names; a list of paths, just those."""
        return _opened(_heeded(self.encode_file(files, **options)))

    def encode_file(self, files: Files, **options: Unpack[Options]) -> Encoded:
        """As `render_file`, but the file as it was sent, in any format."""
        return _encoded(self._send("POST", "/v1/render/file", params=as_text(options), files=_form(files)))

    def add_model(self, files: Files) -> dict[str, Any]:
        """Have the service keep a model. Scenes name it by the answer's `id`."""
        return _document(self._send("POST", "/v1/models", files=_form(files)))

    def model(self, model_id: str) -> dict[str, Any]:
        """What `add_model` answered for a model that the service keeps."""
        return _document(self._send("GET", f"/v1/models/{model_id}"))

    def delete_model(self, model_id: str) -> None:
        """For everyone: those who uploaded the same file share its id."""
        self._send("DELETE", f"/v1/models/{model_id}")

    def stage(self, name: Stage, request: _Request, **parameters: _Parameter) -> dict[str, Any]:
        """The numbers of one stage. "clipped" takes `steps`, and "pixel" `x` and `y`."""
        return _document(self._post(f"/v1/stages/{name}", request, parameters))

    def annotations(
        self, request: _Request, *, masks: bool = False, by: Literal["object", "part"] = "object"
    ) -> dict[str, Any]:
        """Each object's or each part's pixel counts, boxes and pose in the request's picture."""
        return _document(self._post("/v1/annotations", request, {"masks": masks, "by": by}))

    @overload
    def bsp(self, name: Literal["tree"], request: _Request, *, format: Literal["svg", "dot"]) -> str: ...  # type: ignore[overload-overlap]

    @overload
    def bsp(
        self, name: Literal["tree", "traversal"], request: _Request, **parameters: _Parameter
    ) -> dict[str, Any]: ...

    def bsp(self, name: str, request: _Request, **parameters: _Parameter) -> dict[str, Any] | str:
        """The scene's BSP tree, or its order from a viewpoint. With `format` "svg" or "dot", a diagram's text."""
        response = self._post(f"/v1/bsp/{name}", request, parameters)
        is_diagram = response.headers.get("content-type", "").startswith(("image/svg+xml", "text/vnd.graphviz"))
        return response.text if is_diagram else _document(response)

    def geometry(
        self,
        name: Literal["vectors", "transform", "relate", "clip", "raster"],
        question: Mapping[str, Any],
        **parameters: _Parameter,
    ) -> dict[str, Any]:
        """The answer to a question of geometry, which needs no scene."""
        return _document(self._post(f"/v1/geometry/{name}", question, parameters))

    def figure(
        self, name: str, request: _Request, format: Literal["svg", "png"] = "svg", **parameters: _Parameter
    ) -> Encoded:
        """A labelled figure of a stage, such as "culled", or of a route such as "bsp/tree" or "geometry/clip"."""
        route = name if "/" in name else f"stages/{name}"
        return _encoded(self._post(f"/v1/{route}", request, {"format": format, **parameters}))

    def link(
        self,
        request: _Request,
        route: str = "render",
        *,
        expires_in: float | None = None,
        expires_at: float | None = None,
        **parameters: _Parameter,
    ) -> str:
        """An address that answers GET as `route` answers this request: "render", "stages/culled", "bsp/tree"...

        With `expires_in` or `expires_at` it is signed, as a `picture_link` is.
        """
        packed = base64.urlsafe_b64encode(zlib.compress(self._json(request), 9)).rstrip(b"=").decode()
        if len(packed) > _LONGEST_LINK:
            raise ValueError("This request is too long for a link. Store its meshes with add_model, and name them.")
        return self._address(f"/v1/{route}", {**as_text(parameters), "request": packed}, expires_in, expires_at)

    def picture_link(
        self,
        model_id: str,
        *,
        expires_in: float | None = None,
        expires_at: float | None = None,
        **options: Unpack[Options],
    ) -> str:
        """The address of a stored model's picture.

        It opens without the key for `expires_in` seconds, or until `expires_at`, in seconds since 1970. The same
        `expires_at` gives the same address each time, which caches need.
        """
        return self._address(f"/v1/models/{model_id}/picture", as_text(options), expires_in, expires_at)

    def examples(self) -> dict[str, dict[str, Any]]:
        """The example requests, by name."""
        return {each["name"]: each["request"] for each in _document(self._send("GET", "/v1/examples"))["examples"]}

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _address(self, path: str, query: Mapping[str, str], expires_in: float | None, expires_at: float | None) -> str:
        address = str(self._http.build_request("GET", path, params=query).url.copy_with(userinfo=b""))
        if expires_in is None and expires_at is None:
            return address
        if not self._key:
            raise ValueError("Only a client that has a key can sign a link. Without keys, give no expiry.")
        from renderer.signing import expiry, signed

        return signed(address, self._key, expiry(expires_in, expires_at))

    def _json(self, body: _Request) -> bytes:
        return orjson.dumps(_Sender(self).converted(body), default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)

    def _post(self, path: str, body: _Request, parameters: Mapping[str, _Parameter] | None = None) -> httpx.Response:
        return self._send(
            "POST",
            path,
            content=self._json(body),
            params=as_text(parameters or {}),
            headers={"Content-Type": "application/json"},
        )

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        response = self._http.request(method, path, **options)
        for _ in range(self._retries):
            wait = _seconds_to_wait(response)
            if wait is None or wait > self._timeout:
                break
            time.sleep(wait)
            response = self._http.request(method, path, **options)
        if not response.is_success:
            raise _refusal(response)
        return response


class _Sender(Converter):
    """Converts a request for a service. A string is never a path here: a relayed request cannot send off a file."""

    png_compression = 1

    def __init__(self, client: Client) -> None:
        super().__init__()
        self._client = client

    def is_path(self, value: object) -> bool:
        return isinstance(value, os.PathLike)

    def model_id(self, source: Any) -> str:
        if not is_file(source):
            raise ValueError("A loaded model cannot be sent. Give its Path, or the id from add_model.")
        return str(self._client.add_model(source)["id"])

    def colors(self, value: Any) -> Any:
        # Programs rely on noughts and ones being sent as they are, whatever their type.
        return super().colors(value) if largest_uint8(value) > 1 else value


def _seconds_to_wait(response: httpx.Response) -> float | None:
    """None where asking again will not help. A 503 with no Retry-After is a missed deadline, and would be again."""
    advice = response.headers.get("retry-after", "").strip()
    if response.status_code != 429 and not (response.status_code == 503 and advice):
        return None
    if advice.isdecimal():
        return float(advice)
    date = parsedate_tz(advice)
    return max(0.0, mktime_tz(date) - time.time()) if date else 1.0


def _refusal(response: httpx.Response) -> ServiceError:
    try:
        problem = response.json()
        faults = [Fault(each["pointer"], each["detail"]) for each in problem["errors"]]
        return ServiceError(response.status_code, problem["detail"], faults)
    except (ValueError, KeyError, TypeError):
        return ServiceError(response.status_code, _NOT_VIEWPIPE)


def _document(response: httpx.Response) -> dict[str, Any]:
    if response.headers.get("content-type") != "application/json":
        raise ServiceError(response.status_code, f"The answer is not JSON. {_NOT_VIEWPIPE}")
    document: dict[str, Any] = orjson.loads(response.content)
    return document


def _encoded(response: httpx.Response) -> Encoded:
    if "viewpipe-warnings" not in response.headers:
        raise ServiceError(response.status_code, _NOT_VIEWPIPE)
    media_type = response.headers["content-type"].partition(";")[0]
    return Encoded(response.content, media_type, json.loads(response.headers["viewpipe-warnings"]))


def _heeded(answer: Encoded) -> io.BytesIO:
    """An image or an array has no place for the warnings, so they become Python's."""
    warn(answer.warnings)
    return io.BytesIO(answer.content)


def _opened(file: io.BytesIO) -> Image.Image:
    try:
        return Image.open(file, formats=("PNG", "JPEG", "WEBP"))
    except UnidentifiedImageError:
        raise ValueError("Pillow cannot open svg, npy or npz. Use encode, encode_file, buffer or buffers.") from None


def _with_image(request: _Request, **options: str) -> _Request:
    return {**request, "image": {**request.get("image", {}), "palette": None, **options}}


def _plain(value: object) -> object:
    """For what orjson does not write by itself, such as an array that is not contiguous."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError


def _form(files: Files) -> list[tuple[str, tuple[str, bytes]]]:
    return [("file", item) for item in files_in(files).items()]
