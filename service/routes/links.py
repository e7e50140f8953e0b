"""A GET twin for each route that takes a JSON request: the same endpoint, with the request in the address."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Depends, Query, Request
from fastapi.routing import APIRoute

from service.http.links import packed
from service.http.openapi import first_example, link_answers
from service.routes import bsp, geometry, render, stages

router = APIRouter(tags=["Links"])


def _taking_link(example: bytes) -> Callable[..., Coroutine[Any, Any, None]]:
    parameter = Query(
        alias="request",
        description="What POST takes as its body: the JSON, deflated by zlib and written in unpadded base64url.",
        openapi_examples={"first": {"summary": "The first example of POST", "value": packed(example)}},
    )

    async def take_link(request: Request, link: Annotated[str, parameter]) -> None:
        """The job looks for it here."""
        request.state.link = link

    return take_link


def _add_twin(route: APIRoute) -> None:
    router.add_api_route(
        route.path,
        route.endpoint,
        name=f"{route.name}_link",
        summary=route.summary,
        description=route.description,
        responses=link_answers(route.responses),
        dependencies=[Depends(_taking_link(orjson.dumps(first_example(route).request)))],
    )


for _routes in (render, stages, bsp, geometry):
    for _route in _routes.router.routes:
        if isinstance(_route, APIRoute) and _route.methods == {"POST"}:
            _add_twin(_route)
