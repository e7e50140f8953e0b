"""How fast each default limit refuses, under a memory cap: `python -m benchmarks limits`."""

import gzip
import io
import json
import struct
import time
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from benchmarks.serving import running
from benchmarks.timing import print_heading, print_row

MEMORY_CAP = 2 * 10**9

_MEBIBYTE = bytes(2**20)
_BOX = {"mesh": {"type": "box"}}


def _request(*objects: Any, **image: Any) -> dict[str, Any]:
    return {"content": json.dumps({"scene": {"objects": objects}, "image": image})}


def _spheres(count: int, segments: int) -> dict[str, Any]:
    return _request(*[{"mesh": {"type": "sphere", "segments": segments}}] * count)


def _zip_that_claims(size: int) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("part.stl", _MEBIBYTE)
        archive.filelist[0].file_size = size
    return file.getvalue()


def _textured_with(side: int) -> dict[str, Any]:
    chunks = (b"IHDR" + struct.pack(">IIB4x", side, side, 8), b"IDAT" + zlib.compress(_MEBIBYTE), b"IEND")
    png = b"\x89PNG\r\n\x1a\n" + b"".join((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
    obj = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"
    return {
        "files": [("file", each) for each in (("a.obj", obj), ("a.mtl", b"newmtl a\nmap_Kd a.png"), ("a.png", png))]
    }


def over_limit_requests() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The setting that each passes, its path, and its arguments for httpx."""
    yield "VIEWPIPE_MAX_BODY_BYTES", "/v1/models", {"content": iter([_MEBIBYTE] * 257)}
    yield "VIEWPIPE_MAX_BODY_BYTES", "/v1/render", {"content": gzip.compress(_MEBIBYTE) * 4096}
    yield "VIEWPIPE_MAX_NESTING", "/v1/render", {"content": "[" * 100_000 + "]" * 100_000}
    yield "VIEWPIPE_MAX_TRIANGLES", "/v1/render", _spheres(1000, 1000)
    yield "VIEWPIPE_MAX_PIXELS", "/v1/render", _request(_BOX, width=16000, height=16000)
    yield "VIEWPIPE_MAX_UNPACKED_BYTES", "/v1/render/file", {"content": _zip_that_claims(2**31 - 1)}
    yield "VIEWPIPE_MAX_TEXTURE_PIXELS", "/v1/render/file", _textured_with(30_000)
    yield "VIEWPIPE_MAX_ANSWER_ITEMS", "/v1/stages/world-space", _spheres(30, 200)
    yield "VIEWPIPE_MAX_WORK_BYTES", "/v1/render", _spheres(19, 1000)
    overlapping = {"vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "faces": [[0, 1, 2]] * 100_000}
    yield "VIEWPIPE_MAX_WORK_BYTES", "/v1/render", _request({"mesh": overlapping}, width=6000, height=6000)
    yield "VIEWPIPE_MAX_WORK_BYTES", "/v1/render", _request(_BOX, width=8192, height=8192, format="npz")
    yield "VIEWPIPE_MAX_WORK_BYTES", "/v1/render", {"content": '{"scene": {"objects": [' + "{}," * 10**7 + "{}]}}"}


def main() -> None:
    print(f"With the address space capped at {MEMORY_CAP / 1e9:g} GB.\n")
    print_heading("setting", "route", "status", "ms", "the next request")
    with running(memory_cap=MEMORY_CAP) as service:
        for setting, path, sent in over_limit_requests():
            began = time.perf_counter()
            refusal = service.client.post(path, **sent)
            took = round(1000 * (time.perf_counter() - began))
            assert setting in refusal.text, refusal.text
            following = service.client.post("/v1/render", **_request(_BOX)).status_code
            print_row(f"`{setting}`", path, refusal.status_code, took, following)
