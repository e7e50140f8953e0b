"""An unknown query parameter is an error, as an unknown field is. FastAPI by itself would pass over it."""

from collections.abc import Iterator

from fastapi import Request
from fastapi.dependencies.models import Dependant

from renderer import RequestError
from renderer.scene.validation import suggest


async def refuse_unknown_parameters(request: Request) -> None:
    if not request.scope["query_string"]:
        return
    known = list(_parameters_of(request.scope["route"].dependant))
    for name in request.query_params:
        if name not in known:
            advice = suggest(name, known, "The parameters here are") if known else "This route takes none."
            raise RequestError("", f"Unknown parameter {name[:100]!r}. {advice}")


def _parameters_of(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        # A model stands for its fields.
        yield from getattr(parameter.field_info.annotation, "model_fields", [parameter.alias])
    for dependency in dependant.dependencies:
        yield from _parameters_of(dependency)
