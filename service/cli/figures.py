"""A file to a figure without a server: what `viewpipe figure` does."""

from pathlib import Path

from renderer import RequestError
from renderer.figures.catalogue import Kind, draw_figure
from renderer.figures.figure import Figure
from renderer.figures.options import FigureOptions
from renderer.formats.reading import read_model
from renderer.options import ViewOptions
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models
from service.cli.local import json_in, local_limits, local_models, read_input


def figure_of(kind: Kind, path: Path, data: bytes, options: FigureOptions) -> Figure:
    """`data` is the content of `path`. Raises RequestError."""
    limits = local_limits()
    try:
        source = read_input(path, data) if issubclass(kind.request, RenderRequest) else data
        if not isinstance(source, bytes):
            model = ViewOptions.checked({}).request_for(read_model(source, limits), limits)
            return draw_figure(kind, Pipeline(model, limits), options, limits)
        request = parse(kind.request, json_in(source))
        if not isinstance(request, RenderRequest):
            return draw_figure(kind, request, options, limits)
        attach_models(request.scene, lambda model_id: local_models().find(model_id, limits), limits)
        return draw_figure(kind, Pipeline(request, limits), options, limits)
    except MemoryError:
        raise RequestError("", "There is not enough memory for this.") from None
