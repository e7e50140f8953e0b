"""Requests to start from."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from renderer.reports.answer import Answer, to_json
from service.examples import EXAMPLES, Example
from service.examples.questions import CLIPPINGS, RASTERS, RELATIONS, TRANSFORMS, VECTORS
from service.http.openapi import reference_to

router = APIRouter(prefix="/v1", tags=["Examples"])


@dataclass(frozen=True)
class Lesson(Example):
    lesson: str
    """The route under `/v1/geometry` that takes this request."""


@dataclass
class Examples(Answer):
    examples: list[Example]
    lessons: list[Lesson]


_QUESTIONS = {"vectors": VECTORS, "transform": TRANSFORMS, "relate": RELATIONS, "clip": CLIPPINGS, "raster": RASTERS}
_LESSONS = [Lesson(**vars(example), lesson=route) for route, examples in _QUESTIONS.items() for example in examples]

_ANSWER = {"description": "The examples.", "content": {"application/json": {"schema": reference_to(Examples)}}}


@router.get("/examples", summary="Requests to start from", responses={200: _ANSWER})
async def examples() -> Response:
    """Those that the playground and this page offer."""
    return Response(to_json(Examples([], list(EXAMPLES.values()), _LESSONS)), media_type="application/json")
