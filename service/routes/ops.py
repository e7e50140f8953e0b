"""For operators."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, PlainTextResponse
from pydantic import BaseModel

router = APIRouter(tags=["Operations"], default_response_class=JSONResponse)


class Health(BaseModel):
    status: Literal["ok"]
    version: str
    warnings: list[str]


@router.get("/health", summary="Whether the service is ready")
async def health(request: Request) -> Health:
    return Health(status="ok", version=request.app.version, warnings=[])


@router.get("/metrics", summary="Counts and times, for Prometheus", response_class=PlainTextResponse)
def metrics(request: Request) -> PlainTextResponse:
    return PlainTextResponse(request.app.state.metrics.report(), media_type="text/plain; version=0.0.4")
