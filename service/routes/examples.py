"""Requests to start from."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from renderer.reports.answer import Answer, to_json
from service.examples import EXAMPLES, Example
from service.http.openapi import reference_to

router = APIRouter(prefix="/v1", tags=["Examples"])


@dataclass
class Examples(Answer):
    examples: list[Example]


_ANSWER = {"description": "The examples.", "content": {"application/json": {"schema": reference_to(Examples)}}}


@router.get("/examples", summary="Requests to start from", responses={200: _ANSWER})
async def examples() -> Response:
    """Those that the playground and this page offer."""
    return Response(to_json(Examples([], list(EXAMPLES.values()))), media_type="application/json")
