"""A client for a running service. It imports neither the renderer nor the server.

with Client("http://127.0.0.1:8000") as client:
    client.render({"scene": {"objects": [{"mesh": {"type": "box"}}]}}).save("box.png")
"""

import io
import json
import os
import time
import warnings
from collections.abc import Mapping, Sequence
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import httpx
import numpy as np
import orjson
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

__all__ = ["Client", "Encoded", "Fault", "RenderWarning", "ServiceError"]

_Document = Mapping[str, Any]
_Path = str | os.PathLike[str]
_Files = _Path | Sequence[_Path] | Mapping[str, bytes]
_Parameter = str | float | bool
_Buffer = Literal["color", "depth", "normal", "object_id", "face_id"]
_Stage = Literal[
    "matrices",
    "world-space",
    "camera-space",
    "screen-space",
    "clipped",
    "culled",
    "draw-order",
    "warnock",
    "raster",
    "pixel",
]
_NOT_VIEWPIPE = "That is not one of Viewpipe's answers. Check the address."


class Fault(NamedTuple):
    pointer: str
    """A JSON Pointer into the request; empty for the request as a whole."""
    detail: str


class ServiceError(Exception):
    """The service refused a request. One that cannot be reached raises `httpx.TransportError` instead."""

    def __init__(self, status: int, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(status, detail, errors)  # All of them, so that it can be pickled out of a worker process.
        self.status, self.detail, self.errors = status, detail, list(errors)

    def __str__(self) -> str:
        return f"The server answered {self.status}. {self.detail}"


class RenderWarning(UserWarning):
    """The service drew the picture, but something may be amiss: it is empty, say."""


class Encoded(NamedTuple):
    """A file as the service sent it."""

    content: bytes
    media_type: str
    warnings: list[str]


class Client:
    """Keeps its connections open, and may be shared by threads. Lists in a request may be numpy arrays."""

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
        self._timeout, self._retries = timeout, retries
        self._http = httpx.Client(
            base_url=url if "://" in url else f"http://{url}",
            headers={b"Authorization": f"Bearer {key}".encode()} if key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
            transport=transport,
        )

    def render(self, request: _Document) -> Image.Image:
        """The picture, sent as PNG unless the request asks for JPEG or WebP."""
        return _opened(_heeded(self.encode(request)))

    def buffer(self, request: _Document, name: _Buffer) -> NDArray[Any]:
        array: NDArray[Any] = np.load(_heeded(self.encode(_with_image(request, format="npy", buffer=name))))
        return array

    def buffers(self, request: _Document) -> dict[str, NDArray[Any]]:
        """Every buffer, by name."""
        with np.load(_heeded(self.encode(_with_image(request, format="npz")))) as arrays:
            return dict(arrays)

    def encode(self, request: _Document) -> Encoded:
        """The file that the request's `image.format` names."""
        return _encoded(self._post("/v1/render", request))

    def frames(self, request: _Document, packing: Literal["zip", "apng", "gif", "webp", "sheet"] = "zip") -> Encoded:
        """The pictures from the request's `cameras` or `turntable`, in one file."""
        return _encoded(self._post("/v1/render/frames", request, {"as": packing}))

    def render_file(self, files: _Files, **options: _Parameter) -> Image.Image:
        """A picture of a model. `files` is a path, the paths of a model and its side files, or contents by name."""
        return _opened(_heeded(self.encode_file(files, **options)))

    def encode_file(self, files: _Files, **options: _Parameter) -> Encoded:
        return _encoded(self._send("POST", "/v1/render/file", params=options, files=_form(files)))

    def add_model(self, files: _Files) -> dict[str, Any]:
        """Have the service keep a model. Scenes name it by the answer's `id`."""
        return _document(self._send("POST", "/v1/models", files=_form(files)))

    def model(self, model_id: str) -> dict[str, Any]:
        return _document(self._send("GET", f"/v1/models/{model_id}"))

    def delete_model(self, model_id: str) -> None:
        self._send("DELETE", f"/v1/models/{model_id}")

    def stage(self, name: _Stage, request: _Document, **parameters: _Parameter) -> dict[str, Any]:
        return _document(self._post(f"/v1/stages/{name}", request, parameters))

    def bsp(self, name: Literal["tree", "traversal"], request: _Document, **parameters: _Parameter) -> dict[str, Any]:
        return _document(self._post(f"/v1/bsp/{name}", request, parameters))

    def geometry(
        self, name: Literal["transform", "relate", "clip", "raster"], question: _Document, **parameters: _Parameter
    ) -> dict[str, Any]:
        return _document(self._post(f"/v1/geometry/{name}", question, parameters))

    def examples(self) -> dict[str, dict[str, Any]]:
        """The example requests, by name."""
        return {each["name"]: each["request"] for each in _document(self._send("GET", "/v1/examples"))["examples"]}

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _post(self, path: str, body: _Document, parameters: Mapping[str, _Parameter] | None = None) -> httpx.Response:
        content = orjson.dumps(body, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)
        return self._send(
            "POST", path, content=content, params=parameters, headers={"Content-Type": "application/json"}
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
    """An image or an array has no place for the warnings, so they become Python's, blamed on the client's caller."""
    for warning in answer.warnings:
        warnings.warn(warning, RenderWarning, stacklevel=3)
    return io.BytesIO(answer.content)


def _opened(file: io.BytesIO) -> Image.Image:
    try:
        return Image.open(file, formats=("PNG", "JPEG", "WEBP"))
    except UnidentifiedImageError:
        raise ValueError("Pillow cannot open svg, npy or npz. Use encode, encode_file, buffer or buffers.") from None


def _with_image(request: _Document, **options: str) -> _Document:
    return {**request, "image": {**request.get("image", {}), "palette": None, **options}}


def _plain(value: object) -> object:
    """For what orjson does not write by itself, such as an array that is not contiguous."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError


def _form(files: _Files) -> list[tuple[str, tuple[str, bytes]]]:
    if not isinstance(files, Mapping):
        paths = [Path(each).absolute() for each in ([files] if isinstance(files, str | os.PathLike) else files)]
        folder = os.path.commonpath([path.parent for path in paths])
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    return [("file", item) for item in files.items()]
