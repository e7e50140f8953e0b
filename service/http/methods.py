"""What HTTP asks of every route, and FastAPI leaves out: HEAD wherever there is GET, and a whole list in `Allow`."""

from starlette.routing import Match, Mount
from starlette.types import ASGIApp, Receive, Scope, Send


def allowed_methods(scope: Scope) -> list[str]:
    """Of all the routes with this request's path."""
    routes = [route for route in scope["app"].routes if not isinstance(route, Mount)]
    place = {"type": "http", "path": scope["path"], "root_path": scope.get("root_path", ""), "headers": []}
    methods = [
        method
        for method in ("GET", "POST", "DELETE")
        if any(route.matches(place | {"method": method})[0] is Match.FULL for route in routes)
    ] or ["GET"]  # What is mounted is static files.
    return sorted([*methods, "HEAD"] if "GET" in methods else methods)


class HeadAsGet:
    """The server drops the answer's body, because its own copy of the request still says HEAD."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD" or "GET" not in allowed_methods(scope):
            await self._app(scope, receive, send)
            return
        as_get = {**scope, "method": "GET"}
        try:
            await self._app(as_get, receive, send)
        finally:
            scope["route"] = as_get.get("route")
