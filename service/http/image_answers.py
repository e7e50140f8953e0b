"""Image answers: choosing the format, and the headers that describe the work."""

import hashlib
import json
from collections.abc import Sequence
from functools import lru_cache

from fastapi import Response

from renderer.output.encode import MEDIA_TYPES, encode
from renderer.pipeline import Pipeline
from renderer.reports.summary import Stats, face_fates, warnings_for
from renderer.scene.choices import Format

# Proxies commonly allow 4 kB for all of an answer's headers.
_MOST_WARNING_BYTES = 2000
_LONGEST_WARNING = 300
_LONGEST_ACCEPT = 4000
_STATS = "{" + ", ".join(f'"{name}": %d' for name in Stats._fields) + "}"


def image_response(pipeline: Pipeline, accept: str) -> Response:
    options = pipeline.request.image
    file_format = options.format or ("png" if options.palette else preferred_format(accept))
    content = encode(pipeline, file_format)
    headers = image_headers(content, pipeline, warnings_for(pipeline, file_format)) | {"Vary": "Accept"}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[file_format])


def image_headers(content: bytes, pipeline: Pipeline, warnings: Sequence[str]) -> dict[str, str]:
    return {"ETag": f'"{hashlib.sha256(content).hexdigest()[:32]}"', **work_headers(pipeline, warnings)}


def work_headers(pipeline: Pipeline, warnings: Sequence[str]) -> dict[str, str]:
    return {
        "Viewpipe-Stats": _STATS % face_fates(pipeline)[1],
        "Viewpipe-Warnings": warnings_header(warnings),
        "Server-Timing": ", ".join(
            f"{name};dur={1000 * took:.2f}" for name, took in pipeline.stopwatch.seconds.items()
        ),
    }


def preferred_format(accept: str) -> Format:
    """The format that an Accept header likes best: by quality, then by being named outright, then PNG."""
    return _preferred_format(accept[:_LONGEST_ACCEPT])


@lru_cache(maxsize=64)
def _preferred_format(accept: str) -> Format:
    qualities: dict[str, float] = {}
    for item in accept.lower().split(","):
        media_type, *parameters = (part.strip() for part in item.split(";"))
        try:
            qualities[media_type] = next((float(each[2:]) for each in parameters if each.startswith("q=")), 1.0)
        except ValueError:
            continue

    def liking(file_format: Format) -> tuple[float, bool]:
        media_type = MEDIA_TYPES[file_format]
        matches = (media_type, media_type.split("/")[0] + "/*", "*/*")
        quality = next((qualities[match] for match in matches if match in qualities), 0.0)
        return quality, quality > 0 and media_type in qualities

    return max(MEDIA_TYPES, key=liking)


def warnings_header(warnings: Sequence[str]) -> str:
    """A JSON list in ASCII, cut short if it is long."""
    shown: list[str] = []
    for warning in warnings:
        if len(json.dumps([*shown, warning[:_LONGEST_WARNING]])) > _MOST_WARNING_BYTES:
            return json.dumps([*shown, f"And {len(warnings) - len(shown)} more."])
        shown.append(warning[:_LONGEST_WARNING])
    return json.dumps(shown) if shown else "[]"
