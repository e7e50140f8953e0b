"""The web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI, Response
from fastapi_offline import FastAPIOffline

from renderer.base import parallel
from renderer.version import __version__
from renderer.warmup import warm_up
from service.http.access import control_access
from service.http.methods import HeadAsGet
from service.http.observer import Observer
from service.http.openapi import EXPLORER_OPTIONS, add_declared_models
from service.http.problems import handle_errors
from service.http.shortcut import Shortcut
from service.http.strict_query import refuse_unknown_parameters
from service.routes import (
    annotations,
    bsp,
    examples,
    frames,
    geometry,
    links,
    model_pictures,
    models,
    ops,
    playground,
    render,
    stages,
)
from service.runtime.metrics import Metrics
from service.runtime.settings import Settings
from service.store.parsed_cache import Models
from service.work.queue import Admission


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    metrics = Metrics()
    admission = Admission(settings, metrics)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if settings.threads:
            parallel.set_threads(settings.threads)
        warm_up()
        yield
        await admission.close()

    app: FastAPI = FastAPIOffline(
        title="Viewpipe",
        version=__version__,
        summary="POST a scene and get a picture, or any stage on the way to it.",
        redoc_url=None,
        lifespan=lifespan,
        default_response_class=Response,
        generate_unique_id_function=lambda route: route.name,
        **EXPLORER_OPTIONS,
    )
    app.state.settings, app.state.metrics, app.state.admission = settings, metrics, admission
    app.state.models = Models(settings)
    routers = [
        routes.router
        for routes in (render, frames, annotations, model_pictures, models, stages, bsp, geometry, examples)
    ]
    for router in (*routers, links.router):
        app.include_router(router, dependencies=[Depends(refuse_unknown_parameters)])
    # Links and probes often carry parameters of their own.
    for routes in (ops, playground):
        app.include_router(routes.router)
    handle_errors(app)
    add_declared_models(app)
    # A request meets the middleware in the opposite order.
    app.add_middleware(HeadAsGet)
    app.add_middleware(Shortcut, routers=routers)
    control_access(app, settings)
    app.add_middleware(Observer, metrics=metrics)
    return app
