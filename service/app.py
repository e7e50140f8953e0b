"""The web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI, Response
from fastapi_offline import FastAPIOffline

from renderer.base import parallel
from renderer.warmup import warm_up
from service import __version__
from service.access import control_access
from service.admission import Admission
from service.errors import handle_errors
from service.metrics import Metrics
from service.models import Models
from service.observer import Observer
from service.queries import refuse_unknown_parameters
from service.routes import bsp, examples, frames, geometry, models, ops, playground, render, stages
from service.schema import EXPLORER_OPTIONS, add_declared_models
from service.settings import Settings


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
    for routes in (render, frames, models, stages, bsp, geometry, examples):
        app.include_router(routes.router, dependencies=[Depends(refuse_unknown_parameters)])
    # Links and probes often carry parameters of their own.
    for routes in (ops, playground):
        app.include_router(routes.router)
    handle_errors(app)
    add_declared_models(app)
    control_access(app, settings)
    app.add_middleware(Observer, metrics=metrics)
    return app
