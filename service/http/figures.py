"""A route's answer as JSON or as a figure, and the query parameters that choose and shape the figure."""

from collections.abc import Callable, Collection
from inspect import Parameter, Signature
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import Depends, Query, Response

from renderer import RequestError
from renderer.figures.catalogue import KINDS, Kind, checked_options, draw_figure
from renderer.figures.figure import MEDIA_TYPES
from renderer.figures.options import FigureOptions
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer
from renderer.scene.fields import ANY_CASE
from renderer.scene.request import RenderRequest
from service.http.image_answers import warnings_header
from service.http.jobs import Work
from service.work import memory_costs

FIGURE = tuple(MEDIA_TYPES.values())
# Those that only a figure takes. A route declares the rest itself.
_PARAMETERS: dict[str, tuple[Any, dict[str, Any]]] = {
    "azimuth": (float, {"ge": -360, "le": 360, "description": "Degrees round the scene, to see a figure from."}),
    "elevation": (float, {"ge": -90, "le": 90, "description": "Degrees above the ground, to see a figure from."}),
    "object": (int, {"ge": 0, "description": "The object of the face that a figure follows."}),
    "face": (int, {"ge": 0, "description": "The face that a figure follows."}),
    "x": (int, {"description": "The column in the middle of a figure's detail."}),
    "y": (int, {"description": "The row in the middle of a figure's detail."}),
    "step": (int, {"ge": 1, "description": "Draw a figure of this step alone, counted from 1."}),
    "panel": (str, {"description": "The part of the figure to draw."}),
    "labels": (
        bool,
        {"description": "False leaves out a drawing's names and numbers. True labels even a large tree."},
    ),
}


class Wanted(NamedTuple):
    """The form that a request wants its answer in."""

    kind: Kind
    format: str
    options: dict[str, Any]

    async def answer(self, job: Work, compute: Callable[[], Answer], **shared: Any) -> Response:
        """`shared` are the parameters that both the numbers and the figure take."""
        if self.format not in MEDIA_TYPES:
            return await job.answer(compute)
        options = checked_options(self.kind, self.options | shared)
        return await job.run(lambda: self._figure(job, options))

    async def report(self, job: Work, stage: Callable[[Pipeline], Answer], **shared: Any) -> Response:
        return await self.answer(job, lambda: stage(job.pipeline()), **shared)

    def _figure(self, job: Work, options: FigureOptions) -> Response:
        request = self.kind.request
        subject = job.pipeline(request) if issubclass(request, RenderRequest) else job.document(request)
        job.estimate.prices = memory_costs.of_figure()
        figure = draw_figure(self.kind, subject, options, job.limits)
        headers = {"Viewpipe-Warnings": warnings_header(figure.warnings_in(self.format))}
        return Response(figure.encode(self.format), headers=headers, media_type=MEDIA_TYPES[self.format])


def wanted(name: str, *other_formats: str, shared: Collection[str] = ()) -> Any:
    """The dependency that gives a `Wanted`, for the figure of this name. The route itself declares those `shared`."""
    kind = KINDS[name]

    async def read(format: str, **given: Any) -> Wanted:
        given = {option: value for option, value in given.items() if value is not None}
        if given and format not in MEDIA_TYPES:
            raise RequestError("", f"The parameter {next(iter(given))!r} is for a figure. Add format=svg or png.")
        return Wanted(kind, format, given)

    formats = _choice("json", *MEDIA_TYPES, *other_formats)
    parameters = [_parameter("format", formats, "json", description="The numbers, or a labelled figure of them.")]
    for option, (annotation, declared) in _PARAMETERS.items():
        if option in kind.options and option not in shared:
            annotation = _choice(*kind.panels) if option == "panel" else annotation
            parameters.append(_parameter(option, annotation | None, None, **declared))
    read.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return Depends(read)


def _choice(*choices: str) -> Any:
    return Annotated[Literal[choices], ANY_CASE]


def _parameter(name: str, annotation: Any, default: str | None, **declared: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[annotation, Query(**declared)])
