"""The short way to a route that takes nothing but its job.

FastAPI's routing and dependency solving take a third as long as drawing a small picture, and for such a route they have
nothing to decide. Any request that is not plainly for one, such as one with a query, goes the usual way.
"""

import inspect
from collections.abc import Iterable

from fastapi import APIRouter, Request
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from renderer.base.errors import RequestError
from service.http.jobs import Work
from service.http.problems import refusal


class Shortcut:
    def __init__(self, app: ASGIApp, routers: Iterable[APIRouter]) -> None:
        self._app = app
        self._routes = {
            (method, route.path): route
            for router in routers
            for route in router.routes
            if isinstance(route, APIRoute) and list(inspect.signature(route.endpoint).parameters) == ["job"]
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_plain = scope["type"] == "http" and not scope["query_string"]
        if not (is_plain and (route := self._routes.get((scope["method"], scope["path"])))):
            await self._app(scope, receive, send)
            return
        scope["route"], request = route, Request(scope, receive)
        try:
            async with Work(request) as job:
                response = await route.endpoint(job)
                await response(scope, receive, send)
        except RequestError as error:
            await refusal(request, error)(scope, receive, send)
